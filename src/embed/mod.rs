//! Attune in a window that another page has opened, and drives.
//!
//! It is never a frame: the page around one could cover the consent or the flash warning, and enlarge the lights.

mod calls;
mod consent;
mod opener;
mod status;

pub use consent::{EmbedPage, OpenerBar};
pub use opener::provide;
