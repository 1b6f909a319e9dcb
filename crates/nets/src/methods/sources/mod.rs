//! `p3-msda` and `p3-sda` (Song et al., 2021): P300 detection with no label from the user, by adapting to them from
//! several strong donors at once.

mod balanced;
mod decoder;
mod guesses;
mod heads;
mod learner;
mod selection;

pub use balanced::{Balanced, BalancedDecoder};
pub use decoder::SourcesDecoder;
pub use guesses::{Guess, balanced_guesses};
pub use heads::{Heads, most_promising};
pub use learner::SourceAdaptation;
pub use selection::Candidate;

/// The paper's number of source domains.
pub const MOST_SOURCES: usize = 5;
/// Trials from each source in a step, half of them targets, and as many from the user.
const BATCH: usize = 20;
