//! Empirical mode decomposition (Huang et al., 1998).

use super::Samples;

const N_MODES: usize = 4;
const SIFTINGS: usize = 6;

/// The natural cubic spline through the signal's peaks, held level out to its ends. `None` without two peaks.
fn envelope(signal: &[f32], is_above: fn(f32, f32) -> bool) -> Option<Vec<f32>> {
    let last = signal.len().checked_sub(1)?;
    let peaks = (1..last).filter(|&at| is_above(signal[at], signal[at - 1]) && !is_above(signal[at + 1], signal[at]));
    let mut knots: Vec<(usize, f32)> = peaks.map(|at| (at, signal[at])).collect();
    let [(_, first_height), .., (_, last_height)] = knots[..] else { return None };
    knots.insert(0, (0, first_height));
    knots.push((last, last_height));

    let width = |at: usize| (knots[at + 1].0 - knots[at].0) as f32;
    let slope = |at: usize| (knots[at + 1].1 - knots[at].1) / width(at);
    // The tridiagonal system of the curvatures, eliminated forward and solved backward.
    let (mut carried, mut curvatures) = (vec![0.0; knots.len()], vec![0.0; knots.len()]);
    for at in 1..knots.len() - 1 {
        let pivot = 2.0 * (width(at - 1) + width(at)) - width(at - 1) * carried[at - 1];
        carried[at] = width(at) / pivot;
        curvatures[at] = (6.0 * (slope(at) - slope(at - 1)) - width(at - 1) * curvatures[at - 1]) / pivot;
    }
    for at in (1..knots.len() - 1).rev() {
        curvatures[at] -= carried[at] * curvatures[at + 1];
    }
    let mut heights = Vec::with_capacity(signal.len());
    for at in 0..knots.len() - 1 {
        heights.extend((0..knots[at + 1].0 - knots[at].0).map(|step| {
            let ahead = step as f32 / width(at);
            let bend = (2.0 - ahead) * curvatures[at] + (1.0 + ahead) * curvatures[at + 1];
            knots[at].1 + step as f32 * slope(at) - ahead * (1.0 - ahead) * bend * width(at).powi(2) / 6.0
        }));
    }
    heights.push(last_height);
    Some(heights)
}

/// The fastest oscillation: what is left once the mean of the two envelopes has been taken away a few times.
fn sifted(signal: &[f32]) -> Vec<f32> {
    let mut mode = signal.to_vec();
    for _ in 0..SIFTINGS {
        let Some((upper, lower)) = envelope(&mode, |a, b| a > b).zip(envelope(&mode, |a, b| a < b)) else { break };
        mode.iter_mut().enumerate().for_each(|(at, sample)| *sample -= (upper[at] + lower[at]) / 2.0);
    }
    mode
}

/// The modes from the fastest down, and then what remains. They sum to the trial.
pub fn modes(samples: &Samples) -> Vec<Samples> {
    let (mut modes, mut rest) = (Vec::new(), samples.clone());
    for _ in 0..N_MODES {
        let rows: Vec<Vec<f32>> = rest.rows().into_iter().map(|row| sifted(&row.to_vec())).collect();
        let mode = Samples::from_shape_fn(samples.dim(), |(channel, at)| rows[channel][at]);
        rest -= &mode;
        modes.push(mode);
    }
    modes.push(rest);
    modes
}
