//! BrainVision: a text header (`.vhdr`) that names a file of samples and a file of markers.

use std::borrow::Cow;
use std::collections::HashMap;

use attune_signal::{Marker, Recording};

use crate::bytes::{SampleType, text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::import::base_name;
use crate::matrix::Matrix;
use crate::records::tidy_rate;
use crate::{ImportOptions, NamedFile, limits};

const COMMON: &str = "common infos";
const NEW_SEGMENT: &str = "New Segment";

pub(crate) fn is_header(bytes: &[u8]) -> bool {
    announces(bytes, "headerfile")
}

pub(crate) fn is_marker_file(bytes: &[u8]) -> bool {
    announces(bytes, "markerfile")
}

/// The first line is spelled in several ways, such as "Brain Vision Data Exchange Header File Version 1.0".
fn announces(bytes: &[u8], kind: &str) -> bool {
    let head = text(&bytes[..bytes.len().min(200)]);
    let line = head.trim_start().lines().next().unwrap_or_default().to_lowercase().replace(' ', "");
    line.starts_with("brainvision") && line.contains(kind)
}

/// The lines `key=value` under headings in square brackets, with heading and key in lower case.
struct Settings(Vec<(String, String, String)>);

impl Settings {
    fn parse(bytes: &[u8]) -> Self {
        let (mut settings, mut section) = (Vec::new(), String::new());
        for line in text(bytes).split(['\r', '\n']).map(str::trim).filter(|line| !line.starts_with(';')) {
            if let Some(heading) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                section = heading.chars().take(32).collect::<String>().to_lowercase();
            } else if let Some((key, value)) = line.split_once('=') {
                settings.push((section.clone(), key.trim().to_lowercase(), value.trim().to_owned()));
            }
        }
        Self(settings)
    }

    fn section<'a>(&'a self, name: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.0.iter().filter(move |(section, ..)| section == name).map(|(_, key, value)| (key.as_str(), value.as_str()))
    }

    fn get<'a>(&'a self, section: &'a str, key: &str) -> Option<&'a str> {
        self.section(section)
            .find(|(known, value)| known.eq_ignore_ascii_case(key) && !value.is_empty())
            .map(|(_, value)| value)
    }

    fn is(&self, section: &str, key: &str, value: &str) -> bool {
        self.get(section, key).is_some_and(|found| found.eq_ignore_ascii_case(value))
    }

    fn number(&self, section: &str, key: &str) -> Result<Option<f64>> {
        self.get(section, key).map(|value| number(value, key)).transpose()
    }

    fn required(&self, key: &str) -> Result<f64> {
        self.number(COMMON, key)?.ok_or_else(|| Problem::Damaged(format!("its header has no {key}")))
    }

    /// The name that the header gives, then those that the file would have if all had been renamed together.
    fn file_names(&self, header: NamedFile, key: &str, endings: &[&str]) -> Vec<String> {
        let named = self.get(COMMON, key).map(|name| base_name(name).replace("$b", header.stem()));
        named.into_iter().chain(endings.iter().map(|ending| format!("{}.{ending}", header.stem()))).collect()
    }

    fn data_names(&self, header: NamedFile) -> Vec<String> {
        self.file_names(header, "DataFile", &["eeg", "dat"])
    }

    fn marker_names(&self, header: NamedFile) -> Vec<String> {
        self.file_names(header, "MarkerFile", &["vmrk", "amrk"])
    }
}

fn number(text: &str, what: &str) -> Result<f64> {
    let parsed = text.trim().replace(',', ".").parse().ok().filter(|number: &f64| number.is_finite());
    parsed.ok_or_else(|| Problem::Damaged(format!("{what} is '{}', which is not a number", text.escape_debug())))
}

/// The parts of a value, in which `\1` stands for a comma.
fn parts<const N: usize>(value: &str) -> [String; N] {
    let mut parts = value.split(',');
    std::array::from_fn(|_| parts.next().unwrap_or_default().replace("\\1", ","))
}

