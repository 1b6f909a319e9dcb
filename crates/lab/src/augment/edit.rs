//! A new trial from one real one.

use std::ops::Range;

use attune_calibrate::imagery::physiology;
use attune_calibrate::{Error, Result, Setup, Visit};
use attune_signal::random::{Random, normal};
use attune_signal::{FLAT_UV, Response, Task, Trial, montage};
use rand::RngExt;

use super::Samples;

const CROPPED_SHARE: f64 = 0.75;
/// Of each channel's amplitude.
const NOISE: f32 = 0.2;
/// The deviation of the logarithm of the gain.
const GAIN_SPREAD: f64 = 0.1;

/// The signal from `offset` samples on, reflected wherever that would leave `window`.
fn reflected(samples: &Samples, window: Range<usize>, offset: isize) -> Samples {
    let len = window.len() as isize;
    Samples::from_shape_fn(samples.dim(), |(channel, at)| {
        let folded = (at as isize + offset - window.start as isize).rem_euclid(2 * len);
        samples[(channel, window.start + folded.min(2 * len - 1 - folded) as usize)]
    })
}

/// The window stays in its place, so a response keeps its latency.
pub(crate) fn cropped(samples: &Samples, random: &mut Random) -> Samples {
    let len = (CROPPED_SHARE * samples.ncols() as f64).ceil() as usize;
    let start = random.random_range(0..=samples.ncols() - len);
    reflected(samples, start..start + len, 0)
}

pub fn shifted(samples: &Samples, task: Task, random: &mut Random) -> Samples {
    let most_s = task.physiology().jitter_s;
    let steps = random.random_range(1..=(most_s * task.rate_hz()).round().max(1.0) as usize) as isize;
    reflected(samples, 0..samples.ncols(), if random.random() { steps } else { -steps })
}

pub fn noisy(samples: &Samples, random: &mut Random) -> Samples {
    let mut noisy = samples.clone();
    for mut row in noisy.rows_mut() {
        let spread = NOISE * row.std(0.0);
        row.map_inplace(|sample| *sample += spread * normal(random) as f32);
    }
    noisy
}

pub(crate) fn amplified(samples: &Samples, random: &mut Random) -> Samples {
    samples * (GAIN_SPREAD * normal(random)).exp() as f32
}

/// Every trial as a mirror would show it. Each electrode keeps its own usual amplitude.
pub fn mirrored(setup: &Setup, real: &Visit) -> Result<Visit> {
    let refuse = |needs: &str, has: &[String]| {
        Error::Unsuitable(format!("mirroring needs {needs}; these are {}", has.join(", ")))
    };
    let opposite = montage::mirror(&setup.channels)
        .ok_or_else(|| refuse("10-10 channels that each have their twin on the other side", &setup.channels))?;
    let classes = match setup.task.response() {
        Response::Rhythm if setup.task != attune_signal::Task::States => physiology::mirrored_classes(setup)
            .ok_or_else(|| {
                refuse("classes that name parts of the body, with left and right together", &setup.classes)
            })?,
        _ => (0..setup.classes.len()).collect(),
    };
    let amplitudes: Vec<Vec<f32>> = real.trials.iter().map(Trial::amplitudes_uv).collect();
    let usual: Vec<f32> = (0..opposite.len()).map(|channel| amplitudes.iter().map(|of| of[channel]).sum()).collect();
    let image = |trial: &Trial| {
        let sample = |(channel, at): (usize, usize)| {
            trial.samples_uv[(opposite[channel], at)] * (usual[channel] / usual[opposite[channel]].max(FLAT_UV))
        };
        Trial { samples_uv: Samples::from_shape_fn(trial.samples_uv.dim(), sample), onset_s: trial.onset_s }
    };
    Ok(Visit {
        trials: real.trials.iter().map(image).collect(),
        classes: real.classes.iter().map(|&class| classes[class]).collect(),
    })
}
