//! Markers from channels of codes, in whatever format. Such a channel is never EEG.

use std::collections::BTreeSet;

use attune_signal::montage;

use crate::channels::{self, Channel};
use crate::codes::{self, Code, ROUNDING};
use crate::error::Result;
use crate::{Ask, ImportOptions, Question};

/// The kind of a channel whose codes are markers even beside other markers.
pub(crate) const TRIGGER: &str = "trigger";
const MOST_CODES: usize = 256;
/// A code stays for this many samples on average, at the least.
const STEADINESS: usize = 4;
const MARKER_WORDS: &str = "annotation class condition cue dtrig event events label labels marker markers mk status sti \
    stim stimulus trg tri trig trigger triggers";

/// A channel's index, and the markers in it.
type Codes = (usize, Vec<Code>);

pub(crate) fn names_markers(name: &str) -> bool {
    let lower = name.to_lowercase();
    lower.split(|c: char| !c.is_alphabetic()).any(|word| MARKER_WORDS.split(' ').any(|known| known == word))
}

/// The markers among a channel's `stretches`: instants, unless zero is a class, which only its length can mark.
pub(crate) fn markers(
    stretches: Vec<Code>,
    others: impl Iterator<Item = Vec<Code>>,
    options: &ImportOptions,
) -> Vec<Code> {
    let instants = |codes: Vec<Code>| codes.into_iter().map(|code| Code { len: 0, ..code }).collect();
    match options.zero_is_marker() {
        true => codes::at_the_onsets_of(&stretches, others).map_or(stretches, instants),
        false => instants(stretches.into_iter().filter(|code| !code.is_zero()).collect()),
    }
}

/// Whether a channel steps among a few values: whole ones, unless it is named for markers. It gives up on a wave at once.
pub(crate) fn holds_codes(name: &str, values: impl IntoIterator<Item = f64>) -> bool {
    let must_be_whole = !names_markers(name);
    let (mut seen, mut n_changes, mut len, mut previous) = (BTreeSet::new(), 0, 0, None);
    for value in values.into_iter().filter(|value| value.is_finite()) {
        len += 1;
        if previous.replace(value) != Some(value) {
            n_changes += 1;
            seen.insert((if must_be_whole { value } else { 100.0 * value }).round() as i64);
            if (must_be_whole && (value - value.round()).abs() > ROUNDING)
                || seen.len() > MOST_CODES
                || n_changes > 500 + len / 2
            {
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
    let changed = values.map(codes::whole).enumerate().filter(|(_, code)| previous.replace(*code) != Some(*code));
    let (starts, levels): (Vec<usize>, BTreeSet<i64>) = changed.unzip();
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
    let coded: Vec<usize> = (0..names.len())
        .filter(|&at| !certain.contains(&at) && !is_named_eeg(at) && holds_codes(&names[at], values(at)))
        .collect();
    let is_reading = |at: usize| {
        !names_markers(&names[at]) && (channels::names_other_signal(&names[at]) || is_square_wave(values(at)))
    };
    let mut candidates: Vec<usize> = coded.iter().copied().filter(|&at| !is_reading(at)).collect();
    if candidates.iter().any(|&at| names_markers(&names[at])) {
        candidates.retain(|&at| names_markers(&names[at]));
    }
    coded.iter().chain(&wanted).for_each(|&at| channels[at].kind = "misc".into());

    let stretches = |at: usize| codes::stretches(|| values(at), !certain.contains(&at));
    let codes =
        |at: usize| (at, markers(stretches(at), coded.iter().chain(&certain).map(|&other| stretches(other)), options));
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
