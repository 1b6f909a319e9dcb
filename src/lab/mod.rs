//! The Lab: what is being compared, and what has come of it.

mod closer;
mod form;
pub mod page;
mod pictures;
mod pool;
mod results;
mod select;
mod setup;
mod state;

pub use results::Results;
pub use setup::SetupCard;
pub use state::{Lab, Run, provide};