pub fn companion_names(header: NamedFile) -> Vec<String> {
    let settings = Settings::parse(header.bytes);
    [settings.data_names(header), settings.marker_names(header)].concat()
}

/// The channels and samples of a binary data file of this length.
pub fn extent(header: &[u8], data_bytes: u64) -> Option<(usize, usize)> {
    let settings = Settings::parse(header);
    let count = (settings.required("NumberOfChannels").ok()? as usize).max(1);
    let (_, sample_type) = samples(&settings, &[]).ok().filter(|_| !settings.is(COMMON, "DataFormat", "ASCII"))?;
    Some((count, (data_bytes / sample_type.width() as u64 / count as u64) as usize))
}

pub fn read(
    header: NamedFile,
    files: &[NamedFile],
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<Recording> {
    let settings = Settings::parse(header.bytes);
    if let Some(kind) = settings.get(COMMON, "DataType").filter(|kind| !kind.eq_ignore_ascii_case("TIMEDOMAIN")) {
        return Err(Problem::NoEeg(format!("the file holds {kind} data, not a signal over time. Export the raw EEG.")));
    }
    let rate_hz = tidy_rate(1e6 / settings.required("SamplingInterval")?);
    let (channels, resolutions) = channels(&settings)?;
    let names = settings.data_names(header);
    let data = NamedFile::among(&names, files).ok_or_else(|| Problem::MissingCompanion(names[0].clone()))?;
    let multiplexed = !settings.is(COMMON, "DataOrientation", "VECTORIZED");
    let (bytes, sample_type) = samples(&settings, data.bytes)?;

    // The amplifier's own header leaves its last channel out.
    let unlisted = usize::from(header.name.to_lowercase().ends_with(".ahdr"));
    let sample_bytes = (channels.len() + unlisted) * sample_type.width();
    let found = bytes.len() / sample_bytes;
    let declared = settings.number(COMMON, "DataPoints")?.map(|count| count as usize).filter(|&count| count > 0);
    if declared.map_or(bytes.len() % sample_bytes != 0, |count| count > found) {
        if !multiplexed {
            return Err(Problem::Truncated(format!("the samples in {}", data.name)));
        }
        notes.push(format!("{} is truncated; the {found} whole samples in it were read.", data.name));
    }
    let len = declared.map_or(found, |count| count.min(found));

    let names = settings.marker_names(header);
    let marker_file = NamedFile::among(&names, files).filter(|file| !file.bytes.is_empty());
    if marker_file.is_none() && settings.get(COMMON, "MarkerFile").is_some() {
        notes.push(format!("The marker file {} is missing or empty, so there are no markers.", names[0]));
    }
    let (markers, breaks) = markers(marker_file.map_or(&[], |file| file.bytes), rate_hz, notes)?;
    Matrix { bytes: &bytes, sample_type, multiplexed, len, rate_hz, channels, resolutions, unlisted }
        .read(breaks, markers, options, notes)
}

fn channels(settings: &Settings) -> Result<(Vec<Channel>, Vec<f64>)> {
    let count = settings.required("NumberOfChannels")? as usize;
    limits::check_channels(count)?;
    if count == 0 {
        return Err(Problem::NoEeg("the file holds no EEG signal: it has no channels.".into()));
    }
    let lines: HashMap<&str, &str> = settings.section("channel infos").collect();
    let channel = |ordinal: usize| {
        let line = lines.get(format!("ch{ordinal}").as_str());
        let line =
            line.ok_or_else(|| Problem::Damaged(format!("its header counts {count} channels but has no Ch{ordinal}")))?;
        let [name, _reference, resolution, unit] = parts(line).map(|part| part.trim().to_owned());
        let resolution =
            if resolution.is_empty() { 1.0 } else { number(&resolution, &format!("the resolution of {name}"))? };
        Ok((Channel { name, unit: if unit.is_empty() { "uV".into() } else { unit }, kind: String::new() }, resolution))
    };
    (1..=count).map(channel).collect()
}

/// The data file as little-endian samples.
fn samples<'a>(settings: &Settings, bytes: &'a [u8]) -> Result<(Cow<'a, [u8]>, SampleType)> {
    if settings.is(COMMON, "DataFormat", "ASCII") {
        let skipped = |key| settings.number("ascii infos", key).map(|count| count.unwrap_or(0.0) as usize);
        let (skipped_lines, skipped_columns) = (skipped("SkipLines")?, skipped("SkipColumns")?);
        let has_decimal_comma = settings.is("ascii infos", "DecimalSymbol", ",");
        let separates = |c: char| c.is_whitespace() || c == ';' || (c == ',' && !has_decimal_comma);
        let mut floats = Vec::new();
        for line in text(bytes).lines().skip(skipped_lines) {
            for cell in line.split(separates).filter(|cell| !cell.is_empty()).skip(skipped_columns) {
                floats.extend((number(cell, "a sample")? as f32).to_le_bytes());
            }
        }
        return Ok((floats.into(), SampleType::F32));
    }
    const BINARY: &str = "binary infos";
    let sample_type = match settings.get(BINARY, "BinaryFormat").unwrap_or("INT_16").to_uppercase().as_str() {
        "INT_16" => SampleType::I16,
        "UINT_16" => SampleType::U16,
        "INT_32" => SampleType::I32,
        "IEEE_FLOAT_32" => SampleType::F32,
        other => {
            return Err(Problem::Unsupported(format!(
                "its BinaryFormat {other} is not read. Export it as IEEE_FLOAT_32."
            )));
        }
    };
    let margin = |key| settings.number(BINARY, key).map(|len| len.unwrap_or(0.0) as usize);
    let body = margin("DataOffset")?..bytes.len().saturating_sub(margin("TrailerSize")?);
    let mut bytes = Cow::from(bytes.get(body).unwrap_or_default());
    if settings.is(BINARY, "UseBigEndianOrder", "YES") && sample_type != SampleType::F32 {
        bytes.to_mut().chunks_exact_mut(sample_type.width()).for_each(<[u8]>::reverse);
    }
    Ok((bytes, sample_type))
}

