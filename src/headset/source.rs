//! What is known of a live signal.

use attune_headsets::Headset;
use attune_headsets::drivers::relayed::Description;
use attune_signal::Recording;

/// Over the visual cortex, where it helps a headband most.
pub const USUAL_EXTRA_PLACE: &str = "POz";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    Headset,
    Simulator,
    File,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub title: String,
    /// What tells it from others of its model.
    pub device_name: Option<String>,
    pub channels: Vec<String>,
    pub rate_hz: f64,
    pub kind: SourceKind,
    /// The simulator, or a file that it made.
    pub simulated: bool,
    /// What was assumed in reading a file.
    pub notes: Vec<String>,
    pub headset: Option<&'static Headset>,
    /// What the bridge passes on.
    pub stream: Option<Description>,
    /// The user has yet to say where its channels sit.
    pub lacks_places: bool,
    /// Tells two streams of the same device apart.
    pub started_ms: f64,
}

pub struct OpenedRecording {
    pub name: String,
    pub recording: Recording,
    pub simulated: bool,
    /// What was assumed or left out, to show to the user.
    pub notes: Vec<String>,
}
