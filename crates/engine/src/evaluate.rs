//! Makes each person the new user in turn, with everyone else as their donors.

use std::rc::Rc;

use attune_calibrate::{Donor, Job, Problem};
use attune_signal::Task;

use crate::curve::{self, Point};
use crate::trials::{self, Sitting};
use crate::{Error, Layout, Person, Plan, Result, donors, registry};

/// Everyone's trials, cut once for any number of methods.
pub struct Cohort {
    pub layout: Layout,
    /// Those who can be the new user.
    pub users: Vec<(String, Vec<Sitting>)>,
    donors: Vec<Rc<Donor>>,
    pub notes: Vec<String>,
}

impl Cohort {
    /// What the plan leaves open is taken from the first person's files.
    pub fn new(plan: &Plan, people: &[Person], job: &Job) -> Result<Self> {
        let layout = plan.layout(&[], people)?;
        let (mut users, mut notes) = (Vec::new(), Vec::new());
        for person in people {
            match trials::user_sittings(&layout, &person.sources, &mut notes) {
                Ok(sittings) => users.push((person.name.clone(), sittings)),
                Err(error) => notes.push(format!("{} cannot be the new user. {error}", person.name)),
            }
        }
        if users.is_empty() {
            return Err(Error::Input(notes.join("\n")));
        }
        Ok(Self { donors: donors::usable(&layout, people, job, &mut notes)?, layout, users, notes })
    }

    /// The budgets of the published benchmarks, as far as they leave everyone half of their trials to test on.
    pub fn usual_budgets(&self) -> Vec<usize> {
        let setup = &self.layout.setup;
        let fewest = self.users.iter().map(|(_, sittings)| curve::largest_budget(setup, sittings)).min().unwrap_or(0);
        let usual = if setup.task == Task::Ssvep { [0, 1, 2, 4] } else { [0, 5, 10, 20] };
        usual.into_iter().filter(|k| 2 * k <= fewest).collect()
    }

    /// What a method is given when the user at this index is new.
    pub fn problem(&self, plan: &Plan, user: usize) -> Problem {
        let donors = self.donors.iter().filter(|donor| donor.name != self.users[user].0).cloned().collect();
        Problem { donors, ..plan.problem(&self.layout.setup) }
    }

    /// The learning curve of the plan's method for the user at this index.
    pub async fn curve(&self, plan: &Plan, user: usize, budgets: &[usize], job: &Job) -> Result<Vec<Point>> {
        let (setup, (name, sittings)) = (&self.layout.setup, &self.users[user]);
        let available = curve::largest_budget(setup, sittings);
        if let Some(k) = budgets.iter().find(|&&k| k >= available) {
            return Err(Error::Input(format!(
                "{name} has {available} trials a class, so a budget of {k} leaves none to test on; lower --trials."
            )));
        }
        let learner = registry::find(&plan.method)?.prepare(&self.problem(plan, user), job).await?;
        curve::learning_curve(learner.as_ref(), setup, sittings, budgets, job).await
    }
}
