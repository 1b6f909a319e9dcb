//! Writes people's recordings as a BIDS data set, which names nobody and holds no date.

use std::collections::{BTreeMap, HashMap};
use std::io::Write;

use attune_signal::spectrum::{Spectrum, Welch};
use attune_signal::{Marker, Recording, quality};
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use crate::{csv_cell, edf};

const TASK: &str = "bci";
const MISSING: &str = "n/a";
const README: &str = "EEG that was exported from Attune, a web page that calibrates a brain-computer interface.
Each recording is a session. Spans that were never received are annotated as BAD_gap in its EDF file.
The samples are unfiltered. The reference electrode is the headset's own, and was not recorded.
";

/// A path within the data set, and its content.
pub type File = (String, Vec<u8>);

/// How many sessions each participant has so far, by their code.
#[derive(Default)]
pub struct Study(BTreeMap<String, usize>);

impl Study {
    /// The files of this participant's next session. Their code has only letters and digits.
    pub fn session(&mut self, code: &str, mut recording: Recording) -> Result<Vec<File>, edf::WriteError> {
        let events = events(&recording.markers);
        recording.markers.retain(|marker| !marker.is_prediction());
        let signal = edf::write(&recording)?;
        let number = *self.0.entry(code.to_owned()).and_modify(|count| *count += 1).or_insert(1);
        let name =
            |ending: &str| format!("sub-{code}/ses-{number:02}/eeg/sub-{code}_ses-{number:02}_task-{TASK}_{ending}");
        let channels: String =
            recording.channels.iter().map(|name| csv_cell(&edf::label(name)) + "\tEEG\tuV\n").collect();
        Ok(vec![
            (name("eeg.edf"), signal),
            json_file(&name("eeg.json"), &description(&recording)),
            (name("channels.tsv"), format!("name\ttype\tunits\n{channels}").into()),
        ]
        .into_iter()
        .chain((!recording.markers.is_empty()).then(|| (name("events.tsv"), events.into())))
        .chain((!recording.markers.is_empty()).then(|| json_file(&name("events.json"), &columns())))
        .collect())
    }

    /// The files of the data set as a whole.
    pub fn finish(self) -> Vec<File> {
        let codes: String = self.0.keys().map(|code| format!("sub-{code}\n")).collect();
        let about = json!({ "Name": "Recordings from Attune", "BIDSVersion": "1.9.0", "DatasetType": "raw" });
        vec![
            json_file("dataset_description.json", &about),
            ("participants.tsv".into(), format!("participant_id\n{codes}").into()),
            ("README".into(), README.into()),
        ]
    }
}

fn json_file(path: &str, value: &Value) -> File {
    (path.into(), format!("{value:#}\n").into())
}

fn description(recording: &Recording) -> Value {
    let welch = Welch::new(recording.rate_hz, 1.0);
    let spectra =
        Vec::from_iter(recording.samples_uv.rows().into_iter().filter_map(|row| welch.spectrum(&row.to_vec())));
    let mains_hz = Spectrum::median(&spectra).as_ref().and_then(quality::mains_hz);
    json!({
        "TaskName": TASK,
        "SamplingFrequency": recording.rate_hz,
        "PowerLineFrequency": mains_hz.map_or(json!(MISSING), Value::from),
        "EEGReference": MISSING,
        "SoftwareFilters": MISSING,
        "EEGChannelCount": recording.channels.len(),
        "RecordingType": "continuous",
    })
}

fn columns() -> Value {
    json!({
        "trial_type": { "Description": "A cue's class, a stimulus, a command, or a marker of the user or of another page" },
        "prediction": { "Description": "The class that the decoder gave this trial, before it learnt from it" },
        "confidence": { "Description": "The probability of that prediction, or of the command" },
    })
}

/// A prediction goes in the row of the trial that starts with it.
fn events(markers: &[Marker]) -> String {
    let (predictions, others): (Vec<&Marker>, Vec<&Marker>) = markers.iter().partition(|marker| marker.is_prediction());
    let predicted: HashMap<u64, &Marker> =
        predictions.into_iter().map(|marker| (marker.onset_s.to_bits(), marker)).collect();
    let row = |marker: &Marker| {
        let prediction =
            predicted.get(&marker.onset_s.to_bits()).filter(|_| marker.duration_s > 0.0).and_then(|it| it.rated());
        let class = prediction.and_then(|(label, _)| label.split_once('/')).map_or(MISSING, |(_, class)| class);
        let label = marker.rated().map_or(marker.label.as_str(), |(label, _)| label);
        let confidence = prediction.or(marker.rated()).map_or(MISSING, |(_, confidence)| confidence);
        let [label, class] = [label, class].map(|text| csv_cell(&text.replace(char::is_control, " ")));
        format!("{:.6}\t{:.6}\t{label}\t{class}\t{confidence}\n", marker.onset_s, marker.duration_s)
    };
    let rows: String = others.into_iter().filter(|marker| !marker.label.trim().is_empty()).map(row).collect();
    format!("onset\tduration\ttrial_type\tprediction\tconfidence\n{rows}")
}

/// Packs files as they come, so that only one is in memory at a time.
pub struct Zip<W: Write>(ZipWriter<zip::write::StreamWriter<W>>);

impl<W: Write> Zip<W> {
    pub fn new(out: W) -> Self {
        Self(ZipWriter::new_stream(out))
    }

    pub fn add(&mut self, files: Vec<File>) -> std::io::Result<()> {
        for (path, bytes) in files {
            self.0.start_file(path, SimpleFileOptions::default().compression_method(CompressionMethod::Stored))?;
            self.0.write_all(&bytes)?;
        }
        Ok(())
    }

    pub fn finish(self) -> std::io::Result<()> {
        self.0.finish()?.flush()
    }
}
