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
    everyone: Vec<&'a Donor>,
    donors: &'a [Vec<usize>],
}

/// One thread's view of it.
pub struct Lent<'a> {
    cohort: &'a Portable<'a>,
    everyone: Vec<Rc<Donor>>,
}

impl Cohort {
    pub fn portable(&self) -> Portable<'_> {
        let everyone = self.everyone.iter().map(Rc::as_ref).collect();
        Portable { epoching: &self.epoching, users: &self.users, everyone, donors: &self.donors }
    }
}

impl Portable<'_> {
    pub fn lend(&self) -> Lent<'_> {
        Lent { cohort: self, everyone: self.everyone.iter().map(|donor| Rc::new(donor.lent())).collect() }
    }
}

impl Lent<'_> {
    /// As [`super::Comparison::attempt`], at budgets that a comparison has accepted.
    pub async fn attempt(
        &self,
        plan: &Plan,
        user: usize,
        budgets: &[usize],
        clock: impl Fn() -> f64,
    ) -> Result<Attempt> {
        let donors = self.cohort.donors[user].iter().map(|&donor| self.everyone[donor].clone()).collect();
        let problem = Problem { donors, ..plan.problem(&self.cohort.epoching.setup) };
        attempt(curve_of(plan, &problem, &self.cohort.users[user].1, budgets, &Job::default()), &clock).await
    }
}
