//! People for the speed test and the papers' page to calibrate.

use attune_calibrate::Job;
use attune_engine::{Calibration, ClassMap, Participant, Plan, Source, curve, donors, pack};
use attune_headsets::simulator;
use attune_messages::Bytes;
use attune_messages::training::{Cast, Course, Person, Rehearsal, Reply};

use crate::Outcome;

/// Markers this short would pass for cues, so the plans state it.
const TOKEN_TRIAL_S: f64 = 0.5;

pub fn rehearse(Rehearsal { method, task, cast, trials_per_class }: Rehearsal, job: &Job) -> Outcome<Reply> {
    let (is_token, plan) = (cast == Cast::Token, simulator::Plan::new(task));
    let classes = if let Cast::Recorded(_, markers) = &cast { Some(ClassMap(markers.clone())) } else { None };
    let reading = Plan { trial_s: is_token.then_some(TOKEN_TRIAL_S), classes, ..Plan::new(task) };
    let (user, donors) = match cast {
        Cast::Recorded(person, _) => (Participant::read(person)?, Vec::new()),
        Cast::Simulated => simulate(plan.trials_per_class(60), &reading, 5, trials_per_class, job)?,
        Cast::Token => {
            let plan = plan.channels(&["C3", "C4"]).trials_per_class(4);
            simulate(simulator::Plan { trial_s: TOKEN_TRIAL_S, ..plan }, &reading, 2, trials_per_class.min(6), job)?
        }
    };
    let Calibration { epoching, sittings, .. } = Calibration::new(reading, &user.sources, &[], job)?;
    let trials = curve::first_trials(&epoching.setup, &sittings, trials_per_class).concat();
    let course = Course {
        method,
        task,
        classes: epoching.setup.classes,
        markers: epoching.markers.0,
        channels: epoching.setup.channels,
        trial_s: epoching.setup.trial_s,
        options: is_token.then(|| ("effort".to_owned(), "quick".to_owned())).into_iter().collect(),
        donors,
    };
    Ok(Reply::Rehearsal(course, trials))
}

/// A user and their donors, who follow `plan`.
fn simulate(
    plan: simulator::Plan,
    reading: &Plan,
    n_donors: usize,
    user_trials: usize,
    job: &Job,
) -> Outcome<(Participant, Vec<Person>)> {
    let person = |number: usize, plan: &simulator::Plan| {
        let name = format!("Simulated person {number}");
        let recording = plan.record(&simulator::Wearer::typical(number as u64));
        Participant { sources: vec![Source::recording(&name, recording)], name }
    };
    let mut donors = Vec::new();
    for done in 0..n_donors {
        job.step("Simulating donors", done, n_donors)?;
        let donor = person(done + 1, &plan);
        let trials = donors::pack(&Plan { simulated: true, ..reading.clone() }, &donor)?;
        donors.push(Person { files: vec![(donor.name.clone(), Bytes(pack::to_bytes(&trials)))], name: donor.name });
    }
    Ok((person(0, &plan.trials_per_class(user_trials)), donors))
}
