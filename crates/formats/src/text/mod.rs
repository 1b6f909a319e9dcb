//! Text with a column per channel.

mod write;

pub use write::{write, write_in_blocks};
