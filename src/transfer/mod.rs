//! Style transfer and multi-source adaptation, as the page offers and draws them.

mod offer;
pub mod page;
mod scalograms;
mod sources;
mod style;

pub use offer::StyleOffer;
pub use sources::SourcesView;
pub use style::{StyleView, Styled};
