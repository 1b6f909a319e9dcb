//! Bytes to recordings and back, a module per file format.
//!
//! [`import`] recognises a format by content. [`edf::write`] and [`text::write`] export, and [`envelope`] wraps what Attune stores.

mod brainvision;
mod bytes;
mod channels;
pub mod edf;
mod eeglab;
pub mod envelope;
mod error;
mod gdf;
mod import;
pub mod library;
pub mod limits;
mod matrix;
mod options;
mod records;
pub mod text;
mod timeline;
mod xdf;

pub use channels::check_channel_names;
pub use error::{ImportError, Problem};
pub use import::{Format, Imported, NamedFile, companion_names, import, may_be_companion, recognise, recordings_among};
pub use options::{Ask, ImportOptions, Preview, Question, Unit};
pub use text::csv_cell;
