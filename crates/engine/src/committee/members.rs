//! Who sits on the committee and what each counts for before the user's first trial.

use attune_calibrate::{Job, Problem, Result};
use attune_messages::training::joining_network;

use super::Committee;
use crate::registry::{self, DEFAULT_METHOD};
use crate::tasks::{self, Params};

pub(super) const NETWORK_WEIGHT: f64 = 0.5;
/// The main method again without the donors, which takes over if they mislead.
const WITHOUT_DONORS_WEIGHT: f64 = 0.2;

pub async fn prepare(problem: &Problem, job: &Job) -> Result<Committee> {
    let (task, n_donors) = (problem.setup.task, problem.donors.len());
    let Params { main_method, other_members, .. } = tasks::of(task);
    let mut members = vec![(1.0, main_method(problem, job)?)];
    if n_donors > 0 {
        members.push((WITHOUT_DONORS_WEIGHT, main_method(&Problem { donors: Vec::new(), ..problem.clone() }, job)?));
    }
    members.extend(other_members(problem, job)?);
    if problem.options.get_or("network", false)?
        && let Some(network) =
            joining_network(DEFAULT_METHOD, task, n_donors).and_then(|name| registry::find(name).ok())
    {
        members.push((NETWORK_WEIGHT, (network.prepare)(problem, job).await?));
    }
    Ok(Committee::new(members))
}
