//! MATLAB files of plain arrays or structs, as the BCI competitions, BNCI and g.tec write them.

pub mod container;
mod fieldtrip;
mod workspace;

use std::borrow::Cow;

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType;
use crate::channels::{self, Channel};
use crate::error::{Problem, Result};
use crate::matrix::Matrix;
use crate::stamps::{self, Stamps};
use crate::{Ask, ImportOptions, Preview, Question, limits, timeline, triggers};
use workspace::Variable;

const RATE_NAMES: [&str; 10] = [
    "fs",
    "samplingfreq",
    "srate",
    "sfreq",
    "sr",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "fsample",
    "sampfreq",
];
const CHANNEL_NAMES: [&str; 9] =
    ["clab", "channels", "channelnames", "chnames", "channames", "chanlabels", "channellabels", "electrodes", "label"];
const POSITION_NAMES: [&str; 8] = ["pos", "trial", "trials", "trig", "latency", "onset", "onsets", "position"];
const LABEL_NAMES: [&str; 10] =
    ["y", "ytrain", "ytest", "label", "labels", "classlabel", "class", "typ", "type", "toe"];
const CLASS_NAMES: [&str; 3] = ["classes", "classname", "classnames"];
const TIME_NAMES: [&str; 6] = ["t", "time", "times", "timestamp", "timestamps", "sampletime"];
/// OpenViBE's rows of time, code and duration.
const STIMULATIONS: &str = "stims";
const SHORTEST_SIGNAL: usize = 32;
const MOST_RUNS: usize = 500;
/// The Berlin group's `cnt` counts tenths of a microvolt.
const CNT_UV: f64 = 0.1;

/// One array of signal, with the channels of codes beside it.
struct Run {
    names: Vec<String>,
    rows: Vec<Vec<f32>>,
    /// The sample of each, and its label.
    events: Vec<(usize, String)>,
    /// Those that are given in seconds.
    timed: Vec<Marker>,
    /// For an array that is cut into trials.
    trial_len: Option<usize>,
    rate_hz: Option<f64>,
    stamps: Option<Stamps>,
}

pub fn read(contents: &[Cow<[u8]>], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let all = workspace::variables(contents);
    if all.len() >= workspace::MOST_VARIABLES {
        notes.push(format!("Only its first {} arrays were read.", workspace::MOST_VARIABLES));
    }
    let signals = choose(&all, options)?;
    let mut runs = fieldtrip::runs(&signals, &all, options).unwrap_or_else(|| {
        check_run_count(signals.len())?;
        signals.iter().map(|signal| Run::of(signal, &workspace::around(signal, &all))).collect()
    })?;
    ask_if_bnci(signals[0], &all, &runs[0], options, notes)?;
    let has_named_table = options
        .marker_column
        .as_ref()
        .is_some_and(|name| name.trim() == STIMULATIONS || name.starts_with(fieldtrip::CODES));
    let options = if has_named_table { &options.without_marker_column() } else { options };
    // Only the channels that every run has are kept.
    let count = runs
        .iter()
        .map(|run| run.names.iter().zip(&runs[0].names).take_while(|(a, b)| a == b).count())
        .min()
        .unwrap_or(0);
    let rate_hz = rate_hz(&runs[0], options)?;
    notes.push(format!("The signal is the variable {}, at {rate_hz} Hz.", signals[0].family()));

    let (mut markers, mut breaks, mut losses, mut len) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for run in &mut runs {
        let marker = |(sample, label): (usize, String)| {
            let duration_s = run.trial_len.map_or(0.0, |len| (len - sample % len) as f64 / rate_hz);
            Marker::new((len + sample) as f64 / rate_hz, duration_s, label)
        };
        markers.extend(run.events.drain(..).map(marker));
        markers.extend(
            run.timed.drain(..).map(|marker| Marker { onset_s: marker.onset_s + len as f64 / rate_hz, ..marker }),
        );
        let own = run.rows[0].len();
        breaks.extend((len..len + own).step_by(run.trial_len.unwrap_or(own)).map(|start| (start, 0.0)));
        let own_losses = stamps::gaps(run.stamps.as_ref(), &[], rate_hz, false);
        losses.extend(own_losses.into_iter().map(|(next, lost)| (len + next, lost)));
        len += own;
    }
    timeline::note_losses(&losses, notes);
    limits::check_size(count, len, limits::MAX_VALUES)?;
    let mut bytes = Vec::with_capacity(4 * count * len);
    for channel in 0..count {
        runs.iter_mut().for_each(|run| {
            bytes.extend(std::mem::take(&mut run.rows[channel]).into_iter().flat_map(f32::to_le_bytes))
        });
    }
    let is_cnt = signals[0].name() == "cnt"
        && options.unit.is_none()
        && signals[0].grid().is_some_and(|grid| grid.0 == SampleType::I16);
    if is_cnt {
        notes.push(format!("As in the BCI competitions, a step of cnt is read as {CNT_UV} µV."));
    }
    let channel = |name: &String| Channel {
        name: name.clone(),
        unit: if is_cnt { "uV" } else { "" }.into(),
        kind: String::new(),
    };
    let (channels, resolutions) =
        (runs[0].names[..count].iter().map(channel).collect(), vec![if is_cnt { CNT_UV } else { 1.0 }; count]);
    Matrix {
        bytes: &bytes,
        sample_type: SampleType::F32,
        multiplexed: false,
        len,
        rate_hz,
        channels,
        resolutions,
        unlisted: 0,
    }
    .read_across([breaks, losses].concat(), markers, options, notes)
}

