//! Bytes to recordings and back, a module per file format.
//!
//! [`import`] recognises a format by content. [`edf::write`] exports, and [`envelope`] wraps what Attune stores.

mod bytes;
mod channels;
pub mod edf;
pub mod envelope;
mod error;
mod import;
pub mod limits;
mod options;
mod records;
mod timeline;

pub use error::{ImportError, Problem};
pub use import::{Format, Imported, NamedFile, companion_names, import, recordings_among};
pub use options::{Ask, ImportOptions, Preview, Question, Unit};
