//! Finds how a person's gesture shows, from a quiet spell and a few cues.

use std::fmt;
use std::ops::Range;

use ndarray::ArrayView2;

use super::{CLENCH_S, Gesture, Sensor, Setting, Switch, Trace};
use crate::order::median;
use crate::score::most_likely;

/// Teaching takes this long a quiet spell, and then this many cues of this length.
pub const QUIET_S: f64 = 6.0;
pub const CUES: usize = 3;
pub const CUE_S: f64 = 3.0;
pub const TEACHING_S: f64 = QUIET_S + CUES as f64 * CUE_S;
/// How far a gesture must stand above the usual size of its trace.
const LEAST_BLINK: f64 = 6.0;
const LEAST_LID: f64 = 4.0;
const LEAST_CLENCH: f64 = 2.5;
/// Thresholds for blinks, as shares of the cued ones. The highest that works keeps most ordinary blinks out.
const BLINK_SHARES: [f64; 2] = [0.6, 0.5];
/// Of the pairs of sensors that show a blink, this many are tried.
const MOST_PAIRS: usize = 4;

/// Where in a signal the user was quiet, and where they were to make the gesture, in seconds.
pub struct CueSchedule {
    pub quiet: Range<f64>,
    pub cues: Vec<Range<f64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Untaught {
    /// No channel shows the gesture after every cue.
    NotSeen,
    /// It would also trip in the quiet spell.
    TripsAtRest,
}

impl fmt::Display for Untaught {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::NotSeen => "No sensor showed it after every cue. Do it more firmly, or try the other gesture.",
            Self::TripsAtRest => "It would also have tripped while you kept still. Check the sensors, and try again.",
        })
    }
}

impl Default for CueSchedule {
    fn default() -> Self {
        let start_s = |cue: usize| QUIET_S + cue as f64 * CUE_S;
        Self { quiet: 0.0..QUIET_S, cues: (0..CUES).map(|cue| start_s(cue)..start_s(cue + 1)).collect() }
    }
}

/// A channel that shows the gesture after every cue.
struct Witness {
    channel: usize,
    /// Signed, so that the gesture starts upward in `trace`.
    size_uv: f64,
    usual_uv: f64,
    /// During the cues, of length 1.
    trace: Vec<f64>,
}

impl Witness {
    fn clarity(&self) -> f64 {
        self.size_uv.abs() / self.usual_uv
    }
}

impl CueSchedule {
    /// The clearest setting that trips after every cue, and never in the quiet. `samples_uv` is channels x samples.
    pub fn teach(&self, gesture: Gesture, samples_uv: ArrayView2<f32>, rate_hz: f64) -> Result<Setting, Untaught> {
        let mut witnesses = Vec::new();
        for (channel, row) in samples_uv.rows().into_iter().enumerate() {
            let mut trace = Trace::new(gesture, rate_hz);
            let trace: Vec<f64> = row.iter().map(|&sample| trace.step(sample)).collect();
            witnesses.extend(
                [1.0, -1.0].into_iter().filter_map(|sign| self.witness(gesture, channel, sign, &trace, rate_hz)),
            );
        }
        witnesses.sort_by(|a, b| b.clarity().total_cmp(&a.clarity()));
        let mut fault = Untaught::NotSeen;
        for setting in candidates(gesture, &witnesses) {
            let mut switch = Switch::new(&setting, rate_hz);
            let trips = (0..samples_uv.ncols()).filter(|&at| switch.step(samples_uv.column(at)));
            let trips_s: Vec<f64> = trips.map(|at| at as f64 / rate_hz).collect();
            let trips_in = |span: &Range<f64>| trips_s.iter().any(|at_s| span.contains(at_s));
            match (self.cues.iter().all(trips_in), trips_in(&self.quiet)) {
                (true, false) => return Ok(setting),
                (true, true) => fault = Untaught::TripsAtRest,
                (false, _) => {}
            }
        }
        Err(fault)
    }

    fn witness(&self, gesture: Gesture, channel: usize, sign: f64, trace: &[f64], rate_hz: f64) -> Option<Witness> {
        let during = |span: &Range<f64>| {
            let at = |time_s: f64| ((time_s * rate_hz) as usize).min(trace.len());
            Vec::from_iter(trace[at(span.start)..at(span.end)].iter().map(|value| sign * value))
        };
        let usual_uv = median(during(&self.quiet).into_iter().map(f64::abs))?.max(0.1);
        // What the trace reaches for a moment, or holds for as long as a clench.
        let reached = |mut values: Vec<f64>| {
            values.sort_by(|a, b| b.total_cmp(a));
            values.get((if gesture == Gesture::Clench { CLENCH_S } else { 0.05 } * rate_hz) as usize).copied()
        };
        let size = |cue: &Range<f64>| match (gesture, during(cue)) {
            (Gesture::LongBlink, mut closing) => {
                let opening = closing.split_off(most_likely(&closing));
                let whole = [closing, opening.clone()].concat();
                Some(reached(whole)?.min(reached(opening.iter().map(|value| -value).collect())?))
            }
            (_, values) => reached(values),
        };
        let size_uv = self.cues.iter().map(size).collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::min)?;
        let least = match gesture {
            Gesture::LongBlink => LEAST_LID,
            Gesture::DoubleBlink => LEAST_BLINK,
            Gesture::Clench => LEAST_CLENCH,
        };
        let cued: Vec<f64> = self.cues.iter().flat_map(during).collect();
        let length = cued.iter().map(|value| value * value).sum::<f64>().sqrt();
        let trace = cued.iter().map(|value| value / length).collect();
        (size_uv >= least * usual_uv).then_some(Witness { channel, size_uv: sign * size_uv, usual_uv, trace })
    }
}

/// The settings to try, the best first. `witnesses` has the clearest first.
fn candidates(gesture: Gesture, witnesses: &[Witness]) -> Vec<Setting> {
    let setting = |sensors| Setting { gesture, sensors };
    if gesture == Gesture::Clench {
        let alone = |&Witness { channel, size_uv, usual_uv, .. }: &Witness| {
            setting(vec![Sensor { channel, threshold_uv: (size_uv * usual_uv).sqrt().max(size_uv / 3.0) }])
        };
        return witnesses.iter().map(alone).collect();
    }
    let mut pairs = Vec::new();
    for (index, one) in witnesses.iter().enumerate() {
        for other in witnesses[index + 1..].iter().filter(|other| other.channel != one.channel) {
            pairs.push((one.trace.iter().zip(&other.trace).map(|(a, b)| a * b).sum::<f64>(), vec![one, other]));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    // On one sensor, a slip or a glance to the side looks like a long blink.
    let alone = witnesses.iter().filter(|_| gesture == Gesture::DoubleBlink).map(|one| vec![one]);
    let groups = pairs.into_iter().take(MOST_PAIRS).map(|(_, pair)| pair).chain(alone);
    let at_share = |group: &[&Witness], share: f64| {
        setting(group.iter().map(|one| Sensor { channel: one.channel, threshold_uv: share * one.size_uv }).collect())
    };
    groups.flat_map(|group| BLINK_SHARES.map(|share| at_share(&group, share))).collect()
}
