//! Puts markers that have a clock of their own among the samples.

use attune_signal::cutter::LONGEST_BRIDGED_GAP_S;
use attune_signal::{Marker, Recording};
use ndarray::Array2;

use crate::error::{Problem, Result};
use crate::events::{Clock, Events};
use crate::{Ask, ImportOptions, Question, limits};

/// Markers that all lie further than this from the signal are on another clock.
const OTHER_CLOCK_S: f64 = 60.0;

/// The time stamp of each stored sample, as its file has it.
pub struct Stamped {
    pub times: Vec<f64>,
    pub unit_s: f64,
}

/// The table's markers on the recording's clock. Unless `stores_gaps`, its file holds the received samples side by side.
pub fn of_table(events: Events, recording: &Recording, stamped: Option<&Stamped>, stores_gaps: bool) -> Vec<Marker> {
    let Events { mut markers, clock, .. } = events;
    let (rate_hz, mut n_stored, mut runs) = (recording.rate_hz, 0, Vec::new());
    for (run, _) in recording.runs().into_iter().filter(|(_, is_received)| *is_received) {
        runs.push((n_stored as f64, (run.start - n_stored) as f64));
        n_stored += run.len();
    }
    let onset_s = |stored: f64| {
        let run = runs.partition_point(|(first, _)| *first <= stored + 0.5).saturating_sub(1);
        (stored + runs.get(run).map_or(0.0, |(_, skipped)| *skipped)) / rate_hz
    };
    let on_stamps = |&Stamped { ref times, unit_s }: &Stamped, time: f64| {
        let row = times.partition_point(|&stamp| stamp <= time).saturating_sub(1);
        onset_s(row as f64) + (time - times[row]) * unit_s
    };
    let n_within = |place: &dyn Fn(f64) -> f64| {
        // Tables are padded with rows of zeros.
        let times = markers.iter().map(|marker| marker.onset_s).filter(|&time| time != 0.0);
        times.filter(|&time| (0.0..=recording.duration_s()).contains(&place(time))).count()
    };
    // The column's name decides only where both clocks would do.
    let stamped = stamped.filter(|stamped| clock != Clock::Samples && !stamped.times.is_empty()).filter(|stamped| {
        let (by_stamps, from_start) = (n_within(&|time| on_stamps(stamped, time)), n_within(&|time| time));
        if clock == Clock::Stamps { by_stamps >= from_start } else { from_start == 0 && by_stamps > 0 }
    });
    for Marker { onset_s: time, .. } in &mut markers {
        *time = match (stamped, clock) {
            (Some(stamped), _) => on_stamps(stamped, *time),
            (_, Clock::Samples) if stores_gaps => *time / rate_hz,
            (_, Clock::Samples) => onset_s(*time),
            _ if stores_gaps || recording.gaps.is_empty() => *time,
            _ => onset_s(*time * rate_hz),
        };
    }
    markers
}

/// Moves the markers as the options say, or asks how far if none is near the signal.
pub fn shift(recording: &mut Recording, options: &ImportOptions) -> Result<()> {
    if let Some(shift_s) = options.shift_s {
        recording.markers.iter_mut().for_each(|marker| marker.onset_s += shift_s);
        let refusal = || Problem::BadOption(format!("the markers cannot be moved by {shift_s} s."));
        return shift_s.is_finite().then_some(()).ok_or_else(refusal);
    }
    let near_s = -OTHER_CLOCK_S..recording.duration_s() + OTHER_CLOCK_S;
    let onsets_s = || recording.markers.iter().map(|marker| marker.onset_s).filter(|onset_s| onset_s.is_finite());
    if onsets_s().count() < 2 || onsets_s().any(|onset_s| near_s.contains(&onset_s)) {
        return Ok(());
    }
    let first_s = onsets_s().fold(f64::INFINITY, f64::min);
    let reason = format!(
        "The markers and the signal have different clocks: the first marker lies {:.3} s {} the first sample. A shift \
         of {:.3} s would put it there; add how long after the signal's start it came. A table's onsets must be seconds.",
        first_s.abs(),
        if first_s < 0.0 { "before" } else { "after" },
        -first_s
    );
    Err(Question::only(Ask::Shift, reason, options.clone()))
}

/// Where MNE has joined two recordings, parts them by a gap that no filter or trial bridges.
pub fn part_at_joins(recording: &mut Recording, notes: &mut Vec<String>) -> Result<()> {
    let (rate_hz, len) = (recording.rate_hz, recording.n_samples());
    let joins = recording.markers.iter().filter(|marker| marker.is_join());
    let mut joins: Vec<usize> = joins.map(|marker| (marker.onset_s * rate_hz).round() as usize).collect();
    // An export of ours has its gap already.
    let is_in_gap = |at: usize| {
        recording.gaps.get(recording.gaps.partition_point(|gap| gap.end < at)).is_some_and(|gap| gap.start <= at)
    };
    joins.retain(|&at| (1..len).contains(&at) && !is_in_gap(at));
    joins.sort_unstable();
    joins.dedup();
    if joins.is_empty() {
        return Ok(());
    }
    let gap = (LONGEST_BRIDGED_GAP_S * rate_hz) as usize + 1;
    let (n_channels, new_len) = (recording.channels.len(), len.saturating_add(gap.saturating_mul(joins.len())));
    limits::check_size(n_channels, new_len, limits::value_budget(recording.samples_uv.len()))?;
    let skipped = |sample: f64| gap * joins.partition_point(|&join| join as f64 <= sample + 0.5);
    let mut sources = Vec::with_capacity(new_len);
    for sample in 0..len {
        sources.resize(sample + skipped(sample as f64), sample.saturating_sub(1));
        sources.push(sample);
    }
    recording.samples_uv =
        Array2::from_shape_fn((n_channels, new_len), |(row, at)| recording.samples_uv[(row, sources[at])]);
    recording
        .markers
        .iter_mut()
        .for_each(|marker| marker.onset_s += skipped(marker.onset_s * rate_hz) as f64 / rate_hz);
    for old in &mut recording.gaps {
        *old = old.start + skipped(old.start as f64)..old.end + skipped(old.start as f64);
    }
    recording.gaps.extend(joins.iter().enumerate().map(|(index, at)| at + index * gap..at + (index + 1) * gap));
    recording.gaps.sort_by_key(|gap| gap.start);
    notes.push(format!("It is joined from {} recordings, which are kept apart by gaps.", joins.len() + 1));
    Ok(())
}
