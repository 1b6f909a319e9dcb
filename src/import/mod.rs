//! Opening the files that people bring, for every screen. The worker reads them; this asks what they leave unsaid.

mod channel_names;
mod doubt;
mod importer;
mod opened;
mod question;
mod reading;
mod report;

pub use channel_names::{ChannelNamesDialog, lacks_places};
pub use importer::{Brought, Gathered, ImportQuestions, ImportStatus, Importer};
pub use opened::{Opened, open_alone, open_profile};
pub use reading::ReadingDialog;
pub use report::{Refusals, lines, tally};

pub const FORMATS: &str =
    "EDF, BDF, GDF, BrainVision, XDF, EEGLAB, FIF, MATLAB, BCI2000, Neuroscan or CSV, also zipped";
