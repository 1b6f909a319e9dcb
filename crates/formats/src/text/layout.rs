//! What each column of a table is, as far as its name and its numbers say.

use attune_signal::montage;

use super::table::Table;
use super::write::unguarded;
use crate::channels::{self, Channel};
use crate::error::Result;
use crate::stamps::is_unix_time;
use crate::{ImportOptions, Unit};

const TIME_WORDS: [&str; 9] = ["time", "times", "timestamp", "timestamps", "t", "ts", "seconds", "datetime", "zeit"];
const COUNTER_WORDS: [&str; 10] =
    ["index", "idx", "sample", "samples", "counter", "n", "no", "row", "unnamed", "epoch"];
const MARKER_WORDS: [&str; 18] = [
    "markervalueint",
    "marker",
    "markers",
    "event",
    "events",
    "label",
    "labels",
    "class",
    "trigger",
    "triggers",
    "trig",
    "stim",
    "stimulus",
    "annotation",
    "annotations",
    "elements",
    "status",
    "condition",
];
const CHANNEL_WORDS: [&str; 7] = ["eeg", "exg", "ch", "chan", "channel", "electrode", "e"];
const RATE_KEYS: [&str; 8] =
    ["sample rate", "sampling rate", "samplerate", "samplingrate", "sampling frequency", "srate", "sfreq", "fs"];

#[derive(Clone)]
pub struct Layout {
    /// Every column, with a name that no other has.
    pub columns: Vec<Channel>,
    pub signals: Vec<usize>,
    /// Why the user should confirm `signals`.
    pub doubt: Option<String>,
    pub time: Option<usize>,
    /// `time`, and any column that tells it again in another form.
    pub clocks: Vec<usize>,
    /// Seconds per unit of the time column, where its name says.
    pub time_unit_s: Option<f64>,
    /// A column that counts samples, and so shows those that were lost.
    pub counter: Option<usize>,
    pub markers: Vec<usize>,
    pub marker_duration: Option<usize>,
    /// OpenViBE gives each marker's own time, and joins those of one row with colons.
    pub marker_time: Option<usize>,
    /// Whether a value that stays for several rows is one long marker.
    pub markers_are_held: bool,
    pub zero_is_marker: bool,
    pub stated_rate_hz: Option<f64>,
    /// The program that wrote it, and the rates that its devices have.
    pub writer: Option<(&'static str, &'static [f64])>,
}

