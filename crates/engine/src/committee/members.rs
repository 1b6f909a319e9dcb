//! Who sits on the committee and what each counts for before the user's first trial.

use attune_calibrate::{AnyLearner, Job, Problem, Result};
use attune_messages::training::joining_network;
use attune_nets::methods::transfer::power_net;
use attune_signal::Response;

use super::Committee;
use super::dehummed::Dehumming;
use crate::registry::{self, DEFAULT_METHOD};
use crate::tasks::{self, Params, Seat};

pub(super) const NETWORK_WEIGHT: f64 = 0.5;
/// For a montage that has all the crowd's sites.
const CROWD_NETWORK_WEIGHT: f64 = 2.0;
/// The main method again without the crowd and the donors, which takes over if they mislead.
const ALONE_WEIGHT: f64 = 0.2;

pub async fn prepare(problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
    let (task, n_donors) = (problem.setup.task, problem.donors.len());
    let Params { main_method, other_members, crowd_share, has_crowd_network, .. } = tasks::of(task);
    let (mut members, crowd_share) = (vec![(1.0, main_method(problem, job)?)], crowd_share(problem));
    if n_donors > 0 || crowd_share > 0.0 {
        members.push((ALONE_WEIGHT, main_method(&problem.alone(), job)?));
    }
    members.extend(other_members(problem, job)?);
    if *has_crowd_network && crowd_share > 0.0 {
        let network = power_net(&Problem { donors: Vec::new(), ..problem.clone() }, job).await;
        members.extend(seat(CROWD_NETWORK_WEIGHT * crowd_share, network.map(|it| Box::new(it) as _))?);
    }
    if let Some(name) = joining_network(DEFAULT_METHOD, task, n_donors)
        && problem.options.get_or("network", false)?
    {
        registry::later::part()?;
        if let Ok(method) = registry::find(name) {
            members.extend(seat(NETWORK_WEIGHT, (method.prepare)(problem, job).await)?);
        }
    }
    let committee = Box::new(Committee::new(members));
    Ok(if task.response() == Response::Steady {
        Box::new(Dehumming::new(&problem.setup, committee))
    } else {
        committee
    })
}

/// A network that cannot read these trials, because they are too short, gets no seat.
fn seat(weight: f64, network: Result<Box<dyn AnyLearner>>) -> Result<Option<Seat>> {
    match network {
        Err(attune_calibrate::Error::Unsuitable(_)) => Ok(None),
        learner => Ok(Some((weight, learner?))),
    }
}
