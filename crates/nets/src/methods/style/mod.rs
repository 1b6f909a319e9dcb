//! `se-cnn` and `ssstn` (Kim et al., 2023): a classifier of scalograms, and a generator that restyles the user's
//! scalograms until an expert's classifier can read them too.

mod classifier;
mod exhibit;
mod expert;
mod restyling;
mod scalograms;
mod transfer;

pub use classifier::{ScalogramDecoder, SeCnnLearner};
pub use exhibit::{Exhibit, Spot};
pub use expert::Expert;
pub use restyling::LossWeights;
pub use transfer::StyleTransfer;

/// The most that the default preset reads.
pub const STYLE_CHANNELS: usize = 8;