/// For a marker whose description holds bare commas. Its position, length and channel are the last three numbers.
fn with_commas_escaped(line: &str) -> Option<String> {
    let parts: Vec<&str> = line.trim_end_matches(',').split(',').collect();
    let is_count = |part: &&str| part.trim().parse::<u32>().is_ok();
    let position = parts
        .windows(3)
        .rposition(|three| three.iter().all(is_count))
        .filter(|&at| at > 2 && parts[0] != NEW_SEGMENT)?;
    Some(format!("{},{},{}", parts[0], parts[1..position].join("\\1"), parts[position..].join(",")))
}

/// The markers, as `Type/Description`, and the samples at which the recording was started anew.
fn markers(bytes: &[u8], rate_hz: f64, notes: &mut Vec<String>) -> Result<(Vec<Marker>, Vec<usize>)> {
    let (settings, mut markers, mut breaks) = (Settings::parse(bytes), Vec::new(), Vec::new());
    let mut has_bare_comma = false;
    for (index, (key, line)) in settings.section("marker infos").enumerate() {
        let escaped = with_commas_escaped(line);
        if let Some(line) = escaped.as_ref().filter(|_| !std::mem::replace(&mut has_bare_comma, true)) {
            notes.push(format!("The marker {key} has a bare comma, and was read as '{}'.", parts::<2>(line)[1]));
        }
        let [kind, description, position, points] = parts(escaped.as_deref().unwrap_or(line));
        let sample = number(&position, &format!("the position of marker {key}"))? - 1.0;
        if kind == NEW_SEGMENT {
            breaks.push(sample as usize);
        }
        // The first only says when the recording began.
        if kind != NEW_SEGMENT || index > 0 {
            let points = points.trim().parse::<f64>().ok().filter(|&points| points > 1.0).unwrap_or(0.0);
            markers.push(Marker::new(sample / rate_hz, points / rate_hz, format!("{kind}/{description}")));
        }
    }
    Ok((markers, breaks))
}
