//! Sorts donors into strong, medium and weak by their P3 (Song et al., 2021).

use std::ops::Range;
use std::str::FromStr;

use attune_signal::order::median;
use attune_signal::score::most_likely;
use attune_signal::{Task, Trial};
use ndarray::{Array1, Array2, Axis, s};

use crate::Donor;

/// Where the P3 peaks.
const WINDOW_S: (f64, f64) = (0.25, 0.6);
const LARGEST_LAG_S: f64 = 0.08;
const ALIGNMENT_ROUNDS: usize = 3;
/// In medians of a channel's magnitude, so that one blink cannot make a donor strong.
const CLIP: f32 = 6.0;

type Epoch = Array2<f32>;

/// What the donors are clustered by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// The size of the response at each channel, against that channel's noise.
    Map,
    /// Of the mean target response.
    Energy,
    /// That energy over the energy of the mean response to other flashes.
    EnergyRatio,
    /// That energy over the energy of what single targets differ from it by.
    SignalToNoise,
}

impl FromStr for Criterion {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        match text {
            "p3-map" => Ok(Self::Map),
            "energy" => Ok(Self::Energy),
            "energy-ratio" => Ok(Self::EnergyRatio),
            "snr" => Ok(Self::SignalToNoise),
            _ => Err(()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Strong,
    Medium,
    Weak,
}

/// What one donor's targets add to their response to any flash, after their latencies were aligned.
#[derive(Clone, Debug)]
pub struct Response {
    /// Each channel at the peak.
    pub map_uv: Vec<f64>,
    pub n_targets: usize,
    sizes: Vec<f64>,
    energy: f64,
    other_energy: f64,
    noise_energy: f64,
}

impl Response {
    /// `None` unless the donor has trials of both classes.
    pub fn of(donor: &Donor, target: usize) -> Option<Self> {
        let labelled: Vec<(&Trial, usize)> = donor.visits.iter().flat_map(|visit| visit.labelled()).collect();
        let epochs = clipped(labelled.iter().map(|(trial, _)| trial.samples_uv.clone()).collect());
        let of_class = |is_target: bool| -> Vec<Epoch> {
            let kept = epochs.iter().zip(&labelled).filter(|(_, (_, class))| (*class == target) == is_target);
            kept.map(|(epoch, _)| epoch.clone()).collect()
        };
        let (unaligned, others) = (of_class(true), of_class(false));
        let other = mean(&others)?;
        let targets = align_latencies(&unaligned.iter().map(|epoch| epoch - &other).collect::<Vec<Epoch>>());
        let response = mean(&targets)?;
        let window = window(response.ncols());
        // A sum over the channels would be zero against their average.
        let power = |sample: usize| f64::from(response.column(sample).dot(&response.column(sample)));
        let over_head: Vec<f64> = window.clone().map(power).collect();
        let energy = |epoch: &Epoch| f64::from(epoch.iter().map(|value| value * value).sum::<f32>());
        Some(Self {
            map_uv: response.column(window.start + most_likely(&over_head)).iter().copied().map(f64::from).collect(),
            n_targets: targets.len(),
            sizes: sizes(&unaligned, &others),
            energy: energy(&response),
            other_energy: energy(&other),
            noise_energy: targets.iter().map(|epoch| energy(&(epoch - &response))).sum::<f64>() / targets.len() as f64,
        })
    }

