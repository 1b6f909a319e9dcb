//! Finds how a person's gesture shows, from a quiet spell and a few cues.

use std::fmt;
use std::ops::Range;

use ndarray::ArrayView2;

use super::{CLENCH_S, Gesture, Setting, Switch, Trace};

/// Teaching takes this long a quiet spell, and then this many cues of this length.
pub const QUIET_S: f64 = 6.0;
pub const CUES: usize = 3;
pub const CUE_S: f64 = 3.0;
pub const TEACHING_S: f64 = QUIET_S + CUES as f64 * CUE_S;
/// How far a gesture must stand above the usual size of its trace.
const LEAST_BLINK: f64 = 6.0;
const LEAST_CLENCH: f64 = 2.5;
/// Thresholds for blinks, as shares of the cued ones. The highest that works keeps most ordinary blinks out.
const BLINK_SHARES: [f64; 2] = [0.6, 0.5];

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

impl CueSchedule {
    /// The clearest setting that trips after every cue, and never in the quiet. `samples_uv` is channels x samples.
    pub fn teach(&self, gesture: Gesture, samples_uv: ArrayView2<f32>, rate_hz: f64) -> Result<Setting, Untaught> {
        let mut candidates: Vec<(f64, Setting)> = Vec::new();
        for (channel, row) in samples_uv.rows().into_iter().enumerate() {
            let mut trace = Trace::new(gesture, rate_hz);
            let trace: Vec<f64> = row.iter().map(|&sample| trace.step(sample)).collect();
            for sign in if gesture == Gesture::Clench { &[1.0][..] } else { &[1.0, -1.0] } {
                let signed: Vec<f64> = trace.iter().map(|value| sign * value).collect();
                let found = self.thresholds_uv(gesture, &signed, rate_hz).into_iter().flatten();
                candidates.extend(
                    found.map(|(clarity, size_uv)| {
                        (clarity, Setting { gesture, channel, threshold_uv: sign * size_uv })
                    }),
                );
            }
        }
        candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut fault = Untaught::NotSeen;
        for (_, setting) in candidates {
            let mut switch = Switch::new(setting, rate_hz);
            let row = samples_uv.row(setting.channel);
            let trips_s: Vec<f64> =
                (0..row.len()).filter(|&at| switch.step(row[at])).map(|at| at as f64 / rate_hz).collect();
            let trips_in = |span: &Range<f64>| trips_s.iter().any(|at_s| span.contains(at_s));
            match (self.cues.iter().all(trips_in), trips_in(&self.quiet)) {
                (true, false) => return Ok(setting),
                (true, true) => fault = Untaught::TripsAtRest,
                (false, _) => {}
            }
        }
        Err(fault)
    }

    /// How clear the gesture is in this trace, with each threshold to try.
    fn thresholds_uv(&self, gesture: Gesture, trace: &[f64], rate_hz: f64) -> Option<Vec<(f64, f64)>> {
        let sorted = |span: &Range<f64>, of: fn(f64) -> f64| {
            let at = |time_s: f64| ((time_s * rate_hz) as usize).min(trace.len());
            let mut values: Vec<f64> = trace[at(span.start)..at(span.end)].iter().copied().map(of).collect();
            values.sort_by(|a, b| b.total_cmp(a));
            values
        };
        let quiet = sorted(&self.quiet, f64::abs);
        let usual_uv = quiet.get(quiet.len() / 2)?.max(0.1);
        // What the trace reaches for a moment, or holds for as long as a clench.
        let held_s = if gesture == Gesture::Clench { CLENCH_S } else { 0.05 };
        let sizes = self.cues.iter().map(|cue| sorted(cue, |value| value).get((held_s * rate_hz) as usize).copied());
        let size_uv = sizes.collect::<Option<Vec<f64>>>()?.into_iter().reduce(f64::min)?;
        let (least, thresholds_uv) = match gesture {
            Gesture::DoubleBlink => (LEAST_BLINK, BLINK_SHARES.map(|share| share * size_uv).to_vec()),
            Gesture::Clench => (LEAST_CLENCH, vec![(size_uv * usual_uv).sqrt().max(size_uv / 3.0)]),
        };
        let clarity = size_uv / usual_uv;
        (clarity >= least).then(|| thresholds_uv.into_iter().map(|threshold_uv| (clarity, threshold_uv)).collect())
    }
}
