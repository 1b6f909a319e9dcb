//! Brings a stream's time stamps onto the recorder's clock, and takes their jitter out.

use std::ops::Range;

use crate::pace::{self, LEAST_LOSS, Lags};
use crate::stamps::CLOCK_ERROR;

/// A larger step in an offset, or back in time, means that the sender's clock was reset.
const RESET_S: f64 = 1.0;
/// Offsets are measured every few seconds, so samples may lie this far outside their span.
const OFFSET_SLACK_S: f64 = 10.0;
/// A shorter stretch says less of its own pace than the whole stream does.
const SHORTEST_PACED_S: f64 = 10.0;
/// A sender that is far off its stated rate is paced by its program, which stumbles by up to this with nothing lost.
const STUMBLE_S: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Line {
    centre: (f64, f64),
    pub slope: f64,
}

impl Line {
    /// Least squares through points of x, y and weight.
    fn through(points: impl Iterator<Item = (f64, f64, f64)> + Clone) -> Self {
        let sum =
            |term: &dyn Fn(f64, f64) -> f64| points.clone().map(|(x, y, weight)| weight * term(x, y)).sum::<f64>();
        // Sums of raw time stamps would lose their last digits.
        let (x0, y0, _) = points.clone().next().unwrap_or_default();
        let total = sum(&|_, _| 1.0);
        let centre = (x0 + sum(&|x, _| x - x0) / total, y0 + sum(&|_, y| y - y0) / total);
        let slope = sum(&|x, y| (x - centre.0) * (y - centre.1)) / sum(&|x, _| (x - centre.0).powi(2));
        Self { centre, slope: if slope.is_finite() { slope } else { 0.0 } }
    }

    /// A Huber fit, since a busy network makes the odd offset far too large.
    fn robustly_through(points: &[(f64, f64)]) -> Self {
        const USUAL_ERROR_S: f64 = 1e-4;
        (0..20).fold(Self::through(points.iter().map(|&(x, y)| (x, y, 1.0))), |line, _| {
            Self::through(points.iter().map(move |&(x, y)| (x, y, 1.0 / (y - line.at(x)).abs().max(USUAL_ERROR_S))))
        })
    }

    pub fn at(self, x: f64) -> f64 {
        self.centre.1 + self.slope * (x - self.centre.0)
    }
}

/// Adds the offsets' trend to `times_s`, with a trend of its own after each reset of the sender's clock.
pub(crate) fn synchronise(times_s: &mut [f64], offsets: &[(f64, f64)]) {
    let offsets: Vec<_> =
        offsets.iter().copied().filter(|(time, offset)| time.is_finite() && offset.is_finite()).collect();
    let mut eras: Vec<_> = offsets.chunk_by(|a, b| b.0 >= a.0 && (b.1 - a.1).abs() < RESET_S).collect();
    // One wild measurement is no reset.
    if eras.iter().any(|era| era.len() > 2) {
        let last = eras.pop();
        eras = eras
            .iter()
            .enumerate()
            .filter(|(index, era)| *index == 0 || era.len() > 1)
            .map(|(_, era)| *era)
            .chain(last)
            .collect();
    }
    let trends: Vec<Line> = eras.iter().map(|era| Line::robustly_through(era)).collect();
    let distance_s = |era: &[(f64, f64)], time_s: f64| {
        ((era[0].0 - time_s).max(time_s - era[era.len() - 1].0) - OFFSET_SLACK_S).max(0.0)
    };
    let (mut era, mut previous_s) = (0, f64::MIN);
    for time_s in times_s.iter_mut().filter(|_| !eras.is_empty()) {
        let mut went_back = *time_s < previous_s - RESET_S;
        while let Some(next) = eras.get(era + 1) {
            let (here_s, there_s) = (distance_s(eras[era], *time_s), distance_s(next, *time_s));
            if there_s >= here_s && !std::mem::take(&mut went_back) {
                break;
            }
            (era, went_back) = (era + 1, false);
        }
        previous_s = *time_s;
        *time_s += trends[era].at(*time_s);
    }
}

/// Samples without a break, and the time of each by its number within them.
pub struct Stretch {
    pub samples: Range<usize>,
    pub time_s: Line,
}

/// A stretch ends where samples were lost, or where the clock was set back.
pub fn stretches(times_s: &[f64], nominal_rate_hz: f64) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    for times_s in times_s.chunk_by(|a, b| b - a >= -RESET_S) {
        let period_s = pace::period_s(times_s).unwrap_or(nominal_rate_hz.recip().min(RESET_S));
        let is_clocked = (period_s * nominal_rate_hz - 1.0).abs() < CLOCK_ERROR;
        let lags = Lags { times_s, period_s };
        let losses = lags.losses((LEAST_LOSS * period_s).max(if is_clocked { 0.0 } else { STUMBLE_S }));
        let (steady_s, first) = (lags.without_stalls_s(), stretches.last().map_or(0, |last| last.samples.end));
        let mut start = 0;
        for end in losses.iter().map(|loss| loss.next).chain([times_s.len()]) {
            let points = steady_s[start..end].iter().enumerate().map(|(index, &time_s)| (index as f64, time_s, 1.0));
            let mut time_s = Line::through(points);
            if !losses.is_empty() && ((end - start) as f64) * period_s < SHORTEST_PACED_S {
                time_s.slope = period_s;
            }
            stretches.push(Stretch { samples: first + start..first + end, time_s });
            start = end;
        }
    }
    stretches
}

/// The rate over all stretches, if they last at all.
pub fn measured_rate_hz(stretches: &[Stretch]) -> Option<f64> {
    let steps = |stretch: &Stretch| (stretch.samples.len() - 1) as f64;
    let duration_s: f64 = stretches.iter().map(|stretch| steps(stretch) * stretch.time_s.slope).sum();
    (duration_s > 0.0).then(|| stretches.iter().map(steps).sum::<f64>() / duration_s)
}
