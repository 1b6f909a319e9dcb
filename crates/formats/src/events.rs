//! A table of events that comes with a recording.

use std::collections::BTreeSet;

use attune_signal::Marker;

use crate::error::{Problem, Result};
use crate::import::base_name;
use crate::{ImportOptions, NamedFile, bids, channels, text};

/// In order of preference. A header may add a unit to each.
const TIME_COLUMNS: [&str; 9] =
    ["onset", "latency", "timestamp", "time_stamp", "time", "start_time", "start", "sample", "sample_index"];
const LABEL_COLUMNS: [&str; 13] = [
    "trial_type",
    "value",
    "event_type",
    "type",
    "label",
    "marker",
    "marker_value",
    "description",
    "event",
    "code",
    "class",
    "condition",
    "trigger",
];

/// What the times of a table count.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Clock {
    /// From the first stored sample.
    Seconds,
    Samples,
    /// The same as the signal's time stamps, if it has any.
    Stamps,
}

pub struct Events {
    /// With their onsets on `clock`.
    pub markers: Vec<Marker>,
    pub clock: Clock,
    /// Whether the options' marker column is one of its.
    pub has_named_column: bool,
}

struct Table {
    header: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Table {
    fn of(bytes: &[u8]) -> Self {
        let (header, rows) = crate::headed::table(bytes, &TIME_COLUMNS);
        Self { header, rows }
    }

    /// Its place, and how many seconds one of its unit is, if it names one.
    fn timed(&self, name: &str) -> Option<(usize, Option<f64>)> {
        let unit_s = |known: &String| match known.strip_prefix(name)? {
            "" => Some(None),
            "_s" | "_sec" | "_seconds" => Some(Some(1.0)),
            "_ms" => Some(Some(1e-3)),
            _ => None,
        };
        self.header.iter().enumerate().find_map(|(at, known)| Some((at, unit_s(known)?)))
    }

    fn time(&self) -> Option<(&'static str, usize, Option<f64>)> {
        TIME_COLUMNS.into_iter().find_map(|name| self.timed(name).map(|(at, unit_s)| (name, at, unit_s)))
    }

    fn column(&self, name: &str) -> Option<usize> {
        self.header.iter().position(|known| *known == crate::headed::plain(name))
    }

    fn label_columns(&self) -> Vec<usize> {
        LABEL_COLUMNS.into_iter().filter_map(|name| self.column(name)).collect()
    }

    /// Failing a usual name, the one named column beside a column of time stamps.
    fn likely_label_columns(&self) -> Vec<usize> {
        let is_other = |&at: &usize| !self.header[at].is_empty() && !TIME_COLUMNS.contains(&&*self.header[at]);
        let others = Vec::from_iter((0..self.header.len()).filter(is_other));
        match self.label_columns() {
            none if none.is_empty() && others.len() == 1 && self.timed("duration").is_none() => others,
            usual => usual,
        }
    }
}

fn cell(row: &[String], column: usize) -> Option<&String> {
    row.get(column).filter(|cell| !cell.is_empty() && !cell.eq_ignore_ascii_case("n/a"))
}

fn label<'a>(row: &'a [String], columns: &[usize]) -> Option<&'a str> {
    columns.iter().find_map(|&column| cell(row, column)).map(|label| text::unguarded(label))
}

/// The labels in the start of a file, if it is such a table. One of signal has further columns.
pub fn labels(file: NamedFile) -> Option<BTreeSet<String>> {
    let table = text::is_text(file.bytes).then(|| Table::of(file.bytes))?;
    let ((time, ..), columns) = (table.time()?, table.label_columns());
    let n_known = 1 + columns.len() + usize::from(table.timed("duration").is_some());
    let is_plain = !columns.is_empty() && (n_known == table.header.len() || ["onset", "latency"].contains(&time));
    // `time,value` is one channel.
    let is_events = is_plain && table.header != ["time", "value"];
    (is_events || bids::is_events(file.name))
        .then(|| table.rows.iter().filter_map(|row| label(row, &columns)).map(str::to_owned).collect())
}

pub fn read(file: NamedFile, options: &ImportOptions, notes: &mut Vec<String>) -> Result<Events> {
    let (table, name) = (Table::of(file.bytes), base_name(file.name));
    let Some((time_name, time, unit_s)) = table.time() else {
        return Err(Problem::Unsupported(format!(
            "{name} has no column 'onset'. Add one, in seconds, or leave that file out."
        )));
    };
    let named = options.marker_column.as_deref().and_then(|name| table.column(name));
    let (columns, duration) =
        (named.map_or_else(|| table.likely_label_columns(), |one| vec![one]), table.timed("duration"));
    let decimals = text::Decimal::of_columns(&table.rows, table.header.len());
    let marker = |row: &Vec<String>| {
        let number = |(column, unit_s): (usize, Option<f64>)| {
            Some(decimals[column].time(cell(row, column)?)? * unit_s.unwrap_or(1.0))
        };
        let label = label(row, &columns).or(columns.is_empty().then_some("trial"))?;
        Some(Marker::new(number((time, unit_s))?, duration.and_then(number).unwrap_or(0.0), label))
    };
    let markers: Vec<Marker> = table.rows.iter().filter_map(marker).collect();
    notes.push(format!("The markers are the rows of {name}."));
    if markers.len() < table.rows.len() {
        notes.push(format!("Rows of it with no onset or no label were skipped: {}.", table.rows.len() - markers.len()));
    }
    if columns.is_empty() {
        let found = channels::list(&table.header);
        notes.push(format!("It has no column trial_type or value, so its trials have no class. It has {found}."));
    }
    let clock = match time_name {
        "sample" | "sample_index" => Clock::Samples,
        "timestamp" | "time_stamp" | "time" if unit_s != Some(1e-3) => Clock::Stamps,
        _ => Clock::Seconds,
    };
    Ok(Events { markers, clock, has_named_column: named.is_some() })
}
