//! BIDS: a recording with its tables of events and channels beside it, in a folder for each person.

use attune_signal::{Marker, Recording};
use ndarray::Axis;

use crate::channels;
use crate::error::{Problem, Result};
use crate::import::base_name;
use crate::{ImportOptions, NamedFile};

const EVENTS: &str = "_events.tsv";
const CHANNELS: &str = "_channels.tsv";
const LABEL_COLUMNS: [&str; 6] = ["trial_type", "value", "event_type", "type", "label", "marker"];
/// Folders that hold other things than the raw recordings.
const OTHER_FOLDERS: [&str; 4] = ["derivatives", "sourcedata", "code", "stimuli"];

/// `sub-01`, for a path whose file is named as BIDS has it.
pub fn subject(path: &str) -> Option<&str> {
    base_name(path).split_once('_').map(|(first, _)| first).filter(|first| first.starts_with("sub-"))
}

pub fn is_recording(path: &str) -> bool {
    subject(path).is_some() && base_name(path).contains("_eeg.") && !path.ends_with(".json")
}

pub fn is_table(path: &str) -> bool {
    [EVENTS, CHANNELS].iter().any(|ending| path.to_lowercase().ends_with(ending))
}

/// If these files are a data set, leaves only its recordings and their tables.
pub fn keep_recordings<T>(files: &mut Vec<T>, path: impl Fn(&T) -> &str) {
    let is_raw = |path: &str| !path.split(['/', '\\']).any(|folder| OTHER_FOLDERS.contains(&folder));
    // Someone who brings only a data set's derivatives means those.
    let has_raw = files.iter().any(|file| is_recording(path(file)) && is_raw(path(file)));
    if files.iter().any(|file| is_recording(path(file))) {
        files.retain(|file| (is_recording(path(file)) || is_table(path(file))) && (is_raw(path(file)) || !has_raw));
    }
}

/// The name of the table of events that goes with a recording, of BIDS or not.
pub fn events_name(file: NamedFile) -> String {
    table_name(file, EVENTS)
}

fn table_name(file: NamedFile, ending: &str) -> String {
    let stem = file.stem();
    format!(
        "{}{ending}",
        stem.rsplit_once("_eeg")
            .filter(|(_, rest)| rest.is_empty() || rest.starts_with('.'))
            .map_or(stem, |(start, _)| start)
    )
}

pub(crate) fn companion_names(file: NamedFile) -> Vec<String> {
    let names = [EVENTS, CHANNELS].map(|ending| table_name(file, ending));
    names.into_iter().filter(|_| base_name(file.name).contains("_eeg.")).collect()
}

fn table(file: NamedFile) -> (Vec<String>, Vec<Vec<String>>) {
    crate::headed::table(file.bytes, &["onset", "name"])
}

/// The markers in the table of events beside `file`, if there is one, and whether the options' column is one of its.
pub(crate) fn events(
    file: NamedFile,
    companions: &[NamedFile],
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<Option<(Vec<Marker>, bool)>> {
    let Some(events) = file.companion(&[events_name(file)], companions) else { return Ok(None) };
    let ((header, rows), name) = (table(events), base_name(events.name));
    let column = |wanted: &str| header.iter().position(|name| *name == wanted.trim().to_lowercase());
    let chosen = options.marker_column.as_deref().and_then(column);
    let labels: Vec<usize> =
        chosen.map_or_else(|| LABEL_COLUMNS.into_iter().filter_map(column).collect(), |one| vec![one]);
    let Some(onset) = column("onset") else {
        return Err(Problem::Unsupported(format!(
            "{name} has no column 'onset'. Add one, in seconds, or move that file away."
        )));
    };
    let marker = |row: &Vec<String>| {
        let cell = |column: usize| row.get(column).filter(|cell| !cell.is_empty() && !cell.eq_ignore_ascii_case("n/a"));
        let seconds =
            |column: usize| cell(column)?.replace(',', ".").parse::<f64>().ok().filter(|seconds| seconds.is_finite());
        let label = labels
            .iter()
            .find_map(|&column| cell(column))
            .map(|label| crate::text::unguarded(label))
            .or(labels.is_empty().then_some("trial"))?;
        Some(Marker::new(seconds(onset)?, column("duration").and_then(seconds).unwrap_or(0.0), label))
    };
    let markers: Vec<Marker> = rows.iter().filter_map(marker).collect();
    notes.push(format!("The markers are the rows of {name}."));
    if markers.len() < rows.len() {
        notes.push(format!("Rows of it with no onset or no label were skipped: {}.", rows.len() - markers.len()));
    }
    if labels.is_empty() {
        notes.push(format!(
            "It has no column trial_type or value, so its trials have no class. It has {}.",
            channels::list(&header)
        ));
    }
    Ok(Some((markers, chosen.is_some())))
}

/// Leaves out the channels that the table beside `file` gives another type than EEG.
pub(crate) fn keep_eeg(file: NamedFile, companions: &[NamedFile], recording: &mut Recording, notes: &mut Vec<String>) {
    let Some((header, rows)) = file.companion(&[table_name(file, CHANNELS)], companions).map(table) else { return };
    let cell = |channel: &String, column: &str| {
        let [name, column] = ["name", column].map(|wanted| header.iter().position(|known| known == wanted));
        Some(rows.iter().find(|row| name.and_then(|name| row.get(name)) == Some(channel))?.get(column?)?.to_lowercase())
    };
    let is_eeg = |&at: &usize| {
        cell(&recording.channels[at], "type").is_none_or(|kind| ["eeg", "n/a", ""].contains(&kind.as_str()))
    };
    let (kept, others): (Vec<usize>, Vec<usize>) = (0..recording.channels.len()).partition(is_eeg);
    let names = |indices: &[usize]| indices.iter().map(|&at| recording.channels[at].clone()).collect::<Vec<String>>();
    if !kept.is_empty() && !others.is_empty() {
        notes.push(format!(
            "Left out, as the table of channels gives them another type: {}.",
            names(&others).join(", ")
        ));
        (recording.channels, recording.samples_uv) = (names(&kept), recording.samples_uv.select(Axis(0), &kept));
    }
    let bad: Vec<&String> =
        recording.channels.iter().filter(|name| cell(name, "status").is_some_and(|status| status == "bad")).collect();
    if !bad.is_empty() {
        notes.push(format!("Marked as bad in the table of channels, and kept all the same: {}.", channels::list(&bad)));
    }
}
