//! MATLAB files of plain arrays or structs, as the BCI competitions, BNCI and g.tec write them.

pub mod container;
mod workspace;

use std::borrow::Cow;

use attune_signal::{Marker, Recording};

use crate::bytes::SampleType;
use crate::channels::{self, Channel};
use crate::error::{Problem, Result};
use crate::matrix::Matrix;
use crate::stamps::{self, Stamps};
use crate::{Ask, ImportOptions, Question, limits, timeline, triggers};
use workspace::Variable;

const RATE_NAMES: [&str; 9] =
    ["fs", "srate", "sfreq", "sr", "samplerate", "samplingrate", "samplingfrequency", "fsample", "sampfreq"];
const CHANNEL_NAMES: [&str; 9] =
    ["clab", "channels", "channelnames", "chnames", "channames", "chanlabels", "channellabels", "electrodes", "label"];
const POSITION_NAMES: [&str; 8] = ["pos", "trial", "trials", "trig", "latency", "onset", "onsets", "position"];
const LABEL_NAMES: [&str; 10] =
    ["y", "ytrain", "ytest", "label", "labels", "classlabel", "class", "typ", "type", "toe"];
const CLASS_NAMES: [&str; 3] = ["classes", "classname", "classnames"];
const TIME_NAMES: [&str; 6] = ["t", "time", "times", "timestamp", "timestamps", "sampletime"];
const SHORTEST_SIGNAL: usize = 32;
/// The Berlin group's `cnt` counts tenths of a microvolt.
const CNT_UV: f64 = 0.1;

/// One array of signal, with the channels of codes beside it.
struct Run {
    names: Vec<String>,
    rows: Vec<Vec<f32>>,
    /// The sample of each, and its label.
    events: Vec<(usize, String)>,
    /// For an array that is cut into trials.
    trial_len: Option<usize>,
    rate_hz: Option<f64>,
    stamps: Option<Stamps>,
}

pub fn read(contents: &[Cow<[u8]>], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let all = workspace::variables(contents);
    let signals = choose(&all, options)?;
    let mut runs =
        signals.iter().map(|signal| Run::of(signal, &workspace::around(signal, &all))).collect::<Result<Vec<_>>>()?;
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
        let duration_s = run.trial_len.map_or(0.0, |len| len as f64 / rate_hz);
        markers.extend(
            run.events.drain(..).map(|(sample, label)| Marker::new((len + sample) as f64 / rate_hz, duration_s, label)),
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
    let mut families: Vec<(String, (bool, usize))> = Vec::new();
    for (variable, (is_matrix, count)) in all.iter().filter_map(|variable| Some((variable, size(variable)?))) {
        match families.iter_mut().find(|(family, _)| *family == variable.family()) {
            Some((_, (_, total))) => *total += count,
            None => families.push((variable.family(), (is_matrix, count))),
        }
    }
    families.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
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
        let labelled = (0..3).rev().find(|&axis| is_cut && labels(shape[axis]).is_some());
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
            run.stamps = run.take_clock().or_else(|| Stamps::measure(&times?, None));
            run.add_codes(near, len);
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
    fn add_codes(&mut self, near: &[&Variable], len: usize) {
        for other in near.iter().take(limits::MAX_CHANNELS) {
            if let Some(codes) =
                other.vector(|count| count == len).filter(|codes| triggers::holds_codes(codes.iter().copied()))
            {
                self.names.push(other.path.rsplit('.').next().unwrap_or_default().to_owned());
                self.rows.push(codes.into_iter().map(|code| code as f32).collect());
            }
        }
    }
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
