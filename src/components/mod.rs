//! Parts that several pages share. Plainer things (buttons, cards, fields, tables) are classes in `style/`.

pub mod chart;
mod dialog;
mod feedback;
mod file_drop;
mod folded;
mod head_map;
mod heat_map;
mod histogram;
mod icon;
mod local_port;
mod qr_code;

pub use attune_messages::counted;
pub use chart::{Axis, Chart, LineChart, Point, Series};
pub use dialog::Dialog;
pub use feedback::{EmptyState, ErrorNotice, Notice, PageHeader, ProgressBar, Stat, Tone, percent, sentence};
pub use file_drop::{DroppedFile, FileDrop};
pub use folded::Folded;
pub use head_map::{Electrode, ElectrodeState, HeadMap, ValueMap};
pub use heat_map::HeatMap;
pub use histogram::Histogram;
pub use icon::{Glyph, Icon};
pub use local_port::{LocalPort, USUAL_PORT, bridge_command, local_access_advice};
pub use qr_code::QrCode;
