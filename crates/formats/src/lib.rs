//! Bytes to recordings and back, a module per file format.
//!
//! [`import`] recognises a format by content. [`edf::write`] and [`text::write`] export, and [`envelope`] wraps what Attune stores.

mod bytes;
mod channels;
pub mod edf;
pub mod envelope;
mod error;
mod import;
pub mod library;
pub mod limits;
mod options;
mod records;
pub mod text;
mod timeline;

pub use error::{ImportError, Problem};
pub use import::{Format, Imported, NamedFile, companion_names, import, may_be_companion, recognise, recordings_among};
pub use options::{Ask, ImportOptions, Preview, Question, Unit};
