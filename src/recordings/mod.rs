//! Calibration on recordings from files: what is open, and the worker that holds it.

mod borrow;
mod choices;
mod entry;
mod file_set;
mod opening;
pub mod page;
mod people;
mod replay;
mod result;
mod savings;
mod settings;
mod signal_view;

pub use borrow::BorrowStyle;
pub use entry::Role;
pub use file_set::{FileSet, provide};
pub use people::People;
pub use result::{OutOfDate, Outcome};
pub use settings::{MarkerTable, Overview, SettingsCard, TaskPicker, TrialFields, text_field};
pub use signal_view::SignalCard;
