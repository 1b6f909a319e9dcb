//! Makes each person the new user in turn, with everyone else as their donors.

mod compare;
mod pictures;
mod portable;

use std::rc::Rc;

use attune_calibrate::{Donor, Job, Problem};
use attune_headsets::simulator;
use attune_messages::lab::results::Attempt;
use attune_messages::session::report::Confound;
use attune_messages::training::Trials;
use attune_signal::Task;

use crate::calibration::other_explanation;
use crate::curve::{self, Point};
use crate::cutting::Cutting;
use crate::{
    Calibration, Epoching, Error, Note, Participant, Plan, Profile, Result, Source, donors, overview, registry, trials,
};
pub use compare::{Comparison, usual_baseline};
pub use portable::Portable;

/// Made-up people, each with twice the trials of the largest usual budget.
pub fn simulated_people(task: Task, count: usize) -> Vec<Participant> {
    let sitting = simulator::Plan::new(task).trials_per_class(crate::tasks::of(task).simulated_trials);
    let person = |number: usize| {
        let (name, recording) =
            (format!("Simulated {number}"), sitting.record(&simulator::Wearer::typical(number as u64)));
        Participant { sources: vec![Source::recording(&name, recording)], name }
    };
    (1..=count).map(person).collect()
}

async fn curve_of(
    plan: &Plan,
    problem: &Problem,
    sittings: &[Trials],
    budgets: &[usize],
    job: &Job,
) -> Result<Vec<Point>> {
    let learner = registry::find(&plan.method)?.prepare(problem, job).await?;
    let is_offline = plan.options.get_or(registry::OFFLINE, false)?;
    curve::learning_curve(learner.as_ref(), &problem.setup, sittings, budgets, is_offline, job).await
}

async fn attempt(curve: impl Future<Output = Result<Vec<Point>>>, clock: &dyn Fn() -> f64) -> Result<Attempt> {
    let started_s = clock();
    let predictions = curve.await?.into_iter().map(|point| point.predictions).collect();
    Ok(Attempt { predictions, seconds: clock() - started_s })
}

/// Everyone's trials, cut once for any number of methods.
pub struct Cohort {
    pub epoching: Epoching,
    /// Those who can be the new user.
    pub users: Vec<(String, Vec<Trials>)>,
    /// For each user: what other than the brain follows their cues, which leaves them without a score.
    other_explanations: Vec<Option<Confound>>,
    everyone: Vec<Rc<Donor>>,
    /// For each user, their places among everyone.
    donors: Vec<Vec<usize>>,
    pub notes: Vec<Note>,
    cutting: Cutting,
}

impl Cohort {
    /// What the plan leaves open is taken from the first person's files.
    pub fn new(plan: &Plan, people: &[Participant], job: &Job) -> Result<Self> {
        let cutting = Cutting::of(plan)?;
        let epoching = overview::epoching(plan, &[], people)?;
        let people = &Vec::from_iter(people.iter().map(|person| cutting.person(person)));
        let everything: Vec<Source> = people.iter().flat_map(|person| person.sources.clone()).collect();
        let (mut users, mut notes) = (Vec::new(), overview::passed_over(plan, &epoching, &everything));
        for person in people {
            match trials::user_sittings(&epoching, &person.sources, &mut notes) {
                Ok(sittings) => users.push((person.name.clone(), sittings)),
                Err(error) => notes.push(Note::UserLeftOut(person.name.clone(), error)),
            }
        }
        if users.is_empty() {
            return Err(Error::NobodyLeft(notes));
        }
        let everyone = donors::usable(&epoching, false, people, Cutting::default(), job, &mut notes)?;
        let mut other_explanations = Vec::new();
        for (name, sittings) in &users {
            let explanation = other_explanation(&epoching.setup, sittings);
            notes.extend(
                explanation.iter().map(|why| Note::Remark(format!("{name} gets no score, and is in no mean. {why}"))),
            );
            other_explanations.push(explanation);
        }
        let mut cohort = Self {
            donors: vec![Vec::new(); users.len()],
            everyone,
            other_explanations,
            epoching,
            users,
            notes,
            cutting,
        };
        for user in 0..cohort.users.len() {
            for donor in 0..cohort.everyone.len() {
                if cohort.everyone[donor].name != cohort.users[user].0 {
                    cohort.admit(user, donor);
                }
            }
        }
        Ok(cohort)
    }

    /// More donors for every user, who are never the new user themselves.
    pub fn add_donors(&mut self, people: &[Participant], job: &Job) -> Result<()> {
        for donor in donors::usable(&self.epoching, false, people, self.cutting, job, &mut self.notes)? {
            self.everyone.push(donor);
            (0..self.users.len()).for_each(|user| self.admit(user, self.everyone.len() - 1));
        }
        Ok(())
    }

    fn admit(&mut self, user: usize, place: usize) {
        let ((name, sittings), donor) = (&self.users[user], &self.everyone[place]);
        if donor.visits.iter().any(|visit| trials::repeats(visit.trials.iter(), sittings)) {
            self.notes.push(Note::Remark(format!("{} holds trials of {name}, and so is not their donor.", donor.name)));
        } else {
            self.donors[user].push(place);
        }
    }

    /// The budgets of the published benchmarks, as far as they leave everyone half of their trials to test on.
    fn usual_budgets(&self) -> Vec<usize> {
        let setup = &self.epoching.setup;
        let fewest = self.users.iter().map(|(_, sittings)| curve::largest_budget(setup, sittings)).min().unwrap_or(0);
        let usual = crate::tasks::of(setup.task).budgets;
        usual.into_iter().filter(|k| 2 * k <= fewest).collect()
    }

    /// What a method is given when the user at this index is new.
    pub fn problem(&self, plan: &Plan, user: usize) -> Problem {
        let donors = self.donors[user].iter().map(|&donor| self.everyone[donor].clone()).collect();
        Problem { donors, ..plan.problem(&self.epoching.setup) }
    }

    fn check_budgets(&self, user: usize, budgets: &[usize]) -> Result<()> {
        let (name, sittings) = &self.users[user];
        let available = curve::largest_budget(&self.epoching.setup, sittings);
        match budgets.iter().find(|&&k| k >= available) {
            Some(&budget) => Err(Error::NoTestTrials { person: name.clone(), available, budget }),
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
            epoching: self.epoching.clone(),
            problem: self.problem(plan, user),
            sittings: curve::first_trials(&self.epoching.setup, &self.users[user].1, k),
            other_explanation: self.other_explanations[user].clone(),
            notes: Vec::new(),
        };
        calibration.profile(calibration.learner(job).await?.as_ref(), &calibration.sittings, job).await
    }
}
