//! Event-related desynchronisation (ERD) shows whether either hand is imagined at all: the rhythms weaken on both
//! sides, which left against right cannot see.
//!
//! Nothing here is fitted to labels, so every trial of a calibration is a fair test of it.

use attune_signal::Trial;
use attune_signal::geometry::{self, Matrix, Vector};

use super::bank::Bank;
use super::donor_prior::{BANDS, SITES};
use super::physiology;
use crate::align::{Aligner, Alignment};
use crate::{Setup, channels};

#[derive(Clone, Debug)]
pub struct Erd {
    bank: Bank,
    /// One for each band.
    aligned_from_raw: Vec<Matrix>,
    weights: Vector,
}

impl Erd {
    /// Centred on these trials. `None` without any, or with no electrode over the motor cortex.
    pub fn centred_on<'a>(setup: &Setup, trials: impl IntoIterator<Item = &'a Trial>) -> Option<Self> {
        let used = channels::nearest(&setup.channels, &SITES, SITES.len());
        let contrast = Setup { classes: vec!["rest".into(), "hands".into()], ..setup.clone() };
        let weights = physiology::weights(&contrast, &used)?.column(1).into_owned();
        let mut aligners = vec![Aligner::new(Alignment::LogEuclidean, used.len(), f64::INFINITY); BANDS.len()];
        let bank = Bank::new(setup, &BANDS.map(|(band_hz, _)| band_hz), 1).on_channels(used);
        for trial in trials {
            aligners.iter_mut().zip(bank.covariances(trial)).for_each(|(aligner, raw)| aligner.observe(&raw));
        }
        let aligned_from_raw = aligners.iter().map(Aligner::aligned_from_raw).collect();
        (aligners[0].weight() > 0.0).then_some(Self { bank, aligned_from_raw, weights })
    }

    /// Higher with more ERD, in no particular unit.
    pub fn of(&self, trial: &Trial) -> f64 {
        let bands = self.bank.covariances(trial).into_iter().zip(&self.aligned_from_raw).zip(BANDS);
        let of_band = |((raw, by), (_, weight)): ((Matrix, &Matrix), (_, f64))| {
            weight * self.weights.dot(&geometry::vectorise(&geometry::log(&geometry::congruence(by, &raw))))
        };
        bands.map(of_band).sum()
    }
}
