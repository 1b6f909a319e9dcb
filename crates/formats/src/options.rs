//! What a file may leave unsaid, and how that is asked and answered.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The default opens every file whose own content settles its layout.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ImportOptions {
    /// The sampling rate of a text or MATLAB file.
    pub rate_hz: Option<f64>,
    /// The unit of the EEG, in place of any that the file states.
    pub unit: Option<Unit>,
    /// The columns or channels that hold EEG, by name or by number from 0.
    pub columns: Option<Vec<String>>,
    /// The column, channel or stream that holds markers, by name; or `none`.
    pub marker_column: Option<String>,
    /// The stream of an XDF file, the variable of a MATLAB file or the file in an archive, by name.
    pub stream: Option<String>,
    /// A name for each channel that is kept, in place of the file's.
    pub channel_names: Option<Vec<String>>,
    /// Keep trigger, eye, heart and other channels too, and every name as it is even if it occurs twice.
    pub all_channels: bool,
    /// Seconds to add to every marker's onset.
    pub shift_s: Option<f64>,
    /// The name of the companion that is its table of events, if not one of the usual names.
    pub events: Option<String>,
    /// The markers that are looked for. `0` among them makes zero a code. A file with no markers is one block of the
    /// one that its name or its folder holds.
    pub classes: Vec<String>,
}

impl ImportOptions {
    /// As a `marker_column`, it says that none holds markers.
    pub const NO_MARKERS: &str = "none";

    pub fn zero_is_marker(&self) -> bool {
        self.classes.iter().any(|class| class.trim() == "0")
    }

    /// For a reader that has found the markers elsewhere.
    pub(crate) fn without_marker_column(&self) -> Self {
        Self { marker_column: Some(Self::NO_MARKERS.to_owned()), ..self.clone() }
    }

    pub(crate) fn wants_no_marker_column(&self) -> bool {
        self.marker_column.as_ref().is_some_and(|name| name.trim().eq_ignore_ascii_case(Self::NO_MARKERS))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    Volts,
    Millivolts,
    Microvolts,
    Nanovolts,
}

impl Unit {
    pub const ALL: [Self; 4] = [Self::Microvolts, Self::Millivolts, Self::Volts, Self::Nanovolts];

    /// How many microvolts one of this unit is.
    pub fn microvolts(self) -> f64 {
        match self {
            Self::Volts => 1e6,
            Self::Millivolts => 1e3,
            Self::Microvolts => 1.0,
            Self::Nanovolts => 1e-3,
        }
    }

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Volts => "V",
            Self::Millivolts => "mV",
            Self::Microvolts => "µV",
            Self::Nanovolts => "nV",
        }
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // The mu of Shift JIS, as in Nihon Kohden files, is two undecoded bytes, and that of Windows-1252 is one. "Âµ" is
        // the UTF-8 one after a program took it for Windows-1252.
        let plain = text.trim().replace("\u{fffd}\u{fffd}", "u").replace("Âµ", "u").to_lowercase();
        let plain = plain.replace(['µ', 'μ', '\u{fffd}'], "u");
        let plain = plain.replace([' ', '-', '_'], "");
        match plain.strip_suffix("olts").or(plain.strip_suffix("olt")).unwrap_or(&plain) {
            "v" => Ok(Self::Volts),
            "mv" | "milliv" => Ok(Self::Millivolts),
            "uv" | "muv" | "microv" => Ok(Self::Microvolts),
            "nv" | "nanov" => Ok(Self::Nanovolts),
            _ => Err(format!("'{text}' is not a unit of voltage; use uV, mV, V or nV")),
        }
    }
}

/// One thing that the file does not settle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Ask {
    Rate,
    Unit,
    Columns,
    /// Holds the names to choose from.
    Stream(Vec<String>),
    /// Holds the columns or channels that may be markers.
    Markers(Vec<String>),
    /// How far the markers are to be moved.
    Shift,
}

/// The start of a file as a table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Question {
    /// Each with a sentence that says why it is asked.
    pub asks: Vec<(Ask, String)>,
    pub preview: Preview,
    /// The options given so far, with the likeliest answers where there are any.
    pub suggested: ImportOptions,
}

impl Question {
    /// One ask, with no preview.
    pub(crate) fn only(ask: Ask, reason: impl Into<String>, suggested: ImportOptions) -> crate::Problem {
        crate::Problem::Question(Box::new(Self {
            asks: vec![(ask, reason.into())],
            preview: Preview::default(),
            suggested,
        }))
    }
}

impl fmt::Display for Question {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let reasons: Vec<&str> = self.asks.iter().map(|(_, reason)| reason.as_str()).collect();
        formatter.write_str(&reasons.join(" "))
    }
}
