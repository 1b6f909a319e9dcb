//! BCI2000's `.dat`: a header of text, and then each sample with the values of the system's states.

use std::collections::HashMap;

use attune_signal::{Marker, Recording};

use crate::bytes::{SampleType, text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::matrix::Matrix;
use crate::{ImportOptions, Unit, codes, limits, triggers};

/// The states that say what was shown, in order of preference.
const CUE_STATES: [&str; 2] = ["StimulusCode", "TargetCode"];
const TARGET_STATE: &str = "StimulusType";
const MOST_STATES: usize = 256;

pub fn recognise(head: &[u8]) -> bool {
    head.starts_with(b"HeaderLen=") || head.starts_with(b"BCI2000V=")
}

/// A run of bits in each sample's state vector, the lowest first.
struct State<'a> {
    name: &'a str,
    first_bit: usize,
    n_bits: usize,
}

impl<'a> State<'a> {
    fn parse(line: &'a str, vector_bytes: usize) -> Option<Self> {
        let [name, n_bits, _value, byte, bit] = Vec::from_iter(line.split_whitespace())[..] else { return None };
        let [n_bits, byte, bit] = [n_bits, byte, bit].map(|number| number.parse::<u16>().ok().map(usize::from));
        let (first_bit, n_bits) = (8 * byte? + bit?, n_bits?);
        (n_bits <= 32 && first_bit + n_bits <= 8 * vector_bytes).then_some(Self { name, first_bit, n_bits })
    }

    fn value(&self, vector: &[u8]) -> f64 {
        let word = vector[self.first_bit / 8..].iter().take(5).rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        (word >> (self.first_bit % 8) & ((1 << self.n_bits) - 1)) as f64
    }
}

/// The words after each `name=`, up to the comment.
struct Parameters<'a>(HashMap<&'a str, Vec<&'a str>>);

impl<'a> Parameters<'a> {
    fn parse(lines: impl Iterator<Item = &'a str>) -> Self {
        let parameter = |line: &'a str| {
            let (before, values) = line.split_once('=')?;
            Some((
                before.split_whitespace().last()?,
                values.split_whitespace().take_while(|word| *word != "//").collect(),
            ))
        };
        Self(lines.filter_map(parameter).collect())
    }

    /// A list starts with its length, or with a label for each value in braces.
    fn list(&self, name: &str) -> &[&'a str] {
        let words = self.0.get(name).map_or(&[][..], Vec::as_slice);
        let (first, len) = match words.iter().position(|word| *word == "}").filter(|_| words[0] == "{") {
            Some(end) => (end + 1, end - 1),
            None => (1, words.first().and_then(|len| len.parse().ok()).unwrap_or(0)),
        };
        words.get(first..first.saturating_add(len)).unwrap_or_default()
    }

    /// A number for each channel, times that of its unit.
    fn numbers(&self, name: &str, count: usize) -> Result<Vec<f64>> {
        let microvolts = |word: &&str| {
            let (number, unit) = with_unit(word)?;
            Some(number * if unit.is_empty() { 1.0 } else { unit.parse::<Unit>().ok()?.microvolts() })
        };
        let numbers = self.list(name).get(..count).and_then(|words| words.iter().map(microvolts).collect());
        numbers.ok_or_else(|| Problem::Damaged(format!("its {name} has no number for each of {count} channels")))
    }
}

/// As in `256Hz` and `0.1muV`.
fn with_unit(word: &str) -> Option<(f64, &str)> {
    let number = word.trim_end_matches(|letter: char| !letter.is_ascii_digit() && letter != '.');
    Some((number.parse().ok().filter(|number: &f64| number.is_finite())?, &word[number.len()..]))
}

