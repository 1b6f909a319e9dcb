//! Makes each person the new user in turn, with everyone else as their donors.

mod compare;
mod pictures;
mod portable;

use std::rc::Rc;

use attune_calibrate::{Donor, Job, Problem};
use attune_headsets::simulator;
use attune_messages::lab::results::Attempt;
use attune_signal::Task;

use crate::calibration::other_explanation;
use crate::curve::{self, Point};
use crate::cutting::Cutting;
use crate::trials::{self, Sitting};
use crate::{Calibration, Error, Layout, Person, Plan, Profile, Result, Source, donors, overview, registry};
pub use compare::{Comparison, usual_baseline};
pub use portable::Portable;

/// Made-up people, each with twice the trials of the largest usual budget.
pub fn simulated_people(task: Task, count: usize) -> Vec<Person> {
    let sitting = simulator::Plan::new(task).trials_per_class(crate::tasks::of(task).simulated_trials);
    let person = |number: usize| {
        let (name, recording) =
            (format!("Simulated {number}"), sitting.record(&simulator::Person::typical(number as u64)));
        Person { sources: vec![Source::recording(&name, recording)], name }
    };
    (1..=count).map(person).collect()
}

async fn curve_of(
    plan: &Plan,
    problem: &Problem,
    sittings: &[Sitting],
    budgets: &[usize],
    job: &Job,
) -> Result<Vec<Point>> {
    let learner = registry::find(&plan.method)?.prepare(problem, job).await?;
    let is_offline = plan.options.get_or(curve::OFFLINE, false)?;
    curve::learning_curve(learner.as_ref(), &problem.setup, sittings, budgets, is_offline, job).await
}

async fn attempt(curve: impl Future<Output = Result<Vec<Point>>>, clock: &dyn Fn() -> f64) -> Result<Attempt> {
    let started_s = clock();
    let predictions = curve.await?.into_iter().map(|point| point.predictions).collect();
    Ok(Attempt { predictions, seconds: clock() - started_s })
}

/// Everyone's trials, cut once for any number of methods.
pub struct Cohort {
    pub layout: Layout,
    /// Those who can be the new user.
    pub users: Vec<(String, Vec<Sitting>)>,
    /// For each user: what other than the brain follows their cues, which leaves them without a score.
    other_explanations: Vec<Option<String>>,
    /// For each user.
    donors: Vec<Vec<Rc<Donor>>>,
    pub notes: Vec<String>,
    cutting: Cutting,
}

impl Cohort {
    /// What the plan leaves open is taken from the first person's files.
    pub fn new(plan: &Plan, people: &[Person], job: &Job) -> Result<Self> {
        let cutting = Cutting::of(plan)?;
        let people = &cutting.people(people);
        let layout = plan.layout(&[], people)?;
        let everything: Vec<Source> = people.iter().flat_map(|person| person.sources.clone()).collect();
        let (mut users, mut notes) = (Vec::new(), overview::passed_over(plan, &layout, &everything));
        for person in people {
            match trials::user_sittings(&layout, &person.sources, &mut notes) {
                Ok(sittings) => users.push((person.name.clone(), sittings)),
                Err(error) => notes.push(format!("{} cannot be the new user. {error}", person.name)),
            }
        }
        if users.is_empty() {
            return Err(Error::Input(notes.join("\n")));
        }
        let everyone = donors::usable(&layout, people, job, &mut notes)?;
        let mut other_explanations = Vec::new();
        for (name, sittings) in &users {
            let explanation = other_explanation(&layout.setup, sittings);
            notes.extend(explanation.iter().map(|why| format!("{name} gets no score, and is in no mean. {why}")));
            other_explanations.push(explanation);
        }
        let mut cohort =
            Self { donors: vec![Vec::new(); users.len()], other_explanations, layout, users, notes, cutting };
        for user in 0..cohort.users.len() {
            let name = cohort.users[user].0.clone();
            everyone.iter().filter(|donor| donor.name != name).for_each(|donor| cohort.admit(user, donor));
        }
        Ok(cohort)
    }

    /// More donors for every user, who are never the new user themselves.
    pub fn add_donors(&mut self, people: &[Person], job: &Job) -> Result<()> {
        for donor in donors::usable(&self.layout, &self.cutting.people(people), job, &mut self.notes)? {
            (0..self.users.len()).for_each(|user| self.admit(user, &donor));
        }
        Ok(())
    }

    fn admit(&mut self, user: usize, donor: &Rc<Donor>) {
        let (name, sittings) = &self.users[user];
        if donor.visits.iter().any(|visit| trials::repeats(visit.trials.iter(), sittings)) {
            self.notes.push(format!("{} holds trials of {name}, and so is not their donor.", donor.name));
        } else {
            self.donors[user].push(donor.clone());
        }
    }

    /// The budgets of the published benchmarks, as far as they leave everyone half of their trials to test on.
    pub fn usual_budgets(&self) -> Vec<usize> {
        let setup = &self.layout.setup;
        let fewest = self.users.iter().map(|(_, sittings)| curve::largest_budget(setup, sittings)).min().unwrap_or(0);
        let usual = crate::tasks::of(setup.task).budgets;
        usual.into_iter().filter(|k| 2 * k <= fewest).collect()
    }

    /// What a method is given when the user at this index is new.
    pub fn problem(&self, plan: &Plan, user: usize) -> Problem {
        Problem { donors: self.donors[user].clone(), ..plan.problem(&self.layout.setup) }
    }

    fn check_budgets(&self, user: usize, budgets: &[usize]) -> Result<()> {
        let (name, sittings) = &self.users[user];
        let available = curve::largest_budget(&self.layout.setup, sittings);
        match budgets.iter().find(|&&k| k >= available) {
            Some(k) => Err(Error::Input(format!(
                "{name} has {available} trials a class, so a budget of {k} leaves none to test on; lower --trials."
            ))),
            None => Ok(()),
        }
    }

    /// The learning curve of the plan's method for the user at this index.
    pub async fn curve(&self, plan: &Plan, user: usize, budgets: &[usize], job: &Job) -> Result<Vec<Point>> {
        self.check_budgets(user, budgets)?;
        curve_of(plan, &self.problem(plan, user), &self.users[user].1, budgets, job).await
    }

    /// The profile behind the point at `k` of that curve.
    pub async fn profile(&self, plan: &Plan, user: usize, k: usize, job: &Job) -> Result<Profile> {
        let calibration = Calibration {
            plan: plan.clone(),
            layout: self.layout.clone(),
            problem: self.problem(plan, user),
            sittings: curve::first_trials(&self.layout.setup, &self.users[user].1, k),
            other_explanation: self.other_explanations[user].clone(),
            notes: Vec::new(),
        };
        calibration.profile(calibration.learner(job).await?.as_ref(), &calibration.sittings, job).await
    }
}
