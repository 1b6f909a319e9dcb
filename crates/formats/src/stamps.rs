//! The rate and the gaps of a table or an array, from its time stamps and its counter.

use std::collections::BTreeMap;

use attune_signal::order::finite_quantile;

use crate::pace::{self, LEAST_LOSS, Lags};

/// The rates of EEG. They span less than a factor of 1000, so only one unit of time can give one of them.
const PLAUSIBLE_HZ: std::ops::Range<f64> = 20.0..20_000.0;
pub(crate) const COMMON_RATES_HZ: [f64; 16] = [
    100.0, 125.0, 128.0, 160.0, 200.0, 220.0, 250.0, 256.0, 300.0, 500.0, 512.0, 600.0, 1000.0, 1024.0, 2000.0, 2048.0,
];
/// Times of arrival bunch up by as much as a second with nothing lost.
const PAUSE_S: f64 = 1.5;
/// Clocks in text start again after an hour, half a day or a day.
const CLOCK_PERIODS_S: [f64; 3] = [3600.0, 43_200.0, 86_400.0];
/// An amplifier's clock is off by less than this share, and 250 and 256 Hz differ by more.
pub(crate) const CLOCK_ERROR: f64 = 0.01;

/// A row that does not follow the one before it, and how many samples are missing between them.
pub type Gap = (usize, f64);

pub struct Stamps {
    /// From each row to the next.
    steps_s: Vec<f64>,
    pub unit_s: f64,
    /// Where no sample is lost.
    pub rate_hz: f64,
    /// How far off `rate_hz` may be, as a fraction, given how the stamps scatter.
    pub uncertainty: f64,
    /// Whether the stamps are those of sampling, and not of arrival.
    pub is_even: bool,
}

/// In seconds, milliseconds, microseconds or nanoseconds, between 2001 and 2128.
pub(crate) fn is_unix_time(value: f64) -> bool {
    [1.0, 1e3, 1e6, 1e9].iter().any(|per_s| (1e9..5e9).contains(&(value / per_s)))
}

impl Stamps {
    /// `None` where the times say nothing of the rate, as when a spreadsheet has rounded them all to one value.
    pub fn measure(times: &[f64], unit_s: Option<f64>) -> Option<Self> {
        let first = *times.iter().find(|time| time.is_finite() && **time != 0.0)?;
        // Among Unix times, a zero is a stamp that was never set.
        let is_set = |time: f64| time.is_finite() && (time != 0.0 || !is_unix_time(first));
        // A row with no stamp had arrived by the next that has one.
        let (mut steps, mut next) = (vec![f64::NAN; times.len() - 1], f64::NAN);
        for (row, &time) in times.iter().enumerate().rev() {
            let time = if is_set(time) { time } else { next };
            steps.get_mut(row).into_iter().for_each(|step| *step = next - time);
            next = time;
        }
        let units_s = [1.0, 1e-3, 1e-6, 1e-9];
        let unix_unit_s = units_s.into_iter().find(|unit_s| is_unix_time(first) && first * unit_s < 5e9);
        if let Some(unit_s) = unix_unit_s.or(unit_s) {
            return Self::in_unit(&steps, unit_s);
        }
        // Steps of exactly one may count samples as well as milliseconds.
        let is_counter = finite_quantile(steps.iter().copied(), 0.5) == Some(1.0);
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
        let usual_s = finite_quantile(steps_s.iter().copied(), 0.5)?;
        let is_usual = |step_s: &&f64| (**step_s - usual_s).abs() < 0.51 * usual_s;
        let is_even = 20 * steps_s.iter().filter(is_usual).count() >= 19 * steps_s.len();
        let longest_step_s = if is_even { (1.0 + LEAST_LOSS) * usual_s } else { PAUSE_S.max(10.0 * usual_s) };
        // Even stamps may still step back where a recorder has corrected its clock.
        let counted = || steps_s.iter().filter(|step_s| step_s.abs() <= longest_step_s);
        let rate_hz = counted().count() as f64 / counted().sum::<f64>();
        let mut stamps = Self { steps_s, unit_s, rate_hz, uncertainty: 0.0, is_even };
        (rate_hz > 0.0 && rate_hz.is_finite()).then_some(())?;

        // Losses are no part of the pace, nor of the scatter.
        let mut kept_s = stamps.steps_s.clone();
        if PLAUSIBLE_HZ.contains(&rate_hz) && stamps.jitters() {
            let times_s = stamps.times_s(&BTreeMap::new(), rate_hz);
            let period_s = pace::period_s(&times_s)?;
            let losses = Lags { times_s: &times_s, period_s }.losses(LEAST_LOSS * period_s);
            losses.iter().for_each(|loss| kept_s[loss.next - 1] = f64::NAN);
            stamps.rate_hz = period_s.recip();
        }
        kept_s.retain(|step_s| step_s.abs() <= longest_step_s);
        let scatter_s = kept_s.iter().map(|step_s| (step_s - stamps.rate_hz.recip()).abs()).fold(0.0, f64::max);
        Some(Self { uncertainty: 2.0 * scatter_s * stamps.rate_hz / kept_s.len().max(1) as f64, ..stamps })
    }

