//! Physiology, corrected by the crowd and the donors, as a prior that is worth about ten of the user's own trials.

use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::montage;
use nalgebra::Dyn;

use super::bank::Bank;
use super::crowd::{self, Montage};
use super::physiology;
use super::pipeline::{CovarianceLearner, Front, Rule, Sample};
use super::tangent::{self, TangentModel};
use crate::align::Alignment;
use crate::classify::logistic::{self, Pull};
use crate::classify::{self, Example, Linear};
use crate::{Job, Problem, Result, Setup, channels};

/// Each band, and the log odds that physiology gives a unit of log power in it. The upper mu band is the most focal.
pub(super) const BANDS: [((f64, f64), f64); 5] =
    [((8.0, 10.5), 0.25), ((10.0, 13.0), 0.5), ((12.0, 16.0), 0.35), ((16.0, 22.0), 0.25), ((22.0, 30.0), 0.35)];
const N_WINDOWS: usize = 2;
/// Shorter trials get one window, since narrow bands need time.
const SHORTEST_SPLIT_S: f64 = 2.5;
pub(super) const SITES: [&str; 12] = ["C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4", "C1", "C2", "C5", "C6", "CPz"];
/// The weights of a covariance, by the covariances of a trial.
const CROWD_SHAPE: (usize, usize) = (crowd::SITES.len() * (crowd::SITES.len() + 1) / 2, BANDS.len() * N_WINDOWS);
/// People differ, so even thousands of donors' trials move physiology only so far; the user's move it freely.
const DONOR_PULL: Pull = Pull { weights: 300.0, biases: 300.0 };
const USER_PULL: Pull = Pull { weights: 5.0, biases: 50.0 };
/// The crowd is fitted with the donors' pull, which keeps its direction steady but leaves it too short.
const CROWD_GAIN: f64 = 1.7;
/// What a trial's mirror image counts as.
const MIRROR_WEIGHT: f64 = 0.3;
/// How much of a channel's freedom goes to its links with all the others, relative to its own power.
const LINK_VARIANCE: f64 = 0.8;

/// How to see a trial as if the head and the task were mirrored.
#[derive(Clone)]
struct Mirror {
    /// For each feature, the one that takes its place.
    features: Vec<usize>,
    classes: Vec<usize>,
}

impl Mirror {
    fn new(setup: &Setup, bank: &Bank) -> Option<Self> {
        let opposite =
            montage::mirror(&bank.channels().iter().map(|&at| setup.channels[at].clone()).collect::<Vec<String>>())?;
        let n = opposite.len();
        let pairs: Vec<(usize, usize)> = (0..n).flat_map(|a| (a..n).map(move |b| (a, b))).collect();
        let image = |&(a, b): &(usize, usize)| {
            pairs.iter().position(|&pair| pair == (opposite[a].min(opposite[b]), opposite[a].max(opposite[b])))
        };
        let one: Vec<usize> = pairs.iter().map(image).collect::<Option<_>>()?;
        let len = one.len();
        let features = (0..bank.n_covariances() * len).map(|at| at - at % len + one[at % len]).collect();
        Some(Self { features, classes: physiology::mirrored_classes(setup)? })
    }
}

#[derive(Clone)]
pub struct DonorPrior {
    setup: Setup,
    prior: Linear,
    /// Whether the prior says anything at all.
    informed: bool,
    /// For each feature, how freely its weight may move.
    freedom: Vector,
    mirror: Option<Mirror>,
}

impl DonorPrior {
    /// Those that it reads where there is no crowd.
    pub fn channels(setup: &Setup) -> Vec<usize> {
        channels::nearest(&setup.channels, &SITES, SITES.len())
    }

    pub fn prepare(problem: &Problem, job: &Job) -> Result<CovarianceLearner<Self>> {
        let (front, rule) = Self::with_donors(problem, job)?;
        Ok(CovarianceLearner::new(front, rule))
    }

