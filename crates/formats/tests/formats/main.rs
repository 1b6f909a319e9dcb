mod archives;
mod binary;
mod chunks;
mod containers;
mod damage;
mod edf;
mod intake;
mod losses;
mod markers;
mod memory;
mod misread;
mod more_formats;
mod real_files;
mod samples;
mod study;
mod text;
mod trials;

use attune_formats::intake::{Glance, Survey, survey};
use attune_formats::{ImportError, ImportOptions, Imported, NamedFile, Problem, Question, import};
use attune_signal::Recording;

/// Imports the first of `files`, with the others as its companions.
fn open_with(files: &[(&str, Vec<u8>)], options: &ImportOptions) -> Result<Imported, ImportError> {
    let files: Vec<_> = files.iter().map(|(name, bytes)| NamedFile { name, bytes }).collect();
    import(files[0], &files, options)
}

fn surveyed(files: &[(&str, Vec<u8>)]) -> Survey {
    survey(&Vec::from_iter(files.iter().map(|(path, bytes)| Glance::of(path.to_string(), bytes))))
}

fn open(bytes: impl Into<Vec<u8>>) -> Result<Imported, ImportError> {
    open_with(&[("file", bytes.into())], &ImportOptions::default())
}

#[track_caller]
fn assert_refused(outcome: Result<Imported, ImportError>, words: &str) {
    let message = outcome.map(|imported| imported.notes).expect_err("it opened").to_string();
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

#[track_caller]
fn question(outcome: Result<Imported, ImportError>) -> Question {
    match outcome.map(|imported| imported.notes).map_err(|error| error.problem) {
        Err(Problem::Question(question)) => *question,
        other => panic!("it did not ask: {other:?}"),
    }
}

/// Opens a file, and if it asks, again with what it suggests.
fn open_as_suggested(bytes: impl Into<Vec<u8>>) -> Imported {
    let files = [("file", bytes.into())];
    let first = open_with(&files, &ImportOptions::default());
    first.clone().unwrap_or_else(|_| open_with(&files, &question(first).suggested).unwrap())
}

#[track_caller]
fn assert_noted(imported: &Imported, words: &str) {
    assert!(imported.notes.iter().any(|note| note.contains(words)), "{:?} does not say {words:?}", imported.notes);
}

/// Each marker's label and nearest sample.
fn marked(recording: &Recording) -> Vec<(&str, usize)> {
    recording.markers.iter().map(|m| (m.label.as_str(), (m.onset_s * recording.rate_hz).round() as usize)).collect()
}

fn gaps(recording: &Recording) -> Vec<(usize, usize)> {
    recording.gaps.iter().map(|gap| (gap.start, gap.end)).collect()
}

/// A channel's samples, without its gaps.
fn received(recording: &Recording, channel: usize) -> Vec<f32> {
    let samples = recording.runs().into_iter().filter(|run| run.1).flat_map(|run| run.0);
    samples.map(|sample| recording.samples_uv[[channel, sample]]).collect()
}
