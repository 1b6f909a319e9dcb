//! EEGLAB: a MATLAB file (`.set`) that holds its samples, in µV, or names a file of them (`.fdt`).

use std::borrow::Cow;

use attune_signal::{Marker, Recording};

use crate::bytes::{SampleType, padded_text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::import::base_name;
use crate::matlab::container::{self as mat, Array, Fields};
use crate::matrix::Matrix;
use crate::{ImportOptions, NamedFile, limits};

const FIELDS: &[&str] = &["data", "srate", "nbchan", "pnts", "trials", "xmin", "chanlocs", "event"];
/// The event where a part was cut out or two recordings were joined.
const BOUNDARY: &str = "boundary";
/// A header that is larger holds its own samples, most likely, and is not unpacked just to find out.
const LARGEST_HEADER_BYTES: usize = 32 << 20;

pub fn recognise(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB ") && bytes.get(10..19) == Some(b" MAT-file")
        || matches!(bytes.get(124..mat::HEADER_BYTES), Some(b"\x00\x01IM"))
}

/// The data set is one struct, or, since 2021, a variable for each of its fields.
fn data_set<'a>(variables: &'a [Cow<[u8]>]) -> Fields<'a> {
    let top: Fields =
        variables.iter().map(|bytes| Array::parse(bytes)).map(|array| (padded_text(array.name), array)).collect();
    let nested = ["EEG", "ALLEEG"].iter().find_map(|name| top.get(*name)?.structs(FIELDS).next());
    nested.unwrap_or(top)
}

fn field<'a>(fields: &Fields<'a>, name: &str) -> Array<'a> {
    fields.get(name).copied().unwrap_or_default()
}

/// The name in the header, then the one that it would have if both had been renamed together.
fn data_names(header: NamedFile, named: Option<String>) -> Vec<String> {
    let named = named.map(|name| base_name(name.trim()).to_owned());
    named.into_iter().chain([format!("{}.fdt", header.stem())]).collect()
}

pub fn companion_names(header: NamedFile) -> Vec<String> {
    let variables = (header.bytes.len() <= LARGEST_HEADER_BYTES).then(|| mat::variables(header.bytes).ok()).flatten();
    match variables.map(|variables| field(&data_set(&variables), "data").text()) {
        Some(None) => Vec::new(),
        None if !header.name.to_lowercase().ends_with(".set") => Vec::new(),
        named => data_names(header, named.flatten()),
    }
}

/// Whether these variables are EEGLAB's, and not plain arrays.
pub fn is_data_set(header: NamedFile, variables: &[Cow<[u8]>]) -> bool {
    let set = data_set(variables);
    header.name.to_lowercase().ends_with(".set")
        || ["srate", "nbchan", "pnts"].iter().all(|name| set.contains_key(*name))
}

