//! Choosing donors by the user's trials, for any method.

use std::cell::RefCell;
use std::str::FromStr;

use attune_calibrate::classify::{Example, Linear, lda};
use attune_calibrate::imagery::bank::REACTION_S;
use attune_calibrate::ssvep::{Stimuli, fbcca};
use attune_calibrate::{AnyLearner, Donor, Job, Pending, Problem, Result};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::order::ranking;
use attune_signal::{Response, Task, covariance};

use ndarray::s;

use crate::augment::fourier::Spectra;
use crate::clusters::joining_order;
use crate::examples::{DONORS_WORTH, accuracy, columns, regression, scatter, worth};
use crate::history::{History, Refit, Refitting};
use crate::{Prepared, Space};

const REST_BAND_HZ: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// How far apart the donor's classes are, over how far the donor is from the user (DTE: Zhang and Wu, 2020).
    Transferability,
    /// Of a classifier of the donor's trials, on the user's.
    Accuracy,
    /// The Riemannian distance between the donor's mean covariance and the user's.
    Distance,
    /// Between the scores that the donor's classifier gives each class of theirs and of the user's (Khalaf and
    /// Akcakaya, 2020).
    Bhattacharyya,
    /// How soon the donor joins the user when spectra at rest are clustered (Jeon et al., 2019). It needs no label.
    Rest,
}

impl FromStr for Criterion {
    type Err = ();

    fn from_str(text: &str) -> std::result::Result<Self, ()> {
        match text {
            "transferability" => Ok(Self::Transferability),
            "accuracy" => Ok(Self::Accuracy),
            "distance" => Ok(Self::Distance),
            "bhattacharyya" => Ok(Self::Bhattacharyya),
            "rest" => Ok(Self::Rest),
            _ => Err(()),
        }
    }
}

/// Of one person's trials, each scaled to the same power, since amplifiers and units differ.
fn mean_covariance(person: &Donor) -> Option<Matrix> {
    let trials = person.visits.iter().flat_map(|visit| &visit.trials);
    let covariances = trials.map(|trial| covariance::sample(trial.samples_uv.view()));
    let mean = geometry::euclidean_mean(covariances.map(|it| &it * (it.nrows() as f64 / it.trace().max(1e-30))))?;
    Some(covariance::loaded(mean, 0.01))
}

/// The mean log power of each channel and band before any reaction to the cue, less its level. There must be a trial.
fn rest_spectrum(task: Task, person: &Donor) -> Vector {
    let of_trial = |trial: &attune_signal::Trial| {
        let len = ((REACTION_S * task.rate_hz()) as usize).min(trial.samples_uv.ncols());
        let powers = Spectra::new(&trial.samples_uv.slice(s![.., ..len]).to_owned(), task, REST_BAND_HZ).powers();
        Vector::from_vec(powers.into_iter().map(|power| f64::from(power + 1e-30).ln()).collect())
    };
    let trials = person.visits.iter().flat_map(|visit| &visit.trials);
    let mean = columns(&trials.map(of_trial).collect::<Vec<Vector>>()).column_mean();
    mean.add_scalar(-mean.mean())
}

fn examples(problem: &Problem, person: &Donor) -> Result<Vec<Example>> {
    if problem.setup.task.response() != Response::Steady {
        return Ok(Space::new(problem)?.examples(person));
    }
    let (stimuli, trials) = (Stimuli::new(&problem.setup)?, person.visits.iter().flat_map(|visit| visit.labelled()));
    Ok(trials.map(|(trial, class)| Example::new(fbcca::features(&stimuli, trial), class)).collect())
}

/// What the criteria need of a donor.
struct Candidate {
    covariance: Option<Matrix>,
    /// The size of the scatter between their classes.
    separation: f64,
    model: Linear,
    scores: Vec<Spread>,
}

/// A mean and a variance.
type Spread = (f64, f64);

/// For each class, its lead over the mean score among its own examples; `None` without any.
fn score_spreads(model: &Linear, examples: &[Example]) -> Vec<Option<Spread>> {
    let of_class = |class: usize| {
        let members = examples.iter().filter(|example| example.class == class);
        let leads = members.map(|example| model.scores(&example.features)).map(|scores| scores[class] - scores.mean());
        let leads = Vector::from_vec(leads.collect());
        (!leads.is_empty()).then(|| (leads.mean(), leads.variance()))
    };
    (0..model.biases.len()).map(of_class).collect()
}

/// Of two Gaussians. The user's variance is blended with the donor's, as one trial has none.
fn bhattacharyya((own_mean, own): Spread, (their_mean, theirs): Spread) -> f64 {
    let (own, theirs) = ((own + theirs) / 2.0 + 1e-12, theirs + 1e-12);
    (own_mean - their_mean).powi(2) / (4.0 * (own + theirs))
        + ((own + theirs) / (2.0 * (own * theirs).sqrt())).ln() / 2.0
}

