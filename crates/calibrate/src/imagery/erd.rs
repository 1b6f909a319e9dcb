//! Event-related desynchronisation (ERD) shows whether either hand is imagined at all: the rhythms weaken on both
//! sides, which left against right cannot see.
//!
//! Nothing here is fitted to the user's labels, so every trial of a calibration is a fair test of it.

use attune_signal::Trial;
use attune_signal::geometry::{self, Matrix, Vector};

use super::bank::Bank;
use super::crowd::{self, Montage};
use super::donor_prior::{BANDS, SITES};
use super::{physiology, tangent};
use crate::align::{Aligner, Alignment};
use crate::classify::logistic::{self, Pull};
use crate::classify::{self, Example, Linear};
use crate::crowd::Part;
use crate::{Crowd, Problem, Result, Setup, channels};

/// Tangent weights over the crowd's sites, band after band.
const WEIGHTS: Part = Part { name: "imagery.erd", shipped: include_bytes!("../../crowd/imagery.erd") };
const CROWD_PULL: Pull = Pull { weights: 100.0, biases: 1e-3 };

#[derive(Clone, Debug)]
pub struct Erd {
    bank: Bank,
    /// One for each band.
    aligned_from_raw: Vec<Matrix>,
    weights: Vector,
}

impl Erd {
    /// The crowd's weights for the channels of a setup, if it serves those. A profile keeps them.
    pub fn crowd_weights(setup: &Setup, crowd: &Crowd) -> Option<Vector> {
        let len = crowd::SITES.len() * (crowd::SITES.len() + 1) / 2;
        let weights = crowd.read(WEIGHTS, |weights: &Vector| weights.len() == BANDS.len() * len).ok()??;
        let montage = Montage::of(setup).filter(Montage::is_well_served)?;
        let of_band = |band: usize| montage.tangent_weights(&weights.rows(band * len, len).into_owned());
        Some(classify::concatenate((0..BANDS.len()).map(of_band)))
    }

    /// Centred on these trials. `None` without any, or with no electrode over the motor cortex.
    pub fn centred_on<'a>(
        setup: &Setup,
        crowd_weights: Option<Vector>,
        trials: impl IntoIterator<Item = &'a Trial>,
    ) -> Option<Self> {
        let fits =
            |(used, weights): &(Vec<usize>, Vector)| 2 * weights.len() == BANDS.len() * used.len() * (used.len() + 1);
        let of_crowd = Montage::of(setup).map(|montage| montage.channels).zip(crowd_weights).filter(fits);
        let (used, weights) = of_crowd.or_else(|| Self::by_physiology(setup))?;
        let mut aligners = vec![Aligner::new(Alignment::LogEuclidean, used.len(), f64::INFINITY); BANDS.len()];
        let bank = Bank::new(setup, &BANDS.map(|(band_hz, _)| band_hz), 1).on_channels(used);
        for trial in trials {
            Aligner::each_observes(&mut aligners, &bank.covariances(trial), 1.0);
        }
        (aligners[0].weight() > 0.0).then(|| Self { bank, aligned_from_raw: Aligner::transforms(&aligners), weights })
    }

    fn by_physiology(setup: &Setup) -> Option<(Vec<usize>, Vector)> {
        let used = channels::nearest(&setup.channels, &SITES, SITES.len());
        let contrast = Setup { classes: vec!["rest".into(), "hands".into()], ..setup.clone() };
        let weights = physiology::weights(&contrast, &used)?.column(1).into_owned();
        Some((used, classify::concatenate(BANDS.map(|(_, share)| &weights * share))))
    }

    /// Higher with more ERD, in no particular unit.
    pub fn of(&self, trial: &Trial) -> f64 {
        self.weights.dot(&self.features(trial))
    }

    fn features(&self, trial: &Trial) -> Vector {
        let raw = self.bank.covariances(trial);
        tangent::features(&Vec::from_iter(
            self.aligned_from_raw.iter().zip(&raw).map(|(by, raw)| geometry::congruence(by, raw)),
        ))
    }

    /// The crowd's file, from donors on the crowd's sites whose classes are rest and either hand.
    pub fn fit_crowd(problem: &Problem) -> Result<(String, Vec<u8>)> {
        let (mut examples, mut prior) = (Vec::new(), None);
        for visit in problem.donor_visits() {
            let Some(erd) = Self::centred_on(&problem.setup, None, &visit.trials) else { continue };
            examples.extend(visit.labelled().map(|(trial, class)| Example::new(erd.features(trial), class)));
            prior = Some(Matrix::from_columns(&[&erd.weights * -0.5, &erd.weights * 0.5]));
        }
        let weights =
            prior.ok_or_else(|| crate::Error::Unsuitable("the crowd has no electrode over a hand area".into()))?;
        let weights = logistic::fit(&examples, &Linear { weights, biases: Vector::zeros(2) }, CROWD_PULL).weights;
        WEIGHTS.file(&(weights.column(1) - weights.column(0)))
    }
}
