//! xDAWN covariances (Rivet et al., 2009; Barachant and Congedo, 2014) of aligned epochs, classified in tangent space.

use std::rc::Rc;

use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::{Trial, covariance};
use serde::{Deserialize, Serialize};

use super::epoch::Epocher;
use crate::align::{Aligner, Alignment};
use crate::classify::logistic::{self, Pull};
use crate::classify::{self, Example, Linear};
use crate::{Decoder, Error, Job, Learner, Problem, Result, Setup};

const N_FILTERS: usize = 2;
const LOADING: f64 = 0.02;
const MEMORY_TRIALS: f64 = 600.0;
const CARRIED_TRIALS: f64 = 100.0;
const PENALTY: f64 = 4.0;
const PULL_TO_DONORS: Pull = Pull { weights: 4.0, biases: 4.0 };

/// Channels x channels, about each channel's mean.
fn spatial_covariance(signal: &Matrix) -> Matrix {
    let means = signal.column_mean();
    signal * signal.transpose() / signal.ncols() as f64 - &means * means.transpose()
}

/// Filters x channels: the `count` filters that most raise `evoked` (channels x samples) above the signal as a whole.
pub fn filters(evoked: &Matrix, signal_covariance: &Matrix, count: usize) -> Matrix {
    let (_, vectors) = geometry::generalised_eigen(&spatial_covariance(evoked), signal_covariance);
    vectors.columns(0, count.min(vectors.ncols())).transpose()
}

/// Scales epochs, and aligns them by their running mean covariance.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Front {
    epocher: Epocher,
    aligner: Aligner,
}

impl Front {
    /// Takes a trial into the mean, and returns its epoch unaligned.
    fn observe(&mut self, trial: &Trial) -> Matrix {
        let epoch = self.epocher.epoch(trial);
        self.aligner.observe(&covariance::loaded(&epoch * epoch.transpose() / epoch.ncols() as f64, LOADING));
        epoch
    }

    fn aligned(&self, epochs: &[(Matrix, usize)]) -> Vec<(Matrix, usize)> {
        let aligned_from_raw = self.aligner.aligned_from_raw();
        epochs.iter().map(|(epoch, class)| (&aligned_from_raw * epoch, *class)).collect()
    }

    fn start_visit(&mut self) {
        self.epocher.start_visit();
        self.aligner.discount_to(CARRIED_TRIALS);
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Model {
    filters: Matrix,
    /// The filtered mean response of each class, which an epoch's covariance is taken with.
    prototypes: Matrix,
    whitener: Matrix,
    classifier: Linear,
}

impl Model {
    /// `None` unless both classes are among the epochs.
    fn fit(epochs: &[(Matrix, usize)]) -> Option<Self> {
        let signal = covariance::loaded(
            geometry::euclidean_mean(epochs.iter().map(|epoch| spatial_covariance(&epoch.0)))?,
            LOADING,
        );
        let (mut all_filters, mut prototypes) = (Vec::new(), Vec::new());
        for class in 0..2 {
            let evoked =
                geometry::euclidean_mean(epochs.iter().filter(|epoch| epoch.1 == class).map(|epoch| &epoch.0))?;
            for filter in filters(&evoked, &signal, N_FILTERS).row_iter() {
                prototypes.push(filter * &evoked);
                all_filters.push(filter.into_owned());
            }
        }
        let mut model = Self {
            filters: Matrix::from_rows(&all_filters),
            prototypes: Matrix::from_rows(&prototypes),
            whitener: Matrix::zeros(0, 0),
            classifier: Linear::zeros(0, 2),
        };
        model.whitener =
            geometry::inverse_sqrt(&geometry::euclidean_mean(epochs.iter().map(|epoch| model.covariance(&epoch.0)))?);
        model.classifier = logistic::fit_from_zero(&model.examples(epochs), 2, PENALTY);
        Some(model)
    }

    fn covariance(&self, epoch: &Matrix) -> Matrix {
        let n = self.prototypes.nrows();
        let mut stacked = self.prototypes.clone().insert_rows(n, n, 0.0);
        stacked.rows_mut(n, n).copy_from(&(&self.filters * epoch));
        covariance::loaded(spatial_covariance(&stacked), 10.0 * LOADING)
    }

    fn features(&self, epoch: &Matrix) -> Vector {
        geometry::vectorise(&geometry::log(&geometry::congruence(&self.whitener, &self.covariance(epoch))))
    }

    fn examples(&self, epochs: &[(Matrix, usize)]) -> Vec<Example> {
        epochs.iter().map(|(epoch, class)| Example::new(self.features(epoch), *class)).collect()
    }
}

/// With donors, their model is the prior of the user's classifier; without, everything comes from the user.
#[derive(Clone)]
pub struct XdawnTangent {
    setup: Setup,
    front: Front,
    donors: Option<Rc<Model>>,
    earlier: Vec<(Matrix, usize)>,
    current: Vec<(Matrix, usize)>,
}

impl XdawnTangent {
    pub fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        super::target(&problem.setup)?;
        let epocher = Epocher::new(&problem.setup)?;
        let front = Front { aligner: Aligner::new(Alignment::Euclidean, epocher.shape().0, MEMORY_TRIALS), epocher };
        let mut pooled = Vec::new();
        for (done, visit) in problem.donor_visits().enumerate() {
            job.step("Aligning the donors", done, problem.donor_visits().count())?;
            let mut front = front.clone();
            let epochs: Vec<(Matrix, usize)> =
                visit.labelled().map(|(trial, class)| (front.observe(trial), class)).collect();
            pooled.extend(front.aligned(&epochs));
        }
        let donors = Model::fit(&pooled).map(Rc::new);
        Ok(Self { setup: problem.setup.clone(), front, donors, earlier: Vec::new(), current: Vec::new() })
    }
}

impl Learner for XdawnTangent {
    type Decoder = XdawnDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        let epoch = self.front.observe(trial);
        self.current.extend(class.map(|class| (epoch, class)));
    }

    fn start_visit(&mut self) {
        self.earlier.extend(self.front.aligned(&std::mem::take(&mut self.current)));
        self.front.start_visit();
    }

    async fn fit(&self, _: &Job) -> Result<XdawnDecoder> {
        let epochs = [self.earlier.clone(), self.front.aligned(&self.current)].concat();
        let model = match self.donors.as_deref() {
            Some(donors) => Model {
                classifier: logistic::fit(&donors.examples(&epochs), &donors.classifier, PULL_TO_DONORS),
                ..donors.clone()
            },
            None => {
                classify::require_each_class(&self.setup, epochs.iter().map(|epoch| epoch.1), 1)?;
                Model::fit(&epochs)
                    .ok_or_else(|| Error::TooFewTrials("xDAWN needs targets and other flashes".into()))?
            }
        };
        Ok(XdawnDecoder { front: self.front.clone(), model })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct XdawnDecoder {
    front: Front,
    model: Model,
}

impl Decoder for XdawnDecoder {
    const KIND: &'static str = "xdawn/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let epoch = self.front.observe(trial);
        self.model.classifier.probabilities(&self.model.features(&(self.front.aligner.aligned_from_raw() * epoch)))
    }

    fn start_visit(&mut self) {
        self.front.start_visit();
    }
}