pub struct Selector {
    problem: Problem,
    criterion: Criterion,
    candidates: Vec<Candidate>,
}

impl Selector {
    pub fn new(problem: &Problem, criterion: Criterion, job: &Job) -> Result<Self> {
        let (mut candidates, n_classes) = (Vec::new(), problem.setup.classes.len());
        for (done, donor) in problem.donors.iter().enumerate() {
            job.step("Sizing up the donors", done, problem.donors.len())?;
            let examples = worth(examples(problem, donor)?, 3.0 * DONORS_WORTH);
            let model = regression(&examples, n_classes);
            candidates.push(Candidate {
                scores: score_spreads(&model, &examples).into_iter().map(Option::unwrap_or_default).collect(),
                covariance: mean_covariance(donor),
                separation: scatter(&lda::class_means(&examples, n_classes)).abs().sum(),
                model,
            });
        }
        Ok(Self { problem: problem.clone(), criterion, candidates })
    }

    /// The donors' indices, the best for this user first. `None` while the user has no trial to judge by.
    pub fn ranked(&self, user: &Donor) -> Result<Option<Vec<usize>>> {
        let Some(own) = mean_covariance(user) else { return Ok(None) };
        if self.criterion == Criterion::Rest {
            let people = self.problem.donors.iter().map(|donor| &**donor).chain([user]);
            let spectra: Vec<Vector> = people.map(|person| rest_spectrum(self.problem.setup.task, person)).collect();
            return Ok(Some(joining_order(&spectra)));
        }
        let own_examples = examples(&self.problem, user)?;
        let merit = |candidate: &Candidate| {
            let theirs = candidate.covariance.as_ref().unwrap_or(&own);
            match self.criterion {
                Criterion::Transferability => {
                    // The scatter between two people is the outer product of their gap, which alignment would hide.
                    candidate.separation / geometry::tangent(theirs, &own).abs().sum().powi(2).max(1e-12)
                }
                Criterion::Accuracy => accuracy(&candidate.model, &own_examples),
                Criterion::Distance | Criterion::Rest => -geometry::distance(&own, theirs),
                Criterion::Bhattacharyya => {
                    let pairs = score_spreads(&candidate.model, &own_examples).into_iter().zip(&candidate.scores);
                    -pairs.filter_map(|(own, theirs)| Some(bhattacharyya(own?, *theirs))).sum::<f64>()
                }
            }
        };
        Ok(Some(ranking(&self.candidates.iter().map(merit).collect::<Vec<f64>>())))
    }
}

/// Shows a method the donors.
pub type Prepare = for<'a> fn(&'a Problem, &'a Job) -> Pending<'a, Box<dyn AnyLearner>>;
type Choice = (Vec<usize>, Box<dyn AnyLearner>);

struct Selecting {
    selector: Selector,
    keep: usize,
    prepare: Prepare,
    /// The last choice, which one more trial seldom changes.
    last: RefCell<Option<Choice>>,
}

impl Refit for Selecting {
    fn taught<'a>(&'a self, history: &'a History, job: &'a Job) -> Pending<'a, Box<dyn AnyLearner>> {
        Box::pin(async move {
            let needs_labels = self.selector.criterion != Criterion::Rest;
            let visits = if needs_labels { history.visits() } else { history.without_labels() };
            let (problem, user) = (&self.selector.problem, Donor::new("", visits));
            let mut chosen: Vec<usize> = match self.selector.ranked(&user)? {
                Some(ranked) => ranked.into_iter().take(self.keep).collect(),
                None => (0..problem.donors.len()).collect(),
            };
            chosen.sort_unstable();
            let prepared = match self.last.take().filter(|(last, _)| *last == chosen) {
                Some((_, prepared)) => prepared,
                None => {
                    let donors = chosen.iter().map(|&at| problem.donors[at].clone()).collect();
                    (self.prepare)(&Problem { donors, ..problem.clone() }, job).await?
                }
            };
            let mut learner = prepared.fork();
            self.last.replace(Some((chosen, prepared)));
            history.teach(learner.as_mut());
            Ok(learner)
        })
    }
}

/// A method that, at each fit, sees only the `keep` donors who suit the user best.
pub fn selecting(problem: &Problem, criterion: Criterion, keep: usize, prepare: Prepare, job: &Job) -> Prepared {
    let selector = Selector::new(problem, criterion, job)?;
    Ok(Refitting::boxed(Selecting { selector, keep, prepare, last: RefCell::default() }))
}
