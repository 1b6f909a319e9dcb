//! Markers from channels of codes, in whatever format. Such a channel is never EEG.

use std::collections::BTreeSet;

use attune_signal::montage;

use crate::channels::{self, Channel};
use crate::error::Result;
use crate::{Ask, ImportOptions, Question};

/// The kind of a channel whose codes are markers even beside other markers.
pub(crate) const TRIGGER: &str = "trigger";
const MOST_CODES: usize = 256;
/// A code stays for this many samples on average, at the least.
const STEADINESS: usize = 4;
/// Files store codes on a grid of their own.
const ROUNDING: f64 = 0.1;
/// What BioSemi's input reads with nothing plugged into its upper half, and with nothing at all.
const IDLE_CODES: [i32; 2] = [0xff00, 0xffff];
const MARKER_WORDS: &str = "annotation class condition cue dtrig event events label labels marker markers mk status sti \
    stim stimulus trg tri trig trigger triggers";

/// A channel's index, and the sample and code of each marker in it.
type Codes = (usize, Vec<(usize, i32)>);

pub(crate) fn names_markers(name: &str) -> bool {
    let lower = name.to_lowercase();
    lower.split(|c: char| !c.is_alphabetic()).any(|word| MARKER_WORDS.split(' ').any(|known| known == word))
}

/// Only the low 16 bits count, since BioSemi keeps the amplifier's state above them.
fn code(value: f64) -> i32 {
    match value.round() as i64 {
        negative @ -255..0 => negative as i32,
        other => (other & 0xffff) as i32,
    }
}

/// The sample and code of each change to a value other than zero or idle.
pub fn changes(values: impl IntoIterator<Item = f64>) -> Vec<(usize, i32)> {
    let (mut previous, mut changes, mut idle, mut len) = (None, Vec::new(), [0; IDLE_CODES.len()], 0);
    for (sample, code) in values.into_iter().map(code).enumerate() {
        if previous.replace(code).is_some_and(|before| before != code) && code != 0 {
            changes.push((sample, code));
        }
        idle.iter_mut().zip(IDLE_CODES).for_each(|(count, idle)| *count += usize::from(code == idle));
        len += 1;
    }
    changes.retain(|change| IDLE_CODES.iter().zip(idle).all(|(&code, count)| change.1 != code || 2 * count < len));
    changes
}

/// Whether a channel steps among a few whole values. It gives up on a wave at once.
pub(crate) fn holds_codes(values: impl IntoIterator<Item = f64>) -> bool {
    let (mut seen, mut n_changes, mut len, mut previous) = (BTreeSet::new(), 0, 0, None);
    for value in values.into_iter().filter(|value| value.is_finite()) {
        len += 1;
        if previous.replace(value) != Some(value) {
            n_changes += 1;
            seen.insert(value.round() as i64);
            if (value - value.round()).abs() > ROUNDING || seen.len() > MOST_CODES || n_changes > 500 + len / 2 {
                return false;
            }
        }
    }
    seen.len() >= 2 && STEADINESS * n_changes <= len
}

/// An amplifier's test signal changes at even steps, or swings about zero at an even pace, many times over.
fn is_square_wave(values: impl Iterator<Item = f64>) -> bool {
    const LEAST_STEPS: usize = 20;
    let mut previous = None;
    let changed = values.map(code).enumerate().filter(|(_, code)| previous.replace(*code) != Some(*code));
    let (starts, levels): (Vec<usize>, BTreeSet<i32>) = changed.unzip();
    let repeats_after = |steps: usize| {
        let lengths: BTreeSet<usize> = starts.windows(steps + 1).skip(1).map(|run| run[steps] - run[0]).collect();
        lengths.last().zip(lengths.first()).is_some_and(|(most, least)| most - least <= steps)
    };
    let swings = levels.iter().map(|&level| i32::from(level as i16)).sum::<i32>() == 0;
    levels.len() == 2 && starts.len() > LEAST_STEPS && (repeats_after(1) || (swings && repeats_after(2)))
}

/// The channels that give markers, each with its codes. Every channel of codes is given a kind that is not EEG.
///
/// Those that are not plainly triggers count only if the file `has_markers` nowhere else, or if the user names them.
pub fn take<V: Iterator<Item = f64>>(
    channels: &mut [Channel],
    values: impl Fn(usize) -> V,
    has_markers: bool,
    options: &ImportOptions,
    notes: &mut Vec<String>,
) -> Result<Vec<Codes>> {
    let names: Vec<String> = channels.iter().map(|channel| channel.name.clone()).collect();
    let wanted = options.marker_column.as_ref().filter(|_| !options.wants_no_marker_column());
    let wanted = wanted.map(|name| channels::find(&names, name)).transpose()?;
    let certain: Vec<usize> = (0..names.len()).filter(|&at| channels[at].kind == TRIGGER).collect();
    let is_named_eeg = |at: usize| options.columns.iter().flatten().any(|name| montage::find(&names, name) == Some(at));
    let coded: Vec<usize> =
        (0..names.len()).filter(|&at| !certain.contains(&at) && !is_named_eeg(at) && holds_codes(values(at))).collect();
    let is_reading = |at: usize| {
        !names_markers(&names[at]) && (channels::names_other_signal(&names[at]) || is_square_wave(values(at)))
    };
    let mut candidates: Vec<usize> = coded.iter().copied().filter(|&at| !is_reading(at)).collect();
    if candidates.iter().any(|&at| names_markers(&names[at])) {
        candidates.retain(|&at| names_markers(&names[at]));
    }
    coded.iter().chain(&wanted).for_each(|&at| channels[at].kind = "misc".into());

    let codes = |at: usize| {
        let mut found = changes(values(at));
        // A channel that labels every sample starts within its first class.
        let first = values(at).next().map(code).filter(|first| !IDLE_CODES.contains(first) && !certain.contains(&at));
        found.splice(..0, first.filter(|_| values(at).all(|value| code(value) != 0)).map(|first| (0, first)));
        (at, found)
    };
    let certain: Vec<Codes> = certain.iter().map(|&at| codes(at)).collect();
    match (wanted, &candidates[..]) {
        (Some(at), _) => Ok(vec![codes(at)]),
        _ if options.wants_no_marker_column() => Ok(Vec::new()),
        (_, []) => Ok(certain),
        _ if has_markers || certain.iter().any(|(_, found)| !found.is_empty()) => Ok(certain),
        (_, &[only]) => {
            notes.push(format!("The markers come from {}.", names[only]));
            Ok(vec![codes(only)])
        }
        (_, several) => Err(ask(several.iter().map(|&at| names[at].clone()).collect(), options)),
    }
}

pub fn ask(candidates: Vec<String>, options: &ImportOptions) -> crate::Problem {
    let reason = format!("The file has no markers, but {} may hold them.", channels::list(&candidates));
    let suggested = ImportOptions { marker_column: candidates.first().cloned(), ..options.clone() };
    Question::only(Ask::Markers(candidates), reason, suggested)
}
