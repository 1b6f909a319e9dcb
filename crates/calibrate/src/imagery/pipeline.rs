//! Filter bank, alignment, rule: the shape of every covariance method.

use attune_signal::Trial;
use attune_signal::geometry::{self, Matrix};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::bank::Bank;
use super::pace::Pace;
use crate::align::{Aligner, Alignment};
use crate::{Decoder, Donor, Job, Learner, Problem, Result};

/// Long enough that a run of one command moves the mean only a little.
const MEMORY_TRIALS: f64 = 200.0;
/// What an earlier sitting's mean is worth in a new one.
const CARRIED_TRIALS: f64 = 10.0;
/// A mean of fewer trials is too rough to be worth protecting.
const SETTLED_TRIALS: f64 = 12.0;

/// A trial's covariances, one for each band and window of the [`Bank`].
#[derive(Clone, Debug)]
pub struct Sample {
    pub covariances: Vec<Matrix>,
    pub class: Option<usize>,
}

/// The samples that have a label.
pub fn labelled(samples: &[Sample]) -> impl Iterator<Item = (&[Matrix], usize)> + Clone {
    samples.iter().filter_map(|sample| Some((sample.covariances.as_slice(), sample.class?)))
}

/// Fits a model to the user's aligned samples. It holds whatever it took from the donors.
pub trait Rule: Clone + 'static {
    type Model: Model;

    fn fit(&self, samples: &[Sample]) -> Result<Self::Model>;
}

/// Classifies one trial's aligned covariances.
pub trait Model: Clone + Serialize + DeserializeOwned + 'static {
    /// See [`Decoder::KIND`].
    const KIND: &'static str;

    fn classify(&mut self, covariances: &[Matrix]) -> Vec<f64>;
}

/// Turns trials into aligned covariances as they come.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Front {
    bank: Bank,
    aligners: Vec<Aligner>,
}

impl Front {
    pub fn new(bank: Bank, alignment: Alignment) -> Self {
        let aligners = vec![Aligner::new(alignment, bank.channels().len(), MEMORY_TRIALS); bank.n_covariances()];
        Self { bank, aligners }
    }

    /// A front with the alignment that the option `align` names, or else `usual`.
    pub fn chosen(bank: Bank, problem: &Problem, usual: Alignment) -> Result<Self> {
        Ok(Self::new(bank, problem.options.get_or("align", usual)?))
    }

    pub fn bank(&self) -> &Bank {
        &self.bank
    }

    /// Takes a trial into the running means, and returns its covariances as they were.
    fn observe(&mut self, trial: &Trial) -> Vec<Matrix> {
        self.observe_as(trial, 1.0)
    }

    fn observe_as(&mut self, trial: &Trial, weight: f64) -> Vec<Matrix> {
        let covariances = self.bank.covariances(trial);
        let rest = self.aligners.iter().any(Aligner::wants_rest).then(|| self.bank.rest_covariances(trial));
        let is_settled = self.aligners.iter().all(|aligner| aligner.weight() >= SETTLED_TRIALS);
        let weight = if is_settled { weight } else { 1.0 };
        Aligner::each_observes(&mut self.aligners, rest.as_ref().unwrap_or(&covariances), weight);
        covariances
    }

    /// The samples aligned to the means as they are now.
    fn aligned(&self, samples: &[Sample]) -> Vec<Sample> {
        let transforms = Aligner::transforms(&self.aligners);
        let align = |sample: &Sample| Sample {
            covariances: transforms
                .iter()
                .zip(&sample.covariances)
                .map(|(by, raw)| geometry::congruence(by, raw))
                .collect(),
            class: sample.class,
        };
        samples.iter().map(align).collect()
    }

    /// Takes a trial into the running means, counted as `weight` trials once they are settled, and aligns it.
    pub fn align(&mut self, trial: &Trial, weight: f64) -> Vec<Matrix> {
        let raw = self.observe_as(trial, weight);
        Aligner::transforms(&self.aligners).iter().zip(&raw).map(|(by, raw)| geometry::congruence(by, raw)).collect()
    }

    pub fn start_visit(&mut self) {
        self.aligners.iter_mut().for_each(|aligner| aligner.discount_to(CARRIED_TRIALS));
    }

    /// A donor's samples, each visit aligned to its own mean.
    pub fn donor_samples(&self, donor: &Donor) -> Vec<Sample> {
        let mut samples = Vec::new();
        for visit in &donor.visits {
            let mut front = self.clone();
            let observe = |(trial, &class)| Sample { covariances: front.observe(trial), class: Some(class) };
            let raw: Vec<Sample> = visit.trials.iter().zip(&visit.classes).map(observe).collect();
            samples.extend(front.aligned(&raw));
        }
        samples
    }

    /// The samples of each donor in turn.
    pub fn donors_samples(&self, problem: &Problem, job: &Job) -> Result<Vec<Vec<Sample>>> {
        let samples = problem.donors.iter().enumerate().map(|(done, donor)| {
            job.step("Aligning the donors", done, problem.donors.len())?;
            Ok(donor.statistic(&("covariances", self), |_| self.donor_samples(donor)).to_vec())
        });
        samples.collect()
    }
}

#[derive(Clone)]
pub struct CovarianceLearner<R> {
    front: Front,
    /// Earlier visits, each aligned to its own mean.
    earlier: Vec<Sample>,
    /// This visit's, left raw because its mean still moves.
    current: Vec<Sample>,
    rule: R,
}

impl<R: Rule> CovarianceLearner<R> {
    pub fn new(front: Front, rule: R) -> Self {
        Self { front, earlier: Vec::new(), current: Vec::new(), rule }
    }
}

impl<R: Rule> Learner for CovarianceLearner<R> {
    type Decoder = CovarianceDecoder<R::Model>;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.current.push(Sample { covariances: self.front.observe(trial), class });
    }

    fn start_visit(&mut self) {
        self.earlier.extend(self.front.aligned(&std::mem::take(&mut self.current)));
        self.front.start_visit();
    }

    async fn fit(&self, _: &Job) -> Result<Self::Decoder> {
        let mut samples = self.earlier.clone();
        samples.extend(self.front.aligned(&self.current));
        Ok(CovarianceDecoder { front: self.front.clone(), pace: Pace::default(), model: self.rule.fit(&samples)? })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CovarianceDecoder<M> {
    front: Front,
    pace: Pace,
    model: M,
}

impl<M: Model> Decoder for CovarianceDecoder<M> {
    const KIND: &'static str = M::KIND;

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let aligned = self.front.align(trial, self.pace.weight());
        let probabilities = self.model.classify(&aligned);
        self.pace.note(&aligned, &probabilities);
        probabilities
    }

    fn start_visit(&mut self) {
        self.front.start_visit();
    }
}