    /// Whether some long steps are made up for by short ones, so that no single step says much.
    fn jitters(&self) -> bool {
        let is_short = |step_s: &&f64| (-PAUSE_S..(1.0 - LEAST_LOSS) / self.rate_hz).contains(*step_s);
        !self.is_even || 1000 * self.steps_s.iter().filter(is_short).count() > self.steps_s.len()
    }

    /// From the first row, as if the clock had never been set back and `known` had not been lost.
    fn times_s(&self, known: &BTreeMap<usize, f64>, rate_hz: f64) -> Vec<f64> {
        let mut times_s = vec![0.0];
        for (row, &step_s) in (1..).zip(&self.steps_s) {
            let step_s = if step_s.is_finite() && step_s >= -PAUSE_S { step_s } else { rate_hz.recip() };
            times_s.push(times_s[row - 1] + step_s - known.get(&row).map_or(0.0, |lost| lost / rate_hz));
        }
        times_s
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

    pub(crate) fn agrees_with(&self, rate_hz: f64) -> bool {
        self.nearest(&[rate_hz], CLOCK_ERROR + self.uncertainty).is_some()
    }

    /// Whether these may be the arrivals from a device of that rate that loses samples all the time.
    pub(crate) fn may_trail(&self, rate_hz: f64) -> bool {
        !self.is_even && (0.55..1.0).contains(&(self.rate_hz / rate_hz))
    }

    /// The rate to offer where it must be asked for.
    pub(crate) fn likeliest_hz(&self) -> f64 {
        self.nearest(&COMMON_RATES_HZ, 0.05).unwrap_or(self.rate_hz.round())
    }

    /// Why a file that states this rate cannot be taken at its word.
    pub(crate) fn dispute(&self, stated_hz: f64) -> String {
        format!("The file states {stated_hz} Hz, but its time stamps give {:.1} Hz.", self.rate_hz)
    }
}

/// In order. `is_device_rate` says that `rate_hz` is beyond doubt, so that a slower pace means losses.
pub fn gaps(stamps: Option<&Stamps>, counts: &[f64], rate_hz: f64, is_device_rate: bool) -> Vec<Gap> {
    /// A counter shows every loss but those of whole turns, or of a link that it does not cover.
    const LEAST_UNCOUNTED_S: f64 = 0.05;
    let counted = lost_by_counter(counts);
    let least_s = if counted.is_some() { LEAST_UNCOUNTED_S } else { LEAST_LOSS / rate_hz };
    let mut gaps = counted.unwrap_or_default();
    let trails = |stamps: &Stamps| is_device_rate && stamps.may_trail(rate_hz) && !stamps.agrees_with(rate_hz);
    // Stamps that disagree with the rate say nothing about gaps either.
    if let Some(stamps) = stamps.filter(|stamps| trails(stamps) || stamps.nearest(&[rate_hz], 0.3).is_some()) {
        let times_s = stamps.times_s(&gaps, rate_hz);
        let measured_s = if stamps.jitters() { pace::period_s(&times_s) } else { Some(stamps.rate_hz.recip()) };
        let period_s = measured_s.filter(|_| !trails(stamps)).unwrap_or(rate_hz.recip());
        for loss in (Lags { times_s: &times_s, period_s }).losses(least_s) {
            *gaps.entry(loss.next).or_default() += (loss.duration_s / period_s).round().max(1.0);
        }
        for (row, _) in (1..).zip(&stamps.steps_s).filter(|(_, step_s)| **step_s < -PAUSE_S) {
            gaps.entry(row).or_insert(1.0);
        }
    }
    gaps.into_iter().collect()
}

/// `None` where the counter does not step steadily.
fn lost_by_counter(counts: &[f64]) -> Option<BTreeMap<usize, f64>> {
    let wraps = counts.iter().all(|&count| count < 256.0);
    let steps: Vec<f64> = counts
        .windows(2)
        .map(|pair| if wraps { (pair[1] - pair[0]).rem_euclid(256.0) } else { pair[1] - pair[0] })
        .collect();
    let is_steady =
        |usual: &f64| *usual >= 1.0 && 10 * steps.iter().filter(|&step| step == usual).count() >= 9 * steps.len();
    let usual = finite_quantile(steps.iter().copied(), 0.5).filter(is_steady)?;
    let jumps = (1..).zip(steps).filter(|(_, step)| *step >= 2.0 * usual);
    Some(jumps.map(|(row, step)| (row, (step / usual).floor() - 1.0)).collect())
}
