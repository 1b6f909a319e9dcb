//! The unit of a table that states none, by the size of its values.

use attune_signal::filter::Filter;

use crate::Unit;

/// Values like these are EEG in µV, and nothing plausible in another unit.
const SPREAD_UV: std::ops::Range<f64> = 1.0..1000.0;
const JUDGED_S: f64 = 10.0;
/// The filters ring for this long. A table that is not twice as long is judged as it is.
const SETTLING_S: f64 = 2.0;

/// Why the unit must be asked for, and the likeliest. `None` if these signals are plainly in µV.
pub fn doubt<'a>(signals: impl Iterator<Item = &'a Vec<f32>>, rate_hz: f64) -> Option<(Option<Unit>, String)> {
    let mut spreads: Vec<f64> = signals.map(|values| spread(values, rate_hz)).filter(|&spread| spread > 0.0).collect();
    spreads.sort_by(f64::total_cmp);
    let spread = spreads.get(spreads.len() / 2).filter(|spread| !SPREAD_UV.contains(spread))?;
    let likeliest = Unit::ALL.into_iter().find(|unit| SPREAD_UV.contains(&(spread * unit.microvolts())));
    Some((likeliest, format!("The file states no unit, and its values vary by about {spread:.1e}, unlike EEG in µV.")))
}

/// The standard deviation of the first few seconds, without drift and mains.
fn spread(values: &[f32], rate_hz: f64) -> f64 {
    let rate_hz = if rate_hz.is_finite() { rate_hz } else { 250.0 };
    let judged = values.iter().take((JUDGED_S * rate_hz) as usize + 2).map(|&value| f64::from(value));
    let mut values: Vec<f64> = judged.filter(|value| value.is_finite()).collect();
    let settling = (SETTLING_S * rate_hz) as usize;
    if rate_hz >= 50.0 && values.len() >= 2 * settling && values.iter().any(|value| *value != values[0]) {
        let mains = [50.0, 60.0].into_iter().filter(|&hz| 2.0 * hz < rate_hz);
        let band = Filter::band_pass(4, 2.0, (0.4 * rate_hz).min(35.0), rate_hz);
        let mut filter = mains.fold(band, |filter, hz| filter.then(Filter::notch(hz, 5.0, rate_hz)));
        filter.settle(values[0]);
        values = values.iter().map(|&value| filter.step(value)).skip(settling).collect();
    }
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}
