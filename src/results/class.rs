//! The result files of a class, and what they add up to.

use attune_formats::csv_cell;
use attune_signal::order::median;
use attune_store::results::{AlphaFigures, CalibrationFigures, HandIn};

/// What the class view and its CSV have of each student, beside their words.
pub struct Column {
    pub heading: &'static str,
    name: &'static str,
    pub decimals: usize,
    pub of: fn(&HandIn) -> Option<f64>,
}

fn alpha(file: &HandIn) -> Option<&AlphaFigures> {
    file.alpha.as_ref()
}

fn calibration(file: &HandIn) -> Option<&CalibrationFigures> {
    file.calibration.as_ref()
}

/// With no clear rhythm, the highest point is chance.
pub fn peak_hz(file: &HandIn) -> Option<f64> {
    alpha(file).filter(|it| it.is_clear).map(|it| it.peak_hz)
}

/// Someone who was not read by the end would have needed more, and nobody knows how many.
pub fn trials_needed(file: &HandIn) -> Option<f64> {
    calibration(file).filter(|it| it.is_proven).map(|it| it.n_cues.into())
}

#[rustfmt::skip]
pub const COLUMNS: [Column; 10] = [
    Column { heading: "Alpha, open (µV²)", name: "alpha_open_uv2", decimals: 1, of: |it| Some(alpha(it)?.open_uv2) },
    Column { heading: "Closed (µV²)", name: "alpha_closed_uv2", decimals: 1, of: |it| Some(alpha(it)?.closed_uv2) },
    Column { heading: "Ratio", name: "alpha_ratio", decimals: 1, of: |it| Some(alpha(it)?.ratio()) },
    Column { heading: "Its effect size", name: "alpha_effect", decimals: 1, of: |it| Some(alpha(it)?.effect) },
    Column { heading: "Peak (Hz)", name: "peak_hz", decimals: 1, of: peak_hz },
    Column { heading: "Trials", name: "trials", decimals: 0, of: |it| Some(calibration(it)?.n_cues.into()) },
    Column { heading: "Right", name: "right", decimals: 0, of: |it| Some(calibration(it)?.n_right.into()) },
    Column { heading: "Right with no help", name: "right_unaided", decimals: 0, of: |it| calibration(it)?.n_right_unaided.map(f64::from) },
    Column { heading: "Trials needed", name: "trials_needed", decimals: 0, of: trials_needed },
    Column { heading: "Decoder's effect size", name: "decoder_effect", decimals: 1, of: |it| calibration(it)?.effect },
];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Class {
    /// In the order of their random ids, which gives no name away.
    pub students: Vec<HandIn>,
}

impl Class {
    /// Returns why it, or an earlier one, does not count.
    pub fn add(&mut self, file: HandIn) -> Option<&'static str> {
        if self.students.first().is_some_and(|first| first.lesson != file.lesson) {
            return Some("it is of another lesson than the files before it");
        }
        match self.students.binary_search_by(|known| known.student.cmp(&file.student)) {
            Err(place) => (self.students.insert(place, file), None).1,
            Ok(place) if self.students[place] == file => Some("it is here already"),
            Ok(place) => {
                if file.made_ms > self.students[place].made_ms {
                    self.students[place] = file;
                }
                Some("this student has handed in twice, and only their newer file counts")
            }
        }
    }

    pub fn values(&self, of: fn(&HandIn) -> Option<f64>) -> Vec<f64> {
        self.students.iter().filter_map(of).collect()
    }

    /// Between the two middle ones, where they are even.
    pub fn median(&self, of: fn(&HandIn) -> Option<f64>) -> Option<f64> {
        let values = self.values(of);
        Some((median(values.iter().copied())? - median(values.iter().map(|value| -value))?) / 2.0)
    }

    /// With a byte-order mark, which a spreadsheet needs for names with accents.
    pub fn to_csv(&self) -> String {
        let names = COLUMNS.iter().map(|column| column.name).collect::<Vec<_>>().join(",");
        let row = |file: &HandIn| {
            let verdict = calibration(file).map_or("", |it| &it.verdict);
            let figures =
                COLUMNS.iter().map(|column| (column.of)(file).map(|value| format!("{value:.3}")).unwrap_or_default());
            let words = [file.name.as_str(), &file.prediction, verdict, if file.simulated { "yes" } else { "no" }]
                .map(csv_cell);
            words.into_iter().chain(figures).collect::<Vec<_>>().join(",") + "\r\n"
        };
        format!(
            "\u{feff}name,prediction,verdict,simulated,{names}\r\n{}",
            self.students.iter().map(row).collect::<String>()
        )
    }
}