fn check_run_count(count: usize) -> Result<()> {
    let refusal = || Problem::TooLarge(format!("the file has {count} runs, and the limit is {MOST_RUNS}"));
    (count <= MOST_RUNS).then_some(()).ok_or_else(refusal)
}

/// In BNCI's files `trial` is the fixation cross, seconds before the cue, and the last columns may be of the eyes.
fn ask_if_bnci(
    signal: &Variable,
    all: &[Variable],
    run: &Run,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<()> {
    const EYE_COLUMNS: usize = 3;
    let Some(owner) = signal.path.strip_suffix(".X") else { return Ok(()) };
    let field = |name: &str| all.iter().find(|other| other.path == format!("{owner}.{name}"));
    let labels_samples = field("y").is_some_and(|y| y.vector(|len| len == run.rows[0].len()).is_some());
    if ["trial", "y", "classes"].into_iter().any(|name| field(name).is_none()) || labels_samples {
        return Ok(());
    }
    let reason = "Its trials are marked at the fixation cross. The cue comes 2 s later in BNCI's 2014-001, and 3 s later in \
                  2014-002, 2014-004 and 2015-004.";
    if options.all_channels {
        notes.push(reason.into());
        return Ok(());
    }
    let (mut asks, mut suggested) = (Vec::new(), options.clone());
    asks.extend(options.shift_s.is_none().then(|| (Ask::Shift, reason.to_owned())));
    if options.columns.is_none() && options.channel_names.is_none() && run.names[0] == "Channel 1" {
        // The two data sets that have them.
        let n_eeg = run.names.len() - if [6, 25].contains(&run.names.len()) { EYE_COLUMNS } else { 0 };
        asks.push((
            Ask::Columns,
            "Its columns have no names. In 2014-001 and 2014-004 the last three are of the eyes.".into(),
        ));
        suggested.columns = Some(run.names[..n_eeg].to_vec());
    }
    let preview = Preview { columns: run.names.clone(), rows: Vec::new() };
    if asks.is_empty() { Ok(()) } else { Err(Problem::Question(Box::new(Question { asks, preview, suggested }))) }
}

fn rate_hz(run: &Run, options: &ImportOptions) -> Result<f64> {
    let ask = |reason: String, rate_hz| Question::only(Ask::Rate, reason, ImportOptions { rate_hz, ..options.clone() });
    match (options.rate_hz, run.rate_hz, &run.stamps) {
        (None, Some(stated_hz), Some(stamps)) if !stamps.agrees_with(stated_hz) => {
            Err(ask(stamps.dispute(stated_hz), Some(stamps.likeliest_hz())))
        }
        (Some(rate_hz), ..) | (_, Some(rate_hz), _) => Ok(rate_hz),
        (.., Some(stamps)) => Ok(stamps.rate_hz.round()),
        _ => Err(ask("No variable says how many samples the file has per second.".into(), None)),
    }
}

/// The runs of the variable that the options name, or of the only one that is large.
fn choose<'v, 'a>(all: &'v [Variable<'a>], options: &ImportOptions) -> Result<Vec<&'v Variable<'a>>> {
    let size = |variable: &Variable| {
        let (.., shape) = variable.grid().filter(|(.., shape)| shape.len() <= 3)?;
        shape.iter().any(|&len| len >= SHORTEST_SIGNAL).then(|| (shape.len() > 1, shape.iter().product::<usize>()))
    };
    let mut families = std::collections::BTreeMap::<String, (bool, usize)>::new();
    for (variable, (is_matrix, count)) in all.iter().filter_map(|variable| Some((variable, size(variable)?))) {
        families.entry(variable.family()).or_insert((is_matrix, 0)).1 += count;
    }
    let mut families = Vec::from_iter(families);
    families.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
    let is_largest = |shape: &[usize]| families.first().is_none_or(|(_, size)| size.1 < shape.iter().product());
    let deep = all
        .iter()
        .filter_map(|variable| Some((variable, variable.grid()?.2)))
        .find(|(_, shape)| shape.len() > 3 && is_largest(shape));
    if let Some((Variable { path, .. }, shape)) = deep.filter(|_| options.stream.is_none()) {
        return Err(Problem::Unsupported(format!(
            "the variable {path} has {} dimensions, {shape:?}, and four or more are not read. Save it as channels x samples x \
             trials, beside a vector y with each trial's class: with targets third and blocks fourth, x = {path}(:, :, :); \
             y = repmat(1:size({path}, 3), 1, size({path}, 4)).",
            shape.len()
        )));
    }
    let Some(&(_, (is_matrix, largest))) = families.first() else {
        let names = channels::list(&all.iter().map(|variable| &variable.path).collect::<Vec<_>>());
        return Err(Problem::NoEeg(format!("this MATLAB file holds no array of samples. Its variables are: {names}.")));
    };
    let likely = families.iter().filter(|(_, size)| size.0 == is_matrix && 4 * size.1 >= largest);
    let likely: Vec<String> = likely.map(|(family, _)| family.clone()).collect();
    let wanted = match (&options.stream, &likely[..]) {
        (Some(wanted), _) | (_, [wanted]) => wanted.trim(),
        _ => {
            return Err(Question::only(
                Ask::Stream(likely),
                "Several variables may hold the EEG; choose one.",
                options.clone(),
            ));
        }
    };
    let is_wanted =
        |variable: &&Variable| size(variable).is_some() && (variable.path == wanted || variable.family() == wanted);
    let runs: Vec<&Variable> = all.iter().filter(is_wanted).collect();
    match runs.is_empty() {
        true => {
            Err(Problem::BadOption(format!("no variable '{wanted}' holds a signal; try {}.", channels::list(&likely))))
        }
        false => Ok(runs),
    }
}

