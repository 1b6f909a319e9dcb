//! What a file may leave unsaid, and how that is asked and answered.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The default opens every file whose own content settles its layout.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ImportOptions {
    /// The sampling rate of a text file.
    pub rate_hz: Option<f64>,
    /// The unit of channels for which the file states none.
    pub unit: Option<Unit>,
    /// The columns of a text file that hold EEG, by name or by number from 0.
    pub columns: Option<Vec<String>>,
    /// The column of a text file that holds markers, by name.
    pub marker_column: Option<String>,
    /// The stream of an XDF file, by name.
    pub stream: Option<String>,
    /// A name for each channel that is kept, in place of the file's.
    pub channel_names: Option<Vec<String>>,
    /// Keep trigger, eye, heart and other channels too, and every name as it is even if it occurs twice.
    pub all_channels: bool,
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
        // "ƒÊ" is the Shift JIS mu of Nihon Kohden files, and "Âµ" the UTF-8 one, read as Windows-1252.
        let plain = text.trim().replace("ƒÊ", "u").replace("Âµ", "u").to_lowercase().replace(['µ', 'μ'], "u");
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

impl fmt::Display for Question {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let reasons: Vec<&str> = self.asks.iter().map(|(_, reason)| reason.as_str()).collect();
        formatter.write_str(&reasons.join(" "))
    }
}
