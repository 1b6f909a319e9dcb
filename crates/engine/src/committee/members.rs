//! Who sits on the committee for each task, and what each counts for before the user's first trial.

use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::p300::toeplitz::CautiousToeplitzLda;
use attune_calibrate::p300::xdawn::XdawnTangent;
use attune_calibrate::ssvep::fbcca::Fbcca;
use attune_calibrate::ssvep::whitened::Whitened;
use attune_calibrate::{AnyLearner, Job, Problem, Result};
use attune_messages::training::joining_network;
use attune_nets::methods::transfer::FineTuning;
use attune_signal::Task;

use super::Committee;
use crate::registry::DEFAULT_METHOD;

pub(super) const NETWORK_WEIGHT: f64 = 0.5;
/// The main method again without the donors, which takes over if they mislead.
const WITHOUT_DONORS_WEIGHT: f64 = 0.2;
const XDAWN_WEIGHT: f64 = 0.2;
const FBCCA_WEIGHT: f64 = 0.4;

fn main_method(problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
    Ok(match problem.setup.task {
        Task::MotorImagery => Box::new(DonorPrior::prepare(problem, job)?),
        Task::P300 => Box::new(CautiousToeplitzLda::prepare(problem, job, true)?),
        Task::Ssvep => Box::new(Whitened::prepare(problem, job)?),
    })
}

pub async fn prepare(problem: &Problem, job: &Job) -> Result<Committee> {
    let (task, n_donors) = (problem.setup.task, problem.donors.len());
    let mut members = vec![(1.0, main_method(problem, job)?)];
    if n_donors > 0 {
        members.push((WITHOUT_DONORS_WEIGHT, main_method(&Problem { donors: Vec::new(), ..problem.clone() }, job)?));
    }
    match task {
        Task::P300 if n_donors > 0 => members.push((XDAWN_WEIGHT, Box::new(XdawnTangent::prepare(problem, job)?))),
        // It ignores the phase, and so only dilutes a decoder that can rely on that.
        Task::Ssvep if !problem.options.get_or("phase-locked", false)? => {
            members.push((FBCCA_WEIGHT, Box::new(Fbcca::prepare(problem, job)?)))
        }
        _ => {}
    }
    if problem.options.get_or("network", false)? && joining_network(DEFAULT_METHOD, task, n_donors).is_some() {
        members.push((NETWORK_WEIGHT, Box::new(FineTuning::prepare(problem, job).await?)));
    }
    Ok(Committee::new(members))
}