impl Run {
    fn of(signal: &Variable, near: &[&Variable]) -> Result<Self> {
        let named = |names: &'static [&str]| near.iter().filter(move |other| names.contains(&other.name().as_str()));
        let labels = |count: usize| named(&LABEL_NAMES).find_map(|other| other.vector(|len| len == count));
        let (sample_type, bytes, mut shape) =
            signal.grid().ok_or_else(|| Problem::Damaged(format!("{} is not whole", signal.path)))?;
        let is_cut = shape.len() == 3;
        shape.resize(3, 1);
        // Codes may come as trials x samples, as for the competitions' speller.
        let has_codes =
            |axis: usize| near.iter().filter_map(|other| other.grid()).any(|grid| axis == 0 && grid.2 == shape[..2]);
        let labelled = (0..3).rev().find(|&axis| is_cut && (labels(shape[axis]).is_some() || has_codes(axis)));
        let is_coded = labelled == Some(0) && has_codes(0);
        let trial_axis = labelled.unwrap_or(2);
        let mut others = [(trial_axis + 1) % 3, (trial_axis + 2) % 3];
        others.sort_by_key(|&axis| shape[axis]);
        let [(n_channels, channel_step), (len, sample_step), (n_trials, trial_step)] =
            [others[0], others[1], trial_axis].map(|axis| (shape[axis], shape[..axis].iter().product::<usize>()));
        limits::check_size(n_channels, len * n_trials, limits::MAX_VALUES)?;
        let row = |channel: usize| {
            let mut row = vec![0.0; len * n_trials];
            for (trial, out) in row.chunks_mut(len).enumerate() {
                let first = (channel * channel_step + trial * trial_step) * sample_type.width();
                sample_type.decode(&bytes[first..], sample_step, out, |value| value as f32);
            }
            row
        };
        let names =
            named(&CHANNEL_NAMES).find_map(|other| other.array.texts().filter(|names| names.len() == n_channels));
        let mut run = Self {
            names: names.unwrap_or_else(|| (1..=n_channels).map(|number| format!("Channel {number}")).collect()),
            rows: (0..n_channels).map(row).collect(),
            events: Vec::new(),
            timed: Vec::new(),
            trial_len: is_cut.then_some(len),
            rate_hz: named(&RATE_NAMES).find_map(|other| other.array.number()),
            stamps: None,
        };
        let are_positions = |values: &Vec<f64>| {
            values.is_sorted_by(|a, b| a < b)
                && values.iter().all(|at| at.fract() == 0.0 && (1.0..=len as f64).contains(at))
        };
        let starts: Vec<usize> = match is_cut {
            true => (0..n_trials).map(|trial| trial * len).collect(),
            false => {
                let positions = named(&POSITION_NAMES)
                    .find_map(|other| other.vector(|count| 4 * count < len).filter(are_positions));
                positions.unwrap_or_default().into_iter().map(|at| at as usize - 1).collect()
            }
        };
        let classes = named(&CLASS_NAMES).find_map(|other| other.array.texts()).unwrap_or_default();
        let codes = labels(starts.len()).unwrap_or_else(|| vec![f64::NAN; starts.len()]);
        run.events = starts.into_iter().zip(class_names(&codes, &classes)).collect();
        if !is_cut {
            let times = named(&TIME_NAMES).find_map(|other| other.vector(|count| count == len));
            run.timed = named(&[STIMULATIONS])
                .flat_map(|table| stimulations(table, times.as_ref().map_or(0.0, |times| times[0])))
                .collect();
            run.stamps = run.take_clock().or_else(|| Stamps::measure(&times?, None));
            run.add_codes(near, |other| other.vector(|count| count == len));
        } else if is_coded {
            let by_trial = |other: &Variable| {
                let (sample_type, bytes, _) = other.grid().filter(|grid| grid.2 == [n_trials, len])?;
                Some(
                    (0..n_trials * len)
                        .map(|at| sample_type.first(&bytes[(at / len + at % len * n_trials) * sample_type.width()..]))
                        .collect(),
                )
            };
            run.add_codes(near, by_trial);
            run.events.retain(|_| run.names.len() == n_channels);
        }
        Ok(run)
    }

