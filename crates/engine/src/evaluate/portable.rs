//! A cohort as other threads may see it.

use std::rc::Rc;

use attune_calibrate::{Donor, Job, Problem};
use attune_messages::lab::results::Attempt;
use attune_messages::training::Trials;

use super::{Cohort, attempt, curve_of};
use crate::{Epoching, Plan, Result};

pub struct Portable<'a> {
    epoching: &'a Epoching,
    users: &'a [(String, Vec<Trials>)],
    donors: Vec<Vec<&'a Donor>>,
}

impl Cohort {
    pub fn portable(&self) -> Portable<'_> {
        let donors = self.donors.iter().map(|own| own.iter().map(Rc::as_ref).collect()).collect();
        Portable { epoching: &self.epoching, users: &self.users, donors }
    }
}

impl Portable<'_> {
    /// As [`super::Comparison::attempt`], at budgets that a comparison has accepted.
    pub async fn attempt(
        &self,
        plan: &Plan,
        user: usize,
        budgets: &[usize],
        clock: impl Fn() -> f64,
    ) -> Result<Attempt> {
        let donors = self.donors[user].iter().map(|&donor| Rc::new(donor.clone())).collect();
        let problem = Problem { donors, ..plan.problem(&self.epoching.setup) };
        attempt(curve_of(plan, &problem, &self.users[user].1, budgets, &Job::default()), &clock).await
    }
}