/// The words of a name in lower case, without digits.
pub fn words(name: &str) -> Vec<String> {
    let is_letter = |c: char| c.is_alphabetic() || c == char::REPLACEMENT_CHARACTER;
    name.split(|c| !is_letter(c)).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// Whether a column of this name counts rows or epochs.
pub fn counts(name: &str) -> bool {
    starts_with(name, &COUNTER_WORDS)
}

fn starts_with(name: &str, known: &[&str]) -> bool {
    let is_known = words(name).first().is_some_and(|word| known.contains(&word.as_str()));
    is_known && montage::standard_name(name).is_none()
}

impl Layout {
    pub fn of(table: &Table) -> Self {
        let columns = named_columns(table);
        let name = |column: usize| columns[column].name.as_str();
        // A column with a unit of voltage is a signal, whatever it is called.
        let named = |known: &[&str]| -> Vec<usize> {
            (0..table.width())
                .filter(|&column| starts_with(name(column), known) && columns[column].unit.is_empty())
                .collect()
        };
        let is_time = |&column: &usize| table.numbers(column).first().is_some_and(|&first| is_unix_time(first));
        let is_clock =
            |&column: &usize| table.sample.iter().all(|row| row.get(column).is_some_and(|cell| cell.contains(':')));
        let mut times: Vec<usize> = named(&TIME_WORDS).into_iter().filter(|&column| table.numeric[column]).collect();
        times.extend(
            (0..table.width())
                .filter(is_time)
                .chain((0..table.width()).filter(is_clock))
                .filter(|&at| table.numeric[at]),
        );
        let (mut durations, mut markers): (Vec<_>, Vec<_>) =
            named(&MARKER_WORDS).into_iter().partition(|&column| words(name(column)).contains(&"duration".into()));
        let marker_time = markers.iter().copied().find(|&column| words(name(column)) == ["event", "date"]);
        markers.retain(|&column| Some(column) != marker_time);
        durations.extend(marker_time);
        let counters = named(&COUNTER_WORDS);
        let is_index = |column: usize| {
            let is_unnamed =
                table.header.as_ref().is_some_and(|header| header.get(column).is_none_or(String::is_empty));
            counters.contains(&column) || (is_unnamed && column == 0)
        };
        let is_taken =
            |column| [&times, &markers, &durations].iter().any(|taken| taken.contains(&column)) || is_index(column);
        let candidates: Vec<usize> = (0..table.width())
            .filter(|&column| (table.numeric[column] || names_eeg(&columns[column])) && !is_taken(column))
            .collect();
        let (signals, doubt) = signals(table, &columns, candidates);
        Self {
            time: times.first().copied(),
            time_unit_s: times.first().and_then(|&column| time_unit_s(name(column), table.units.get(column))),
            counter: None,
            markers_are_held: durations.is_empty(),
            marker_duration: durations.first().copied().filter(|&column| Some(column) != marker_time),
            marker_time,
            zero_is_marker: false,
            stated_rate_hz: table.stated(&RATE_KEYS),
            writer: None,
            clocks: times,
            columns,
            signals,
            doubt,
            markers,
        }
    }

    /// Puts the user's choice of columns in place of what was found.
    pub fn obey(&mut self, options: &ImportOptions) -> Result<()> {
        self.zero_is_marker = options.zero_is_marker();
        if let Some(names) = &options.columns {
            let known = self.names(0..self.columns.len());
            self.signals = names.iter().map(|name| channels::find(&known, name)).collect::<Result<_>>()?;
            self.signals.sort_unstable();
            self.signals.dedup();
            self.markers.retain(|column| !self.signals.contains(column));
            self.time = self.time.filter(|column| !self.signals.contains(column));
            self.doubt = None;
        }
        if options.wants_no_marker_column() {
            self.markers.clear();
        } else if let Some(name) = &options.marker_column {
            let column = self.find(name)?;
            self.signals.retain(|&signal| signal != column);
            self.markers = vec![column];
        }
        Ok(())
    }

    pub fn names(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        columns.into_iter().map(|column| self.columns[column].name.clone()).collect()
    }

    /// Names the columns up to this one, which only some rows reach.
    pub(crate) fn widen_to(&mut self, column: usize) {
        let nameless = |column: usize| Channel { name: format!("column {column}"), ..Channel::default() };
        self.columns.extend((self.columns.len()..=column).map(nameless));
    }

    fn find(&mut self, wanted: &str) -> Result<usize> {
        let number = wanted.trim().strip_prefix("column ").and_then(|number| number.parse().ok());
        number
            .into_iter()
            .filter(|&column| column < 2 * crate::limits::MAX_CHANNELS)
            .for_each(|column| self.widen_to(column));
        channels::find(&self.names(0..self.columns.len()), wanted)
    }
}

fn named_columns(table: &Table) -> Vec<Channel> {
    let mut columns: Vec<Channel> = Vec::new();
    for column in 0..table.width() {
        let cell = table.header.as_ref().and_then(|header| header.get(column)).map_or("", |cell| unguarded(cell));
        let voltage = |text: &str| {
            Some(text.trim_matches(['(', ')', '[', ']']).to_owned()).filter(|unit| unit.parse::<Unit>().is_ok())
        };
        // As in `C3 (uV)`, `C3 [mV]` and `C3_uV`.
        let split =
            cell.rsplit_once(['(', '[', '_', ' ']).and_then(|(name, unit)| Some((name.trim_end(), voltage(unit)?)));
        let (name, unit) =
            split.unwrap_or_else(|| (cell, table.units.get(column).and_then(|unit| voltage(unit)).unwrap_or_default()));
        let name = match name {
            "" => format!("column {column}"),
            _ if columns.iter().any(|other| other.name == name) => format!("{name} (column {column})"),
            _ => name.to_owned(),
        };
        columns.push(Channel { name, unit, kind: String::new() });
    }
    columns
}

fn time_unit_s(name: &str, unit: Option<&String>) -> Option<f64> {
    words(&format!("{name} {}", unit.map_or("", String::as_str))).iter().find_map(|word| match word.as_str() {
        "s" | "sec" | "secs" | "seconds" => Some(1.0),
        "ms" | "msec" | "millis" | "milliseconds" => Some(1e-3),
        "us" | "µs" | "μs" | "\u{fffd}s" | "microseconds" => Some(1e-6),
        "ns" | "nanoseconds" => Some(1e-9),
        _ => None,
    })
}

fn names_eeg(column: &Channel) -> bool {
    let is_numbered = words(&column.name).iter().all(|word| CHANNEL_WORDS.contains(&word.as_str()));
    !column.unit.is_empty()
        || montage::standard_name(&column.name).is_some()
        || (is_numbered && starts_with(&column.name, &CHANNEL_WORDS))
}

/// Counters, clocks, flags and codes only rise, or take few values.
fn looks_like_signal(values: &[f64]) -> bool {
    let falls = values.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let changes = values.windows(2).filter(|pair| pair[1] != pair[0]).count();
    20 * falls >= values.len().saturating_sub(1) && 2 * changes >= values.len().saturating_sub(1)
}

fn signals(table: &Table, columns: &[Channel], candidates: Vec<usize>) -> (Vec<usize>, Option<String>) {
    let is_named = |&column: &usize| names_eeg(&columns[column]) || channels::names_other_signal(&columns[column].name);
    let (named, unknown): (Vec<usize>, Vec<usize>) = candidates.iter().copied().partition(is_named);
    let has_eeg = named.iter().any(|&column| names_eeg(&columns[column]));
    let probed = if has_eeg || unknown.is_empty() { Vec::new() } else { table.first_moving_numbers() };
    let (likely, unlikely): (Vec<usize>, Vec<usize>) =
        unknown.iter().partition(|&&column| !has_eeg && looks_like_signal(&probed[column]));
    if unlikely.is_empty() {
        return (candidates, None);
    }
    let names: Vec<&str> = unlikely.iter().map(|&column| columns[column].name.as_str()).collect();
    let suggested =
        if has_eeg { named.into_iter().filter(|&column| names_eeg(&columns[column])).collect() } else { likely };
    (
        suggested,
        Some(format!("It is not clear which columns are EEG: {} may be something else.", channels::list(&names))),
    )
}