    /// The file of [`crowd::PRIOR`], from donors on the crowd's sites whose classes are left and right.
    pub fn fit_crowd(problem: &Problem, job: &Job) -> Result<(String, Vec<u8>)> {
        let lateral = |donors| -> Result<Vector> {
            let weights = Self::with_donors(&Problem { donors, ..problem.alone() }, job)?.1.prior.weights;
            Ok((weights.column(1) - weights.column(0)) / 2.0)
        };
        let correction = lateral(problem.donors.clone())? - lateral(Vec::new())?;
        crowd::PRIOR.file(&correction.reshape_generic(Dyn(CROWD_SHAPE.0), Dyn(CROWD_SHAPE.1)))
    }

    fn with_donors(problem: &Problem, job: &Job) -> Result<(Front, Self)> {
        let setup = &problem.setup;
        let crowd = problem.crowd.read(crowd::PRIOR, |weights: &Matrix| weights.shape() == CROWD_SHAPE)?;
        let crowd = Montage::of(setup).filter(|montage| montage.hands.len() == setup.classes.len()).zip(crowd);
        let used = crowd.as_ref().map_or_else(|| Self::channels(setup), |(montage, _)| montage.channels.clone());
        let n_windows = if setup.trial_s < SHORTEST_SPLIT_S { 1 } else { N_WINDOWS };
        let bank = Bank::new(setup, &BANDS.map(|(band_hz, _)| band_hz), n_windows).on_channels(used.clone());

        let link = (LINK_VARIANCE / (used.len() - 1).max(1) as f64 / 2.0).sqrt();
        let one = geometry::vectorise(&Matrix::from_fn(used.len(), used.len(), |a, b| if a == b { 1.0 } else { link }));
        let freedom = classify::concatenate(vec![one.clone(); bank.n_covariances()]);
        let mut prior = Linear::zeros(freedom.len(), setup.classes.len());
        let known = physiology::weights(setup, &used);
        // A short trial's one window stands for both.
        for (band, window) in (0..BANDS.len()).flat_map(|band| (0..N_WINDOWS).map(move |window| (band, window))) {
            let mut weights = prior.weights.rows_mut((band * n_windows + window % n_windows) * one.len(), one.len());
            if let Some(known) = &known {
                weights += known * BANDS[band].1;
            }
            if let Some((montage, correction)) = &crowd {
                let lateral = montage.tangent_weights(&correction.column(band * N_WINDOWS + window).into_owned());
                for (hand, sign) in montage.hands.into_iter().zip([-1.0, 1.0]) {
                    weights.column_mut(hand).axpy(sign * CROWD_GAIN, &lateral, 1.0);
                }
            }
        }

        let informed = prior.weights.norm() > 0.0 || !problem.donors.is_empty();
        let mut rule = Self { setup: setup.clone(), prior, informed, freedom, mirror: Mirror::new(setup, &bank) };
        let front = Front::chosen(bank, problem, Alignment::LogEuclidean)?;
        let donors = tangent::donors_examples(&front, problem, job)?;
        // With no physiology to start from, the donors are all there is, and are held back less.
        let pull = if known.is_some() { DONOR_PULL } else { Pull { weights: DONOR_PULL.weights / 5.0, ..DONOR_PULL } };
        rule.prior = rule.refit(donors, pull);
        Ok((front, rule))
    }

    fn refit(&self, mut examples: Vec<Example>, pull: Pull) -> Linear {
        if let Some(mirror) = &self.mirror {
            let image = |example: &Example| Example {
                features: example.features.select_rows(&mirror.features),
                class: mirror.classes[example.class],
                weight: MIRROR_WEIGHT,
            };
            examples.extend(examples.iter().map(image).collect::<Vec<Example>>());
        }
        examples.iter_mut().for_each(|example| example.features.component_mul_assign(&self.freedom));
        let scaled = |model: &Linear, power: i32| Linear {
            weights: model.weights.map_with_location(|feature, _, weight| weight * self.freedom[feature].powi(power)),
            biases: model.biases.clone(),
        };
        scaled(&logistic::fit(&examples, &scaled(&self.prior, -1), pull), 1)
    }
}

impl Rule for DonorPrior {
    type Model = TangentModel;

    fn fit(&self, samples: &[Sample]) -> Result<TangentModel> {
        let examples = tangent::examples(samples);
        if !self.informed {
            classify::require_each_class(&self.setup, examples.iter().map(|example| example.class), 1)?;
        }
        Ok(TangentModel(self.refit(examples, USER_PULL)))
    }
}
