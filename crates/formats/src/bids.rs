//! BIDS: a recording with its tables of events and channels beside it, in a folder for each person.

use std::collections::HashSet;

use attune_signal::Recording;
use ndarray::Axis;

use crate::import::{base_name, folder_of};
use crate::{NamedFile, channels};

const EVENTS: [&str; 2] = ["events.tsv", "events.csv"];
const CHANNELS: &str = "channels.tsv";
/// Folders that hold other things than the raw recordings.
const OTHER_FOLDERS: [&str; 5] = ["derivatives", "sourcedata", "code", "stimuli", "phenotype"];
/// BIDS has fewer parts of a name for EEG.
const MOST_ENTITIES: usize = 7;

/// `sub-01`, for a path whose file is named as BIDS has it.
pub fn subject(path: &str) -> Option<&str> {
    base_name(path).split_once('_').map(|(first, _)| first).filter(|first| first.starts_with("sub-"))
}

pub fn task(path: &str) -> Option<&str> {
    base_name(path).split('_').find_map(|part| part.strip_prefix("task-")).filter(|_| is_recording(path))
}

pub fn is_recording(path: &str) -> bool {
    subject(path).is_some() && base_name(path).contains("_eeg.") && !path.ends_with(".json")
}

fn has_ending(path: &str, ending: &str) -> bool {
    base_name(path).to_lowercase().strip_suffix(ending).is_some_and(|start| start.is_empty() || start.ends_with('_'))
}

pub fn is_events(path: &str) -> bool {
    has_ending(path, EVENTS[0])
}

pub fn is_table(path: &str) -> bool {
    is_events(path) || has_ending(path, CHANNELS)
}

/// The top folder of each data set.
pub struct DataSets<'a>(HashSet<&'a str>);

impl<'a> DataSets<'a> {
    pub fn of(recordings: impl Iterator<Item = &'a str>) -> Self {
        let top =
            |path: &'a str| tops(path).find(|top| path[top.len()..].starts_with("sub-")).unwrap_or(folder_of(path));
        Self(recordings.filter(|path| is_recording(path)).map(top).collect())
    }

    /// Whether the file describes a data set, or is other data of it than raw EEG.
    pub fn sets_aside(&self, path: &str) -> bool {
        let name = base_name(path);
        let is_named = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
        let is_description = is_named(&["README", "CHANGES", "LICENSE", "CITATION", "participants."])
            || name.ends_with(".json")
            || (is_named(&["sub-", "task-"]) && name.contains(".tsv") && !is_recording(path));
        tops(path).filter(|top| self.0.contains(top)).any(|top| match path[top.len()..].split_once('/') {
            Some((folder, _)) if folder.starts_with("sub-") => {
                is_description || (is_named(&["sub-"]) && !is_recording(path))
            }
            Some((folder, _)) => OTHER_FOLDERS.contains(&folder),
            None => is_description,
        })
    }
}

/// Each folder that the path lies in, the outermost first.
fn tops(path: &str) -> impl Iterator<Item = &str> {
    std::iter::once("").chain(path.match_indices('/').map(|(at, _)| &path[..=at]))
}

/// The names that a recording's table may have, the nearest first. In BIDS it may leave out parts of the name.
fn table_names(path: &str, endings: &[&str]) -> Vec<String> {
    let stem = NamedFile { name: path, bytes: &[] }.stem();
    let is_suffix = |(_, rest): &(&str, &str)| rest.is_empty() || rest.starts_with('.');
    let stem = stem.rsplit_once("_eeg").filter(is_suffix).map_or(stem, |(start, _)| start);
    let parts: Vec<&str> = stem.split('_').collect();
    let mut starts = vec![format!("{stem}_")];
    if is_recording(path) && parts.len() <= MOST_ENTITIES {
        let kept =
            |mask: usize| (0..parts.len()).filter(|at| mask >> at & 1 == 1).flat_map(|at| [parts[at], "_"]).collect();
        starts = (0..1 << parts.len()).map(kept).collect();
        starts.sort_by_key(|start: &String| std::cmp::Reverse(start.matches('_').count()));
    }
    starts.iter().flat_map(|start| endings.iter().map(move |ending| format!("{start}{ending}"))).collect()
}

/// Of BIDS or not.
pub fn events_names(path: &str) -> Vec<String> {
    table_names(path, &EVENTS)
}

pub fn channels_names(path: &str) -> Vec<String> {
    table_names(path, &[CHANNELS])
}

/// Leaves out the channels that the table beside `file` gives another type than EEG.
pub(crate) fn keep_eeg(file: NamedFile, companions: &[NamedFile], recording: &mut Recording, notes: &mut Vec<String>) {
    let Some(table) = NamedFile::among(&channels_names(file.name), companions) else { return };
    let (header, rows) = crate::headed::table(table.bytes, &["name"]);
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