pub fn read(
    header: NamedFile,
    variables: &[Cow<[u8]>],
    files: &[NamedFile],
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<Recording> {
    let set = data_set(variables);
    let required = |name: &str| {
        field(&set, name).number().ok_or_else(|| {
            Problem::Unsupported(format!(
                "this MATLAB file is not an EEGLAB data set: it has no {name}. Save it from EEGLAB, or as CSV."
            ))
        })
    };
    let (rate_hz, channel_count, epoch_len) =
        (required("srate")?, required("nbchan")? as usize, required("pnts")? as usize);
    let epochs = (field(&set, "trials").number().unwrap_or(1.0) as usize).max(1);
    let len = epoch_len.saturating_mul(epochs);
    limits::check_size(channel_count, len, limits::MAX_VALUES)?;

    let (sample_type, bytes, multiplexed) = match (field(&set, "data").numbers(), field(&set, "data").text()) {
        (Some((sample_type, bytes)), _) => (sample_type, bytes, true),
        (None, named) => {
            let names = data_names(header, named);
            let data = NamedFile::among(&names, files).ok_or_else(|| Problem::MissingCompanion(names[0].clone()))?;
            // The oldest versions wrote the transpose.
            (SampleType::F32, data.bytes, !data.name.to_lowercase().ends_with(".dat"))
        }
    };
    if channel_count == 0 || len == 0 {
        return Err(Problem::NoEeg("the data set holds no samples.".into()));
    }
    if bytes.len() / sample_type.width() < channel_count * len {
        return Err(Problem::Truncated(format!("the {len} samples of its {channel_count} channels")));
    }

    let events = events(field(&set, "event"), rate_hz);
    let (markers, breaks) = if epochs > 1 {
        notes.push(format!("The data set is cut into {epochs} epochs; each is named after its event at time 0."));
        let zero_s = (-field(&set, "xmin").number().unwrap_or(0.0)).clamp(0.0, f64::MAX);
        (epoch_markers(&events, epochs, epoch_len, rate_hz, zero_s), (0..len).step_by(epoch_len).collect())
    } else {
        let markers: Vec<Marker> = events.into_iter().map(|(marker, _)| marker).collect();
        let boundaries = markers.iter().filter(|marker| marker.label == BOUNDARY);
        let breaks = boundaries.map(|marker| (marker.onset_s * rate_hz - 1e-6).ceil() as usize).collect();
        (markers, breaks)
    };
    let (channels, resolutions) = (channels(field(&set, "chanlocs"), channel_count), vec![1.0; channel_count]);
    Matrix { bytes, sample_type, multiplexed, len, rate_hz, channels, resolutions, unlisted: 0 }
        .read(breaks, markers, options, notes)
}

pub(crate) fn check_version(bytes: &[u8]) -> Result<()> {
    let what = match bytes.get(124..mat::HEADER_BYTES) {
        Some(b"\x00\x02IM") => "a MATLAB 7.3 (HDF5) file",
        Some([_, _, b'M', b'I']) => "a big-endian MATLAB file",
        _ => return Ok(()),
    };
    Err(Problem::Unsupported(format!(
        "this is {what}, which Attune does not read. Save a copy with s = load('old.mat'); save('new.mat', '-struct', 's', '-v7'), \
         or from EEGLAB with pop_saveset(EEG, 'filename', 'new.set', 'version', '7')."
    )))
}

fn channels(locations: Array, count: usize) -> Vec<Channel> {
    let mut locations = locations.structs(&["labels", "type"]);
    let channel = |index: usize| {
        let location = locations.next().unwrap_or_default();
        let text =
            |name| field(&location, name).text().map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
        let name = text("labels").unwrap_or_else(|| format!("EEG {index:03}"));
        Channel { name, unit: "uV".into(), kind: text("type").unwrap_or_default() }
    };
    (0..count).map(channel).collect()
}

/// Each event, with the number of its epoch if it has one.
fn events(events: Array, rate_hz: f64) -> Vec<(Marker, Option<f64>)> {
    let event = |event: Fields| {
        let kind = field(&event, "type");
        let label = kind.text().or_else(|| kind.number().map(|code| code.to_string()))?;
        // A boundary's duration is that of what was cut out.
        let points = field(&event, "duration").number().filter(|&points| points > 1.0 && label != BOUNDARY);
        let onset_s = (field(&event, "latency").number()? - 1.0) / rate_hz;
        Some((Marker::new(onset_s, points.unwrap_or(0.0) / rate_hz, label), field(&event, "epoch").number()))
    };
    events.structs(&["type", "latency", "duration", "epoch"]).filter_map(event).collect()
}

/// A marker from each epoch's time zero to its end, for each event at that time. An epoch with none there is named after
/// all its events, as in `cue/response`.
fn epoch_markers(
    events: &[(Marker, Option<f64>)],
    epochs: usize,
    epoch_len: usize,
    rate_hz: f64,
    zero_s: f64,
) -> Vec<Marker> {
    let epoch_s = epoch_len as f64 / rate_hz;
    let zero_s = if zero_s < epoch_s { zero_s } else { 0.0 };
    let mut by_epoch = std::collections::BTreeMap::<usize, Vec<&Marker>>::new();
    for (marker, epoch) in events {
        let index = epoch.map_or(marker.onset_s / epoch_s, |number| number - 1.0) as usize;
        by_epoch.entry(index.min(epochs - 1)).or_default().push(marker);
    }
    let markers = |(index, own): (usize, Vec<&Marker>)| {
        let onset_s = index as f64 * epoch_s + zero_s;
        let samples_off = |event: &Marker| (event.onset_s - onset_s).abs() * rate_hz;
        let nearest = own.iter().map(|event| samples_off(event)).fold(1.5, f64::min);
        let at_zero = own.iter().filter(|event| samples_off(event) < nearest + 0.01);
        let mut labels: Vec<String> = at_zero.map(|event| event.label.clone()).collect();
        if labels.is_empty() {
            labels.push(Vec::from_iter(own.iter().map(|event| event.label.as_str())).join("/"));
        }
        labels.into_iter().map(move |label| Marker::new(onset_s, epoch_s - zero_s, label))
    };
    by_epoch.into_iter().flat_map(markers).collect()
}
