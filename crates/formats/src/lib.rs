//! Bytes to recordings and back, a module per file format.
//!
//! [`import`] recognises a format by content. [`edf::write`], [`text::write`] and [`study`] export.

pub mod archive;
pub mod bids;
mod brainvision;
mod bytes;
mod channels;
mod chunks;
pub mod edf;
mod eeglab;
mod error;
mod fif;
mod foreign;
mod gdf;
pub mod headed;
mod import;
pub mod limits;
mod matlab;
mod matrix;
mod options;
mod pace;
mod records;
mod stamps;
pub mod study;
pub mod text;
mod tidy;
mod timeline;
mod triggers;
mod xdf;

pub use channels::{check_channel_names, names_other_signal};
pub use chunks::{join_chunks, join_chunks_with_predictions};
pub use error::{ImportError, Problem};
pub use import::{
    Format, Imported, NamedFile, check_head, companion_names, import, may_be_companion, recognise, recordings_among,
};
pub use options::{Ask, ImportOptions, Preview, Question, Unit};
pub use text::csv_cell;
