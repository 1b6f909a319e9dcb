//! A stretch of a recording, thinned for drawing.

use std::ops::Range;

use attune_messages::files::Excerpt;
use attune_signal::Recording;
use attune_signal::order::finite_quantile;

/// Each gives its lowest and its highest value, so that no spike is thinned away.
const COLUMNS: usize = 700;
const MOST_MARKERS: usize = 200;

pub fn of(recording: &Recording, start_s: f64, span_s: f64, channels: Range<usize>) -> Excerpt {
    let index = |time_s: f64| ((time_s * recording.rate_hz) as usize).min(recording.n_samples());
    let span = index(start_s)..index(start_s + span_s);
    let (start_s, span_s) = (span.start as f64 / recording.rate_hz, span.len() as f64 / recording.rate_hz);
    let gaps: Vec<_> = recording.gaps.iter().filter(|gap| gap.start < span.end && gap.end > span.start).collect();

    let (mut traces_uv, mut reaches_uv) = (Vec::new(), Vec::new());
    for (name, row) in
        recording.channels.iter().zip(recording.samples_uv.rows()).take(channels.end).skip(channels.start)
    {
        let received = |at: usize| if gaps.iter().any(|gap| gap.contains(&at)) { f32::NAN } else { row[at] };
        let mut values = thinned(span.clone().map(received).collect());
        let centre = finite_quantile(values.iter().copied(), 0.5).unwrap_or(0.0);
        values.iter_mut().for_each(|value| *value -= centre);
        reaches_uv.extend(finite_quantile(values.iter().map(|value| value.abs()), 0.98).filter(|reach| *reach > 0.0));
        traces_uv.push((name.clone(), values));
    }
    let shown =
        recording.markers.iter().filter(|m| m.onset_s < start_s + span_s && m.onset_s + m.duration_s >= start_s);
    Excerpt {
        start_s,
        span_s,
        traces_uv,
        spacing_uv: round_up(2.0 * f64::from(finite_quantile(reaches_uv, 0.5).unwrap_or(25.0))),
        markers: shown.take(MOST_MARKERS).cloned().collect(),
    }
}

fn thinned(values: Vec<f32>) -> Vec<f32> {
    if values.len() <= 4 * COLUMNS {
        return values;
    }
    let extremes = |column: &[f32]| [f32::min, f32::max].map(|pick| column.iter().copied().fold(f32::NAN, pick));
    values.chunks(values.len() / COLUMNS).flat_map(extremes).collect()
}

/// To 1, 2 or 5 times a power of ten.
fn round_up(value: f64) -> f64 {
    let power = 10f64.powf(value.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|step| step * power >= value).unwrap_or(10.0) * power
}
