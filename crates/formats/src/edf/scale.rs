//! Fits a channel into the 16 bits of EDF.

use std::ops::{Range, RangeInclusive};

use attune_signal::Recording;
use attune_signal::order::finite_quantile;
use ndarray::{ArrayView1, s};

const NUMBER_WIDTH: usize = 8;
const DIGITAL_MAX: f64 = i16::MAX as f64;
/// The widest bound that a header field can hold with its sign.
const PHYSICAL_MAX_UV: f64 = 9_999_998.0;
/// The usual change from one sample to the next keeps about this many steps, if clipping outliers can see to that.
const STEPS_PER_CHANGE: f64 = 16.0;
/// In interquartile ranges. What lies nearer than this to the quartiles, such as a drift, is no outlier.
const FENCE: f64 = 3.0;
const PROBED_SAMPLES: usize = 10_000;

/// Divides each channel that has no place on the head and is too large for EDF by a power of ten, and says so.
pub fn fit_ranges(recording: &mut Recording) -> Vec<String> {
    let (mut notes, received) = (Vec::new(), received(recording));
    for (name, mut row) in recording.channels.iter().zip(recording.samples_uv.rows_mut()) {
        let largest = largest_uv(&kept_uv(row.view(), &received));
        if largest > PHYSICAL_MAX_UV && attune_signal::montage::standard_name(name).is_none() {
            let divisor = 10f64.powf((largest / PHYSICAL_MAX_UV).log10().ceil());
            row.mapv_inplace(|value| (f64::from(value) / divisor) as f32);
            notes.push(format!("{name} is too large for EDF, and is written divided by {divisor}."));
        }
    }
    notes
}

pub fn received(recording: &Recording) -> Vec<Range<usize>> {
    recording.runs().into_iter().filter(|run| run.1).map(|run| run.0).collect()
}

/// `value` with as many decimals as a header field holds, after `round` has been applied to the last of them.
pub fn fit(value: f64, round: fn(f64) -> f64) -> Option<(String, f64)> {
    let text = (0..NUMBER_WIDTH - 1).rev().find_map(|decimals| {
        let shift = 10f64.powi(decimals as i32);
        Some(format!("{:.decimals$}", round(value * shift) / shift)).filter(|text| text.len() <= NUMBER_WIDTH)
    })?;
    let fitted: f64 = text.parse().ok()?;
    Some((fitted.to_string(), fitted))
}

/// From the lowest to the highest value that is no outlier; `None` if no value is a number.
fn kept_uv(row: ArrayView1<f32>, received: &[Range<usize>]) -> Option<RangeInclusive<f64>> {
    let values = || received.iter().flat_map(|run| row.slice(s![run.clone()])).map(|&value| f64::from(value));
    let finite = || values().filter(|value| value.is_finite());
    let stride = (row.len() / PROBED_SAMPLES) | 1;
    let probed: Vec<f64> = finite().step_by(stride).collect();
    let [low, high] = [finite_quantile(probed.iter().copied(), 0.25)?, finite_quantile(probed, 0.75)?];
    let changes = finite().zip(finite().skip(1)).map(|(a, b)| (b - a).abs()).filter(|change| *change > 0.0);
    let change = finite_quantile(changes.step_by(stride), 0.5).unwrap_or(0.0);
    let margin = (FENCE * (high - low)).max(DIGITAL_MAX * change / STEPS_PER_CHANGE);
    let within = finite().filter(|value| (low - margin..=high + margin).contains(value));
    let (low, high) = within.fold((low, high), |(low, high), value| (low.min(value), high.max(value)));
    Some(low..=high)
}

fn largest_uv(kept_uv: &Option<RangeInclusive<f64>>) -> f64 {
    kept_uv.as_ref().map_or(0.0, |kept| kept.start().abs().max(kept.end().abs()))
}

pub struct Scale {
    pub bounds: [String; 2],
    /// `None` for a channel with no value at all, which is written flat.
    pub kept_uv: Option<RangeInclusive<f64>>,
    middle_uv: f64,
    steps_per_uv: f64,
}

impl Scale {
    /// `None` if the header cannot hold its bounds.
    pub(crate) fn covering(row: ArrayView1<f32>, received: &[Range<usize>]) -> Option<Self> {
        let kept_uv = Some(kept_uv(row, received)).filter(|kept_uv| largest_uv(kept_uv) <= PHYSICAL_MAX_UV)?;
        let (low, high) = kept_uv.clone().map_or((0.0, 0.0), RangeInclusive::into_inner);
        let margin = if low == high { 1.0 } else { 0.0 };
        let (low, high) = (fit(low - margin, f64::floor)?, fit(high + margin, f64::ceil)?);
        let (middle_uv, steps_per_uv) = ((low.1 + high.1) / 2.0, 2.0 * DIGITAL_MAX / (high.1 - low.1));
        Some(Self { bounds: [low.0, high.0], kept_uv, middle_uv, steps_per_uv })
    }

    /// The row in steps, and then its last value for ever. A missing value repeats the one before it.
    pub fn digital<'a>(&'a self, row: ArrayView1<'a, f32>) -> impl Iterator<Item = i16> + 'a {
        let first_uv = row.iter().copied().find(|value| value.is_finite()).unwrap_or(0.0);
        row.into_iter().chain(std::iter::repeat(&f32::NAN)).scan(first_uv, |held_uv, &value_uv| {
            if value_uv.is_finite() {
                *held_uv = value_uv;
            }
            let steps = (f64::from(*held_uv) - self.middle_uv) * self.steps_per_uv;
            Some(steps.round().clamp(-DIGITAL_MAX, DIGITAL_MAX) as i16)
        })
    }
}