pub fn read(bytes: &[u8], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let first_line =
        text(bytes[..bytes.len().min(256)].split(|&byte| byte == b'\n').next().unwrap_or_default()).to_lowercase();
    let field = |name: &str| first_line.split_once(name)?.1.split_once('=')?.1.split_whitespace().next();
    let count = |name: &str| {
        let count = field(&name.to_lowercase()).and_then(|count| count.parse::<u32>().ok());
        count.map(|count| count as usize).ok_or_else(|| Problem::Damaged(format!("its first line has no {name}")))
    };
    let (header_bytes, n_channels, vector_bytes) = (count("HeaderLen")?, count("SourceCh")?, count("StatevectorLen")?);
    limits::check_channels(n_channels)?;
    let sample_type = match field("dataformat").unwrap_or("int16") {
        "int16" => SampleType::I16,
        "int32" => SampleType::I32,
        "float32" => SampleType::F32,
        other => {
            return Err(Problem::Unsupported(format!(
                "its samples are {other}, which is not read. Export it as BrainVision with BCI2000Export."
            )));
        }
    };
    let (header, body) = bytes.split_at_checked(header_bytes).ok_or_else(|| Problem::Truncated("the header".into()))?;
    let header = text(header);
    let section = |title: &'static str| {
        header
            .lines()
            .skip_while(move |line| !line.starts_with(title))
            .skip(1)
            .take_while(|line| !line.starts_with('['))
    };
    let states: Vec<State> =
        section("[ State Vector").filter_map(|line| State::parse(line, vector_bytes)).take(MOST_STATES).collect();
    let parameters = Parameters::parse(section("[ Parameter"));
    let rate_hz = match parameters.0.get("SamplingRate").and_then(|words| with_unit(words.first()?)) {
        Some((rate, unit)) => rate * if unit.eq_ignore_ascii_case("kHz") { 1e3 } else { 1.0 },
        None => return Err(Problem::Damaged("its header has no SamplingRate".into())),
    };
    let (gains, offsets) =
        (parameters.numbers("SourceChGain", n_channels)?, parameters.numbers("SourceChOffset", n_channels)?);

    let signal_bytes = n_channels * sample_type.width();
    if n_channels == 0 {
        return Err(Problem::NoEeg("the file holds no EEG signal: it has no channels.".into()));
    }
    let frames = body.chunks_exact(signal_bytes.saturating_add(vector_bytes));
    limits::check_size(n_channels, frames.len(), limits::MAX_VALUES)?;
    if !frames.remainder().is_empty() {
        notes.push(format!("The file is truncated; the {} whole samples in it were read.", frames.len()));
    }
    let mut samples = Vec::with_capacity(4 * n_channels * frames.len());
    let mut row = vec![0.0; n_channels];
    for frame in frames.clone() {
        sample_type.decode(&frame[..signal_bytes], 1, &mut row, |stored| stored);
        samples.extend(row.iter().zip(&offsets).flat_map(|(stored, offset)| ((stored - offset) as f32).to_le_bytes()));
    }

    let values = |at: usize| {
        let state = &states[at];
        frames.clone().map(move |frame| state.value(&frame[signal_bytes..]))
    };
    let find = |name: &str| states.iter().position(|state| state.name.eq_ignore_ascii_case(name.trim()));
    let is_used = |&at: &usize| values(at).any(|value| value != 0.0);
    let named = options.marker_column.as_deref().and_then(find);
    let usual = || CUE_STATES.into_iter().filter_map(find).find(is_used).filter(|_| options.marker_column.is_none());
    let mut markers = Vec::new();
    if let Some(at) = named.or_else(usual) {
        let cues = CUE_STATES.into_iter().filter_map(find).map(|other| codes::stretches(|| values(other), true));
        let found = triggers::markers(codes::stretches(|| values(at), true), cues, options);
        markers.extend(
            found.iter().map(|code| Marker::new(code.sample as f64 / rate_hz, code.len as f64 / rate_hz, &code.label)),
        );
        notes.push(format!("The markers come from {}.", states[at].name));
    }
    if named.is_none() && find(TARGET_STATE).is_some_and(|at| is_used(&at)) {
        notes.push(format!(
            "For targets and other flashes, take the markers from {TARGET_STATE}, with the classes 1 and 0."
        ));
    }
    let names = parameters.list("ChannelNames");
    let channel = |at: usize| Channel {
        name: names.get(at).map(|name| name.replace("%20", " ")).filter(|name| name != "%").unwrap_or_default(),
        unit: "uV".into(),
        kind: String::new(),
    };
    let options = if named.is_some() { &options.without_marker_column() } else { options };
    let (channels, len, sample_type) = ((0..n_channels).map(channel).collect(), frames.len(), SampleType::F32);
    Matrix { bytes: &samples, sample_type, multiplexed: true, len, rate_hz, channels, resolutions: gains, unlisted: 0 }
        .read(Vec::new(), markers, options, notes)
}
