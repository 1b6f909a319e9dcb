//! The feature vectors that the methods share, so that comparing them compares only how they learn.

use std::rc::Rc;

use attune_calibrate::align::Alignment;
use attune_calibrate::classify::{self, Example};
use attune_calibrate::imagery::bank::Bank;
use attune_calibrate::imagery::pipeline::{CovarianceLearner, Front, Model, Rule, Sample};
use attune_calibrate::imagery::tangent;
use attune_calibrate::{AnyLearner, Donor, Error, Job, Problem, Result, Setup, channels};
use attune_signal::Response;
use attune_signal::geometry::{self, Matrix, Vector};

use crate::evoked::{EvokedFront, EvokedLearner};
use crate::{Classifier, examples};

const MU_AND_BETA_HZ: [(f64, f64); 2] = [(8.0, 14.0), (14.0, 30.0)];
const MOTOR_SITES: [&str; 7] = ["C3", "C4", "Cz", "FC3", "FC4", "CP3", "CP4"];
const MOST_CHANNELS: usize = 8;

/// One covariance in each band, of the channels nearest to the motor cortex.
pub(crate) fn motor_bank(setup: &Setup, bands_hz: &[(f64, f64)]) -> Bank {
    Bank::new(setup, bands_hz, 1).on_channels(channels::nearest(&setup.channels, &MOTOR_SITES, MOST_CHANNELS))
}

/// Covariances of the mu and beta rhythms, re-centred.
pub(crate) fn motor_front(problem: &Problem) -> Result<Front> {
    Front::chosen(motor_bank(&problem.setup, &MU_AND_BETA_HZ), problem, Alignment::Riemannian)
}

/// The covariances behind the features of imagery.
pub fn covariances_of(features: &Vector) -> Vec<Matrix> {
    let of_band = |band: &[f64]| geometry::exp(&geometry::unvectorise(&Vector::from_column_slice(band)));
    features.as_slice().chunks(features.len() / MU_AND_BETA_HZ.len()).map(of_band).collect()
}

type FitSamples<M> = dyn Fn(&[Sample]) -> Result<M>;

/// A [`Rule`] that is a function.
#[derive(Clone)]
pub struct Fitting<M>(Rc<FitSamples<M>>);

impl<M: Model> Rule for Fitting<M> {
    type Model = M;

    fn fit(&self, samples: &[Sample]) -> Result<M> {
        self.0(samples)
    }
}

pub(crate) fn on_covariances<M: Model>(
    front: Front,
    fit: impl Fn(&[Sample]) -> Result<M> + 'static,
) -> Box<dyn AnyLearner> {
    Box::new(CovarianceLearner::new(front, Fitting(Rc::new(fit))))
}

/// The user's trials so far.
#[derive(Clone, Debug, Default)]
pub struct Own {
    /// Weighted so that the classes count alike.
    pub labelled: Vec<Example>,
    pub unlabelled: Vec<Vector>,
}

impl Own {
    pub fn new(trials: impl IntoIterator<Item = (Vector, Option<usize>)>) -> Self {
        let mut own = Self::default();
        for (features, class) in trials {
            match class {
                Some(class) => own.labelled.push(Example::new(features, class)),
                None => own.unlabelled.push(features),
            }
        }
        Self { labelled: examples::balanced(own.labelled), ..own }
    }

    pub fn require_each_class(&self, setup: &Setup) -> Result<()> {
        classify::require_each_class(setup, self.labelled.iter().map(|example| example.class), 1)
    }
}

/// Aligned features: tangent vectors for imagery, and the waveform for P300.
#[derive(Clone)]
pub enum Space {
    Imagery(Front),
    Evoked(EvokedFront),
}

impl Space {
    pub fn new(problem: &Problem) -> Result<Self> {
        Ok(match problem.setup.task.response() {
            Response::Evoked => match problem.options.get_or("align", Alignment::Euclidean)? {
                Alignment::Euclidean => Self::Evoked(EvokedFront::new(&problem.setup)?),
                Alignment::Rest => Self::Evoked(EvokedFront::new(&problem.setup)?.aligned_to_rest()),
                _ => return Err(Error::Unsuitable("for P300 the option 'align' takes euclidean or rest".into())),
            },
            _ => Self::Imagery(motor_front(problem)?),
        })
    }

    /// One person's trials, weighted so that the classes count alike.
    pub fn examples(&self, donor: &Donor) -> Vec<Example> {
        examples::balanced(match self {
            Self::Imagery(front) => tangent::examples(&front.donor_samples(donor)),
            Self::Evoked(front) => donor.visits.iter().flat_map(|visit| front.examples(visit)).collect(),
        })
    }

    /// The examples of each donor in turn.
    pub fn donors(&self, problem: &Problem, job: &Job) -> Result<Vec<Vec<Example>>> {
        let examples = problem.donors.iter().enumerate().map(|(done, donor)| {
            job.step("Aligning the donors", done, problem.donors.len())?;
            Ok(self.examples(donor))
        });
        examples.collect()
    }

    pub fn learner(self, fit: impl Fn(&Own) -> Result<Classifier> + 'static) -> Box<dyn AnyLearner> {
        match self {
            Self::Imagery(front) => on_covariances(front, move |samples| {
                fit(&Own::new(samples.iter().map(|sample| (tangent::features(&sample.covariances), sample.class))))
            }),
            Self::Evoked(front) => Box::new(EvokedLearner::new(front, Rc::new(fit))),
        }
    }
}
