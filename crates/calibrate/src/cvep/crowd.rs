//! Other people's responses to an edge: the crowd's mean, and each donor's own.

use attune_signal::geometry::Vector;

use super::reconvolution::Reconvolution;
use super::shapes::{self, N_LAGS};
use crate::crowd::Part;
use crate::{Donor, Error, Job, Learner, Problem, Result};

const RESPONSE: Part = Part { name: "cvep.response", shipped: include_bytes!("../../crowd/cvep.response") };
/// How many donors the crowd counts as.
const CROWD_WEIGHT: f64 = 3.0;
const FEWEST_PEOPLE: usize = 3;
/// In lags.
const LARGEST_DELAY: isize = 4;

/// Each with its weight.
pub(super) fn known(problem: &Problem, job: &Job) -> Result<Vec<(Vector, f64)>> {
    let is_whole = |response: &Vector| response.len() == 2 * N_LAGS && response.norm().is_normal();
    let of_crowd = problem.crowd.read(RESPONSE, is_whole)?.map(|response| (response, CROWD_WEIGHT));
    Ok(of_donors(problem, job)?.into_iter().map(|response| (response, 1.0)).chain(of_crowd).collect())
}

/// Of those who show one. Trials that were made with other codes do not.
fn of_donors(problem: &Problem, job: &Job) -> Result<Vec<Vector>> {
    if problem.donors.is_empty() {
        return Ok(Vec::new());
    }
    let blank = Reconvolution::knowing(problem, &[])?;
    let of_donor = |(done, donor): (usize, &std::rc::Rc<Donor>)| {
        job.step("Finding the donors' responses", done, problem.donors.len())?;
        let response = donor.statistic(&("coded", &problem.setup, &problem.options), |visits| {
            let mut model = blank.clone();
            let trials = visits.last().into_iter().flat_map(|visit| visit.labelled());
            trials.for_each(|(trial, class)| model.add(trial, Some(class)));
            model.knows_response().then(|| model.response().1)
        });
        Ok(Option::clone(&response))
    };
    problem.donors.iter().enumerate().map(of_donor).filter_map(Result::transpose).collect()
}

/// The crowd's file: the donors' mean, after each is brought to the size, the sign and the delay of those before.
pub fn fit(problem: &Problem, job: &Job) -> Result<(String, Vec<u8>)> {
    let (responses, metric) = (of_donors(problem, job)?, shapes::metric());
    if responses.len() < FEWEST_PEOPLE {
        return Err(Error::Unsuitable(format!("a crowd needs at least {FEWEST_PEOPLE} people who show a response")));
    }
    let mut sum = Vector::zeros(2 * N_LAGS);
    for response in &responses {
        let unit = response / response.dot(&(&metric * response)).sqrt();
        let likeness = |moved: &Vector| moved.dot(&(&metric * &sum));
        let moved = (-LARGEST_DELAY..=LARGEST_DELAY).map(|by| shapes::delayed(&unit, by));
        let closer =
            |best: Vector, next: Vector| if likeness(&next).abs() > likeness(&best).abs() { next } else { best };
        let best = moved.fold(unit.clone(), closer);
        sum += &best * likeness(&best).signum();
    }
    RESPONSE.file(&(sum / responses.len() as f64))
}
