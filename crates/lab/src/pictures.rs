//! What alignment and spatial filters do, in numbers that can be drawn.

use attune_calibrate::align::Alignment;
use attune_calibrate::imagery::bank::Bank;
use attune_calibrate::imagery::csp;
use attune_calibrate::imagery::pipeline::{Front, Sample};
use attune_calibrate::{Donor, Setup, channels};
use attune_signal::Physiology;
use attune_signal::geometry::{self, Matrix, Vector};

use crate::examples::{column, columns, scatter, thinned};
use crate::instance::rcsp;

/// More would not be legible in a heat map.
const MOST_CHANNELS: usize = 8;
const MOST_MAP_CHANNELS: usize = 21;
const MOST_POINTS: usize = 40;

/// One covariance for each trial, of the channels that matter most to the task.
fn bank(setup: &Setup, most_channels: usize) -> Bank {
    let Physiology { band_hz, sites, .. } = *setup.task.physiology();
    Bank::new(setup, &[band_hz], 1).on_channels(channels::nearest(&setup.channels, &sites, most_channels))
}

fn names(setup: &Setup, bank: &Bank) -> Vec<String> {
    bank.channels().iter().map(|&at| setup.channels[at].clone()).collect()
}

/// Several people's trials, either raw or aligned.
pub struct View {
    pub channels: Vec<String>,
    /// For each person, the mean covariance of their first class.
    pub means: Vec<Matrix>,
    /// For each person, some trials along the two directions in which everyone's log covariances differ most.
    pub points: Vec<Vec<[f64; 2]>>,
}

/// Everyone needs a trial of every class.
pub fn view(setup: &Setup, people: &[&Donor], alignment: Alignment) -> View {
    let front = Front::new(bank(setup, MOST_CHANNELS), alignment);
    let (mut means, mut vectors) = (Vec::new(), Vec::<Vec<Vector>>::new());
    for person in people {
        let samples = front.donor_samples(person);
        means.push(csp::class_means(&samples, 0, 1).swap_remove(0));
        let shown = thinned(&samples, MOST_POINTS / setup.classes.len() + 1, |sample| sample.class.unwrap_or(0));
        vectors.push(shown.iter().map(|sample| geometry::vectorise(&geometry::log(&sample.covariances[0]))).collect());
    }
    let all = columns(vectors.iter().flatten());
    let (centre, (_, directions)) = (all.column_mean(), geometry::eigen(&scatter(&all)));
    let place = |vector: &Vector| {
        let along = directions.tr_mul(&(vector - &centre));
        [0, 1].map(|axis| along.get(axis).copied().unwrap_or(0.0))
    };
    let points = vectors.iter().map(|person| person.iter().map(place).collect()).collect();
    View { channels: names(setup, front.bank()), means, points }
}

/// For each class, how the source that it weakens most appears at each channel: its common spatial pattern.
///
/// With `donors`, the user's covariances are regularised toward theirs. The user needs a trial of every class.
pub fn patterns(setup: &Setup, user: &Donor, donors: &[&Donor]) -> Vec<Vec<(String, f64)>> {
    let (bank, n_classes) = (bank(setup, MOST_MAP_CHANNELS), setup.classes.len());
    let samples = |person: &Donor, alignment| Front::new(bank.clone(), alignment).donor_samples(person);
    let class_means = |person: &&Donor| csp::class_means(&samples(person, Alignment::Euclidean), 0, n_classes);
    let (mut means, theirs) = (class_means(&user), donors.iter().map(class_means).collect::<Vec<Vec<Matrix>>>());
    for (class, mean) in means.iter_mut().enumerate().filter(|_| !donors.is_empty()) {
        *mean = rcsp::regularised(mean, &theirs.iter().map(|donor| &donor[class]).collect::<Vec<&Matrix>>(), 0.5);
    }
    let raw: Vec<Sample> = samples(user, Alignment::None);
    let Some(raw_mean) = geometry::euclidean_mean(raw.iter().map(|sample| &sample.covariances[0])) else {
        return Vec::new();
    };
    let total: Matrix = means.iter().sum();
    let of_class = |mean: &Matrix| {
        let (_, filters) = geometry::generalised_eigen(mean, &total);
        let pattern = geometry::sqrt(&raw_mean) * (&total * column(&filters, filters.ncols() - 1));
        let peak = pattern[pattern.iamax()];
        names(setup, &bank).into_iter().zip(pattern.iter().map(|value| value / peak)).collect()
    };
    means.iter().map(of_class).collect()
}
