//! Bytes to recordings and back, a module per file format.
//!
//! [`intake`] sorts what people bring, and [`import`] reads one recording by its content. [`edf::write`], [`text::write`] and [`study`] export.

pub mod archive;
mod bci2000;
mod bids;
mod brainvision;
mod bytes;
mod channels;
mod chunks;
mod codes;
pub mod edf;
mod eeglab;
mod error;
mod events;
mod fif;
mod foreign;
mod gdf;
pub mod headed;
mod import;
pub mod intake;
pub mod limits;
mod matlab;
mod matrix;
mod neuroscan;
mod options;
mod pace;
mod placing;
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
pub use import::{Format, Imported, NamedFile, check_head, import, recognise};
pub use options::{Ask, ImportOptions, Preview, Question, Unit};
pub use text::csv_cell;