    pub fn features(&self, criterion: Criterion) -> Vec<f64> {
        let over = |energy: f64| if energy > 0.0 { self.energy / energy } else { 0.0 };
        match criterion {
            Criterion::Map => self.sizes.clone(),
            Criterion::Energy => vec![self.energy],
            Criterion::EnergyRatio => vec![over(self.other_energy)],
            Criterion::SignalToNoise => vec![over(self.noise_energy)],
        }
    }
}

/// For each channel, the root of the power of the difference between the classes, in deviations of its signal.
///
/// Noise has power too, and the more so once it is aligned. So each trial is multiplied only with the others.
fn sizes(targets: &[Epoch], others: &[Epoch]) -> Vec<f64> {
    let (n_channels, len) = targets[0].dim();
    let moments = |epochs: &[Epoch], at: (usize, usize)| {
        let values = Array1::from_iter(epochs.iter().map(|epoch| f64::from(epoch[at])));
        (values.sum() / epochs.len() as f64, values.var(0.0))
    };
    let size = |channel: usize| {
        let (mut power, mut noise) = (0.0, 1e-30);
        for sample in window(len) {
            let [(target, its), (other, theirs)] = [targets, others].map(|epochs| moments(epochs, (channel, sample)));
            let error = |variance: f64, epochs: &[Epoch]| variance / (epochs.len() - 1).max(1) as f64;
            power += (target - other).powi(2) - error(its, targets) - error(theirs, others);
            noise += theirs;
        }
        (power.abs() / noise).sqrt().copysign(power)
    };
    (0..n_channels).map(size).collect()
}

/// The samples of [`WINDOW_S`], or the last one of a trial that ends before it.
fn window(len: usize) -> Range<usize> {
    let sample = |time_s: f64| (time_s * Task::P300.rate_hz()) as usize;
    sample(WINDOW_S.0).min(len - 1)..sample(WINDOW_S.1).min(len)
}

fn mean(epochs: &[Epoch]) -> Option<Epoch> {
    let (first, rest) = epochs.split_first()?;
    Some(rest.iter().fold(first.clone(), |sum, epoch| sum + epoch) / epochs.len() as f32)
}

fn clipped(mut epochs: Vec<Epoch>) -> Vec<Epoch> {
    for channel in 0..epochs.first().map_or(0, Epoch::nrows) {
        let sizes = epochs.iter().flat_map(|epoch| epoch.row(channel)).map(|value| value.abs());
        let limit = CLIP * median(sizes).unwrap_or(0.0);
        epochs.iter_mut().for_each(|epoch| epoch.row_mut(channel).mapv_inplace(|value| value.max(-limit).min(limit)));
    }
    epochs
}

/// Moves each epoch in time to where it best matches the mean of the others (Woody, 1967).
pub fn align_latencies(epochs: &[Epoch]) -> Vec<Epoch> {
    let (mut aligned, Some(mean)) = (epochs.to_vec(), mean(epochs)) else { return Vec::new() };
    let (window, mut sum) = (window(mean.ncols()), mean * epochs.len() as f32);
    let largest = (LARGEST_LAG_S * Task::P300.rate_hz()) as isize;
    let mut lags: Vec<isize> = (-largest..=largest).collect();
    // A tie goes to the smallest move.
    lags.sort_by_key(|lag| lag.abs());
    for index in (0..ALIGNMENT_ROUNDS).flat_map(|_| 0..epochs.len()) {
        sum -= &aligned[index];
        let last = sum.ncols() - 1;
        let moved = |lag: isize| {
            let samples: Vec<usize> = (0..=last).map(|sample| sample.saturating_add_signed(lag).min(last)).collect();
            epochs[index].select(Axis(1), &samples)
        };
        let agreement = |lag: &isize| f64::from((moved(*lag) * &sum).slice(s![.., window.clone()]).sum());
        aligned[index] = moved(lags[most_likely(&lags.iter().map(agreement).collect::<Vec<_>>())]);
        sum += &aligned[index];
    }
    aligned
}

/// The amplitude that ranks donors and groups.
pub fn strength(features: &[f64]) -> f64 {
    features.iter().sum::<f64>() / features.len() as f64
}

/// Each donor's group, by k-means. With fewer than three donors there are fewer groups, starting from the strong one.
pub fn groups(features: &[Vec<f64>]) -> Vec<Group> {
    let mut ranked: Vec<&Vec<f64>> = features.iter().collect();
    ranked.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
    let n_groups = features.len().min(3);
    let mut centres: Vec<Vec<f64>> =
        (0..n_groups).map(|group| ranked[(2 * group + 1) * ranked.len() / (2 * n_groups)].clone()).collect();
    let mut members = Vec::new();
    for _ in 0..20 {
        centres.sort_by(|a, b| strength(b).total_cmp(&strength(a)));
        let nearest = |point: &Vec<f64>| {
            let nearness = |centre: &Vec<f64>| -centre.iter().zip(point).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
            most_likely(&centres.iter().map(nearness).collect::<Vec<_>>())
        };
        members = features.iter().map(nearest).collect();
        for (group, centre) in centres.iter_mut().enumerate().filter(|(group, _)| members.contains(group)) {
            let own = || features.iter().zip(&members).filter(|(_, member)| **member == group);
            for (axis, value) in centre.iter_mut().enumerate() {
                *value = own().map(|(point, _)| point[axis]).sum::<f64>() / own().count() as f64;
            }
        }
    }
    members.into_iter().map(|group| [Group::Strong, Group::Medium, Group::Weak][group]).collect()
}
