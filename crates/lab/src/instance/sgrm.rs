//! The sparse group representation model (Jiao et al., 2019): a trial is rebuilt from few trials of few people.

use std::ops::Range;

use attune_calibrate::classify::Example;
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{self, Matrix, Vector};
use serde::{Deserialize, Serialize};

use crate::examples::{DONORS_WORTH, columns, relevance, thinned, worth};
use crate::{Classifier, Prepared, Space};

/// The penalties on each trial that is used, and on each person.
const TRIAL_PENALTY: f64 = 0.02;
const PERSON_PENALTY: f64 = 0.8;
const STEPS: usize = 60;
/// Of each class: of one person, and of all donors.
const MOST_TRIALS: usize = 20;
const MOST_DONOR_TRIALS: usize = 150;
const LOG_ODDS_PER_RESIDUAL: f64 = 4.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dictionary {
    scale: Vector,
    /// Features x trials, each of length one.
    atoms: Matrix,
    classes: Vec<usize>,
    n_classes: usize,
    people: Vec<Range<usize>>,
    /// The longest step that is sure to descend.
    stride: f64,
}

fn direction(features: &Vector, scale: &Vector) -> Vector {
    let scaled = features.component_mul(scale);
    &scaled / scaled.norm().max(1e-12)
}

impl Dictionary {
    /// `scale` multiplies the features first.
    pub fn new(people: &[Vec<Example>], scale: Vector, n_classes: usize) -> Self {
        let (mut atoms, mut classes, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
        for person in people {
            ranges.push(atoms.len()..atoms.len() + person.len());
            atoms.extend(person.iter().map(|example| direction(&example.features, &scale)));
            classes.extend(person.iter().map(|example| example.class));
        }
        let atoms = columns(&atoms);
        let stride = geometry::eigen(&(&atoms * atoms.transpose())).0[0].max(1.0).recip();
        Self { scale, atoms, classes, n_classes, people: ranges, stride }
    }

    /// How much of each trial goes into rebuilding this one, by accelerated proximal descent.
    ///
    /// No share is negative: aligned classes lie opposite each other, so one would rebuild the other.
    pub fn shares(&self, features: &Vector) -> Vector {
        let wanted = direction(features, &self.scale);
        let mut shares = Vector::zeros(self.classes.len());
        let mut ahead = shares.clone();
        for step in 0..STEPS {
            let descended = &ahead + self.atoms.tr_mul(&(&wanted - &self.atoms * &ahead)) * self.stride;
            let mut next = descended.map(|share| (share - self.stride * TRIAL_PENALTY).max(0.0));
            for person in &self.people {
                let own = &mut next.as_mut_slice()[person.clone()];
                let length = own.iter().map(|share| share * share).sum::<f64>().sqrt();
                let kept = (1.0 - self.stride * PERSON_PENALTY / length).max(0.0);
                own.iter_mut().for_each(|share| *share *= kept);
            }
            ahead = &next + (&next - &shares) * (step as f64 / (step + 3) as f64);
            shares = next;
        }
        shares
    }

    /// A class scores by how well its own trials rebuild this one.
    pub fn scores(&self, features: &Vector) -> Vector {
        let (shares, wanted) = (self.shares(features), direction(features, &self.scale));
        Vector::from_fn(self.n_classes, |class, _| {
            let own = shares.map_with_location(|at, _, share| share * f64::from(self.classes[at] == class));
            -LOG_ODDS_PER_RESIDUAL * (&wanted - &self.atoms * own).norm()
        })
    }
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (space, n_classes) = (Space::new(problem)?, problem.setup.classes.len());
    let donors = space.donors(problem, job)?;
    let most = MOST_DONOR_TRIALS.div_ceil(donors.len()).min(MOST_TRIALS);
    let people: Vec<Vec<Example>> = donors.iter().map(|donor| thinned(donor, most, |it| it.class)).collect();
    let pooled = worth(donors.concat(), DONORS_WORTH / 2.0);
    Ok(space.learner(move |own| {
        let scale = relevance(&[&pooled[..], &own.labelled].concat(), n_classes);
        let people = [&people[..], &[thinned(&own.labelled, MOST_DONOR_TRIALS, |it| it.class)]].concat();
        Ok(Classifier::Sparse(Dictionary::new(&people, scale, n_classes)))
    }))
}
