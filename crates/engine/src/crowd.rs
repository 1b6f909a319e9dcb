//! Fits the crowd's files for one task.

use attune_calibrate::crowd::SERVED_SHARE;
use attune_calibrate::imagery::crowd::SITES;
use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::imagery::erd::Erd;
use attune_calibrate::{Crowd, Job, Problem, cvep, p300};
use attune_nets::methods::style::Expert;
use attune_signal::Task;
use attune_tasks::REST;
use attune_tasks::imagery::{LEFT, RIGHT};

use crate::{Calibration, ClassMap, Error, Note, Participant, Plan, Result};

/// Whether the crowd has enough of this montage to shorten a calibration, and to lend its expert.
pub fn serves(problem: &Problem) -> bool {
    (crate::tasks::of(problem.setup.task).crowd_share)(problem) >= SERVED_SHARE
}

pub struct Fitted {
    /// Each with its name.
    pub files: Vec<(String, Vec<u8>)>,
    pub notes: Vec<Note>,
}

/// Of imagery, only the two hands, rest and the crowd's sites are read, whatever else the people's files hold.
pub async fn fit(plan: Plan, people: &[Participant], job: &Job) -> Result<Fitted> {
    let mut notes = Vec::new();
    let mut problem_of = |plan: Plan| -> Result<Problem> {
        let calibration = Calibration::new(Plan { crowd: Crowd::Absent, ..plan }, &[], people, job)?;
        notes.extend(calibration.notes);
        Ok(calibration.problem)
    };
    let files = match plan.task {
        Task::MotorImagery => {
            let hands = problem_of(on_sites(&plan, &[(LEFT, LEFT), (RIGHT, RIGHT)]))?;
            let effort = problem_of(on_sites(&plan, &[(REST, REST), ("hands", LEFT), ("hands", RIGHT)]))?;
            let mut priors = vec![DonorPrior::fit_crowd(&hands, job)?, Erd::fit_crowd(&effort)?];
            priors.push(Expert::fit_crowd(&hands, job).await?);
            [priors, attune_nets::methods::crowd::fit(&hands, job).await?].concat()
        }
        Task::P300 => vec![p300::crowd::fit(&problem_of(plan)?, job)?],
        Task::Cvep => vec![cvep::crowd::fit(&problem_of(plan)?, job)?],
        task => return Err(Error::NoCrowdFor(task)),
    };
    Ok(Fitted { files, notes })
}

/// Each class that is wanted comes with one of the plan's, whose markers it takes.
fn on_sites(plan: &Plan, wanted: &[(&str, &str)]) -> Plan {
    let given = plan.classes.clone().unwrap_or_else(|| ClassMap::plain([LEFT, RIGHT, REST]));
    let markers = wanted.iter().flat_map(|&(name, own)| {
        let of_class = given.0.iter().filter(move |(class, _)| class.eq_ignore_ascii_case(own));
        of_class.map(move |(_, marker)| (name.to_owned(), marker.clone()))
    });
    let (channels, trial_s) = (Some(SITES.map(str::to_owned).into()), Some(plan.task.usual_trial_s()));
    Plan { classes: Some(ClassMap(markers.collect())), channels, trial_s, ..plan.clone() }
}