    /// Simulink writes the time as the first row.
    fn take_clock(&mut self) -> Option<Stamps> {
        let row = Some(&self.rows[0]).filter(|row| self.rows.len() > 1 && row.is_sorted_by(|a, b| a < b))?;
        self.names[0] = "Time".into();
        Stamps::measure(&row.iter().copied().map(f64::from).collect::<Vec<_>>(), None)
    }

    /// Each variable that gives a code for every sample becomes a channel.
    fn add_codes(&mut self, near: &[&Variable], values: impl Fn(&Variable) -> Option<Vec<f64>>) {
        for other in near.iter().take(limits::MAX_CHANNELS) {
            if let Some(codes) =
                values(other).filter(|codes| triggers::holds_codes(&other.name(), codes.iter().copied()))
            {
                self.names.push(other.path.rsplit('.').next().unwrap_or_default().to_owned());
                self.rows.push(codes.into_iter().map(|code| code as f32).collect());
            }
        }
    }
}

fn stimulations(table: &Variable, start_s: f64) -> Vec<Marker> {
    let [Some(times_s), Some(codes), Some(durations_s)] = [0, 1, 2].map(|at| table.column(at)) else {
        return Vec::new();
    };
    let marker =
        |((time_s, code), duration_s): ((f64, f64), f64)| Marker::new(time_s - start_s, duration_s, code.to_string());
    times_s.into_iter().zip(codes).zip(durations_s).map(marker).collect()
}

/// Classes are numbered from 1, or are -1 and 1. A trial whose class is withheld has no number.
fn class_names(codes: &[f64], classes: &[String]) -> Vec<String> {
    let known = || codes.iter().filter(|code| code.is_finite());
    let are_signs = classes.len() == 2 && known().any(|&code| code < 0.0) && known().all(|code| code.abs() == 1.0);
    let are_numbers = known().all(|code| (1.0..=classes.len() as f64).contains(code));
    let name = |&code: &f64| match code {
        _ if !code.is_finite() => "trial".to_owned(),
        _ if are_signs => classes[usize::from(code > 0.0)].clone(),
        _ if are_numbers => classes[code as usize - 1].clone(),
        _ => code.to_string(),
    };
    codes.iter().map(name).collect()
}
