//! The rate and the gaps of a table, from its time stamps and its counter.

use super::layout::is_unix_time;

/// The rates of EEG. They span less than a factor of 1000, so only one unit of time can give one of them.
const PLAUSIBLE_HZ: std::ops::Range<f64> = 20.0..20_000.0;
pub const COMMON_RATES_HZ: [f64; 16] = [
    100.0, 125.0, 128.0, 160.0, 200.0, 220.0, 250.0, 256.0, 300.0, 500.0, 512.0, 600.0, 1000.0, 1024.0, 2000.0, 2048.0,
];
/// Times of arrival bunch up by as much as a second with nothing lost.
const PAUSE_S: f64 = 1.5;
/// Clocks in text start again after an hour, half a day or a day.
const CLOCK_PERIODS_S: [f64; 3] = [3600.0, 43_200.0, 86_400.0];

pub struct Stamps {
    /// From each row to the next.
    steps_s: Vec<f64>,
    /// A longer step is a gap.
    longest_step_s: f64,
    pub unit_s: f64,
    pub rate_hz: f64,
    /// How far off `rate_hz` may be, as a fraction, given how the stamps scatter.
    pub uncertainty: f64,
    /// Whether the stamps are those of sampling, and not of arrival.
    pub is_even: bool,
}

fn median(values: &[f64]) -> Option<f64> {
    let mut values: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

impl Stamps {
    /// `None` where the times say nothing of the rate, as when a spreadsheet has rounded them all to one value.
    pub fn measure(times: &[f64], unit_s: Option<f64>) -> Option<Self> {
        let first = *times.iter().find(|time| time.is_finite() && **time != 0.0)?;
        // Among Unix times, a zero is a stamp that was never set.
        let stamp = |time: f64| if time == 0.0 && is_unix_time(first) { f64::NAN } else { time };
        let steps: Vec<f64> = times.windows(2).map(|pair| stamp(pair[1]) - stamp(pair[0])).collect();
        let units_s = [1.0, 1e-3, 1e-6, 1e-9];
        let unix_unit_s = units_s.into_iter().find(|unit_s| is_unix_time(first) && first * unit_s < 5e9);
        if let Some(unit_s) = unix_unit_s.or(unit_s) {
            return Self::in_unit(&steps, unit_s);
        }
        // Steps of exactly one may count samples as well as milliseconds.
        let is_counter = median(&steps) == Some(1.0);
        let mut readings = units_s.into_iter().filter_map(|unit_s| Self::in_unit(&steps, unit_s));
        readings.find(|stamps| PLAUSIBLE_HZ.contains(&stamps.rate_hz) && !is_counter)
    }

    fn in_unit(steps: &[f64], unit_s: f64) -> Option<Self> {
        let unwrapped = |step_s: f64| {
            CLOCK_PERIODS_S
                .iter()
                .map(|period_s| step_s + period_s)
                .find(|step_s| (0.0..PAUSE_S).contains(step_s))
                .unwrap_or(step_s)
        };
        let steps_s: Vec<f64> = steps.iter().map(|step| unwrapped(step * unit_s)).collect();
        let usual_s = median(&steps_s)?;
        let is_usual = |step_s: &&f64| (**step_s - usual_s).abs() < 0.51 * usual_s;
        let is_even = 20 * steps_s.iter().filter(is_usual).count() >= 19 * steps_s.len();
        let longest_step_s = if is_even { 1.6 * usual_s } else { PAUSE_S.max(10.0 * usual_s) };
        // Even stamps may still step back where a recorder has corrected its clock.
        let counted = || steps_s.iter().filter(|step_s| step_s.abs() <= longest_step_s);
        let (count, total_s) = (counted().count() as f64, counted().sum::<f64>());
        let scatter_s = counted().map(|step_s| (step_s - total_s / count).abs()).fold(0.0, f64::max);
        let (rate_hz, uncertainty) = (count / total_s, 2.0 * scatter_s / total_s);
        (total_s > 0.0 && rate_hz.is_finite()).then_some(Self {
            steps_s,
            longest_step_s,
            unit_s,
            rate_hz,
            uncertainty,
            is_even,
        })
    }

    /// Where stamps of arrival fall behind `rate_hz` for good, and by how many samples. None if that could be a slow clock.
    pub fn losses(&self, rate_hz: f64) -> Vec<(usize, f64)> {
        const SLOW_CLOCK: f64 = 0.95;
        /// Losses are gathered up to this, since arrivals scatter by less.
        const LEAST_S: f64 = 0.05;
        if !(0.5..SLOW_CLOCK).contains(&(self.rate_hz / rate_hz)) {
            return Vec::new();
        }
        let lag = |lag_s: &mut f64, step_s: &f64| {
            *lag_s += if step_s.is_finite() { step_s - rate_hz.recip() } else { 0.0 };
            Some(*lag_s)
        };
        let mut lags_s: Vec<f64> = self.steps_s.iter().scan(0.0, lag).collect();
        // A late arrival is caught up with, and a loss is not.
        (1..lags_s.len()).rev().for_each(|row| lags_s[row - 1] = lags_s[row - 1].min(lags_s[row]));
        let (mut losses, mut counted_s) = (Vec::new(), lags_s.first().copied().unwrap_or(0.0));
        for (row, lag_s) in (1..).zip(lags_s) {
            if lag_s - counted_s >= LEAST_S {
                let lost = ((lag_s - counted_s) * rate_hz).round();
                losses.push((row, lost));
                counted_s += lost / rate_hz;
            }
        }
        losses
    }

    /// The one of `rates_hz` that is nearest, if it is within `tolerance`, a fraction.
    pub fn nearest(&self, rates_hz: &[f64], tolerance: f64) -> Option<f64> {
        let error = |rate_hz: &f64| (rate_hz / self.rate_hz).ln().abs();
        rates_hz
            .iter()
            .copied()
            .min_by(|a, b| error(a).total_cmp(&error(b)))
            .filter(|rate_hz| error(rate_hz) <= tolerance)
    }
}

/// Each row that does not follow the one before it, with how many samples are missing between them.
pub fn gaps(stamps: Option<&Stamps>, counts: &[f64], rate_hz: f64) -> Vec<(usize, f64)> {
    let mut gaps = std::collections::BTreeMap::from_iter(lost_by_counter(counts));
    // Stamps that disagree with the rate say nothing about gaps either.
    if let Some(stamps) = stamps.filter(|stamps| stamps.nearest(&[rate_hz], 0.3).is_some()) {
        let is_pause = |step_s: f64| step_s > stamps.longest_step_s || step_s < -PAUSE_S;
        let pauses = (1..).zip(&stamps.steps_s).filter(|(_, step_s)| is_pause(**step_s));
        gaps.extend(pauses.map(|(row, step_s)| (row, (step_s * rate_hz - 1.0).round().max(1.0))));
    }
    gaps.into_iter().collect()
}

fn lost_by_counter(counts: &[f64]) -> Vec<(usize, f64)> {
    let wraps = counts.iter().all(|&count| count < 256.0);
    let steps: Vec<f64> = counts
        .windows(2)
        .map(|pair| if wraps { (pair[1] - pair[0]).rem_euclid(256.0) } else { pair[1] - pair[0] })
        .collect();
    let is_steady =
        |usual: &f64| *usual >= 1.0 && 10 * steps.iter().filter(|&step| step == usual).count() >= 9 * steps.len();
    let Some(usual) = median(&steps).filter(is_steady) else { return Vec::new() };
    (1..)
        .zip(steps)
        .filter(|(_, step)| *step >= 2.0 * usual)
        .map(|(row, step)| (row, (step / usual).floor() - 1.0))
        .collect()
}
