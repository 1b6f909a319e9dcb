//! A new trial from several real ones, in the class of the one at `at`.

use attune_calibrate::Visit;
use attune_signal::order::ranking;
use attune_signal::random::Random;
use attune_signal::{Response, Task};
use rand::RngExt;

use super::Samples;
use super::fourier::Spectra;

const N_SEGMENTS: usize = 8;
const BAND_HZ: f64 = 4.0;
const N_NEIGHBOURS: usize = 3;

fn classmates(real: &Visit, at: usize) -> Vec<usize> {
    (0..real.classes.len()).filter(|&other| real.classes[other] == real.classes[at]).collect()
}

fn any_classmate(real: &Visit, at: usize, random: &mut Random) -> usize {
    let classmates = classmates(real, at);
    classmates[random.random_range(0..classmates.len())]
}

pub(crate) fn in_time(real: &Visit, at: usize, random: &mut Random) -> Samples {
    let sources: Vec<&Samples> =
        (0..N_SEGMENTS).map(|_| &real.trials[any_classmate(real, at, random)].samples_uv).collect();
    Samples::from_shape_fn(sources[0].dim(), |index| sources[index.1 * N_SEGMENTS / sources[0].ncols()][index])
}

pub(crate) fn in_frequency(real: &Visit, at: usize, task: Task, random: &mut Random) -> Samples {
    let mut joined = Spectra::new(&real.trials[at].samples_uv, task, BAND_HZ);
    for band in 0..joined.n_bands() {
        joined.copy_band(&Spectra::new(&real.trials[any_classmate(real, at, random)].samples_uv, task, BAND_HZ), band);
    }
    joined.samples()
}

/// `modes` holds those of each real trial.
pub(crate) fn in_modes(real: &Visit, modes: &[Vec<Samples>], at: usize, random: &mut Random) -> Samples {
    (0..modes[at].len())
        .fold(Samples::zeros(modes[at][0].dim()), |sum, mode| sum + &modes[any_classmate(real, at, random)][mode])
}

/// `share` of the way from one trial to another.
fn between(from: &Samples, to: &Samples, share: f32, task: Task) -> Samples {
    let blend = from * (1.0 - share) + to * share;
    if task.response() == Response::Evoked {
        return blend;
    }
    // Rhythms of unrelated phase partly cancel, and lost power is what imagery looks like.
    let power = |samples: &Samples| samples.iter().map(|sample| sample * sample).sum::<f32>();
    let gain = (((1.0 - share) * power(from) + share * power(to)) / power(&blend).max(f32::MIN_POSITIVE)).sqrt();
    blend * gain
}

/// Learners take no soft label, so the other trial's share stays under a half.
pub fn mixup(real: &Visit, at: usize, task: Task, random: &mut Random) -> Samples {
    let other = &real.trials[random.random_range(0..real.trials.len())];
    between(&real.trials[at].samples_uv, &other.samples_uv, 0.5 * random.random::<f32>().powi(2), task)
}

pub fn smote(real: &Visit, at: usize, task: Task, random: &mut Random) -> Samples {
    let own = &real.trials[at].samples_uv;
    let others: Vec<&Samples> = classmates(real, at)
        .into_iter()
        .filter(|&other| other != at)
        .map(|other| &real.trials[other].samples_uv)
        .collect();
    if others.is_empty() {
        return own.clone();
    }
    let nearness = |other: &&Samples| -own.iter().zip(other.iter()).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>();
    let nearest = ranking(&others.iter().map(nearness).collect::<Vec<f64>>());
    between(own, others[nearest[random.random_range(0..nearest.len().min(N_NEIGHBOURS))]], random.random(), task)
}
