//! The markers in one channel of codes.

use std::collections::BTreeMap;

/// Files store codes on a grid of their own.
pub const ROUNDING: f64 = 0.1;
/// What BioSemi's input reads with nothing plugged into its upper half, and with nothing at all.
const IDLE_CODES: [i64; 2] = [0xff00, 0xffff];
/// Lower bits than this one are the cues' own.
const LOWEST_BUTTON: i64 = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Code {
    pub sample: usize,
    /// For how many samples it stays.
    pub len: usize,
    pub label: String,
}

#[derive(Clone, Copy)]
struct Level {
    sample: usize,
    len: usize,
    code: i64,
}

/// Only the low 16 bits count, since BioSemi keeps the amplifier's state above them.
pub fn whole(value: f64) -> i64 {
    match value.round() as i64 {
        negative @ -255..0 => negative,
        other => other & 0xffff,
    }
}

/// A value with more than three decimals is off the file's grid by its third.
fn thousandths(value: f64) -> i64 {
    let exact = 1000.0 * value;
    (if (exact - exact.round()).abs() < 0.01 { exact.round() } else { 10.0 * (exact / 10.0).round() }) as i64
}

fn joined(levels: impl Iterator<Item = Level>) -> Vec<Level> {
    let mut all: Vec<Level> = Vec::new();
    for level in levels {
        match all.last_mut() {
            Some(last) if last.code == level.code => last.len += level.len,
            _ => all.push(level),
        }
    }
    all
}

/// Every stretch at one value, zero included. What the channel holds when idle counts as zero.
///
/// A code that is there from the start counts if it comes again and lasts as long, or if the channel `labels_all` its samples.
pub fn stretches<V: Iterator<Item = f64>>(values: impl Fn() -> V, labels_all: bool) -> Vec<Code> {
    let is_whole = !values().any(|value| (value - value.round()).abs() > ROUNDING);
    let code = |value: f64| if is_whole { whole(value) } else { thousandths(value) };
    let mut levels = joined(values().enumerate().map(|(sample, value)| Level { sample, len: 1, code: code(value) }));
    let (len, has_zero) =
        (levels.iter().map(|level| level.len).sum::<usize>(), levels.iter().any(|level| level.code == 0));
    if is_whole {
        levels = without_buttons(without_edges(levels));
        for idle in IDLE_CODES {
            let is_idle =
                2 * levels.iter().filter(|level| level.code == idle).map(|level| level.len).sum::<usize>() >= len;
            levels.iter_mut().filter(|level| is_idle && level.code == idle).for_each(|level| level.code = 0);
        }
    }
    if let [first, later @ ..] = &mut levels[..] {
        let is_like = |other: &Level| other.code == first.code && other.len.abs_diff(first.len) <= 1;
        let is_pulse = has_zero && later.first().is_some_and(|next| next.code == 0) && later.iter().any(is_like);
        if !is_pulse && (has_zero || !labels_all) {
            first.code = 0;
        }
    }
    let label = |code: i64| if is_whole { code.to_string() } else { (code as f64 / 1000.0).to_string() };
    levels.into_iter().map(|Level { sample, len, code }| Code { sample, len, label: label(code) }).collect()
}

/// The bits of a code may rise and fall a sample apart.
fn without_edges(levels: Vec<Level>) -> Vec<Level> {
    let mended = |(at, &level): (usize, &Level)| {
        let (Some(before), Some(after)) = (at.checked_sub(1).map(|at| levels[at]), levels.get(at + 1)) else {
            return level;
        };
        let is_by_a_longer = [before, *after].iter().any(|other| other.code > 0 && other.len > 1);
        let is_on_the_way =
            level.code > 0 && before.code != after.code && level.code & !(before.code | after.code) == 0;
        if level.len == 1 && is_by_a_longer && is_on_the_way { Level { code: before.code, ..level } } else { level }
    };
    joined(levels.iter().enumerate().map(mended))
}

/// A button has bits of its own above the cues', which come and go while a cue is held. Each press is a marker.
fn without_buttons(levels: Vec<Level>) -> Vec<Level> {
    let from_zero = levels.windows(2).filter(|pair| pair[0].code == 0).map(|pair| pair[1].code);
    let from_zero = std::collections::BTreeSet::from_iter(from_zero);
    let added = |three: &[Level]| {
        let (cue, bits) = (three[0].code, three[0].code ^ three[1].code);
        (cue > 0 && three[2].code == cue && bits & cue == 0 && from_zero.contains(&cue)).then_some(bits)
    };
    let candidates = std::collections::BTreeSet::from_iter(levels.windows(3).filter_map(added));
    let all = candidates.iter().fold(0, |all, bits| all | bits);
    let highest_cue = from_zero.iter().map(|code| code & !all).max().unwrap_or(0);
    let is_above = |bits: &&i64| **bits > 0 && **bits & -**bits >= LOWEST_BUTTON.max(highest_cue + 1);
    let buttons = candidates.iter().filter(is_above).fold(0, |all, bits| all | bits);
    if buttons == 0 {
        return levels;
    }
    let part = |mask: i64| joined(levels.iter().map(|&level| Level { code: level.code & mask, ..level }));
    let mut parted = [part(!buttons), part(buttons).into_iter().filter(|level| level.code != 0).collect()].concat();
    parted.sort_by_key(|level| level.sample);
    parted
}

impl Code {
    pub fn is_zero(&self) -> bool {
        self.label == "0"
    }
}

/// For a channel that says what each flash was, with 0 as a class: those flashes, if one of `others` has them.
///
/// That is the sparsest channel that has a marker wherever this one has, and more.
pub fn at_the_onsets_of(own: &[Code], others: impl Iterator<Item = Vec<Code>>) -> Option<Vec<Code>> {
    let onsets = |codes: Vec<Code>| -> BTreeMap<usize, Code> {
        codes.into_iter().filter(|code| !code.is_zero()).map(|code| (code.sample, code)).collect()
    };
    let marked = onsets(own.to_vec());
    let covers =
        |other: &BTreeMap<usize, Code>| other.len() > marked.len() && marked.keys().all(|at| other.contains_key(at));
    let flashes = others.map(onsets).filter(covers).min_by_key(BTreeMap::len)?;
    let labelled = |flash: Code| {
        let held = marked.range(..=flash.sample).next_back().filter(|(at, code)| flash.sample < *at + code.len);
        Code { label: held.map_or("0", |(_, code)| &code.label).to_owned(), ..flash }
    };
    Some(flashes.into_values().map(labelled).collect())
}
