//! Simulated people, which prove the plumbing and say nothing of real accuracy.

use attune_calibrate::Job;
use attune_engine::{Calibration, Participant, Plan, Profile, Result, Source};
use attune_headsets::simulator;
use attune_signal::score::{Prediction, Score};
use attune_signal::{Recording, Task};

pub fn sitting(task: Task, trials_per_class: usize, seed: u64) -> simulator::Plan {
    simulator::Plan::new(task).trials_per_class(trials_per_class).seed(seed)
}

pub fn gifted(sitting: simulator::Plan) -> Recording {
    sitting.record(&simulator::Wearer::gifted())
}

pub fn donors(count: u64, sitting: &simulator::Plan) -> Vec<Participant> {
    (1..=count)
        .map(|number| person(&format!("donor {number}"), sitting.record(&simulator::Wearer::typical(number))))
        .collect()
}

pub fn person(name: &str, recording: Recording) -> Participant {
    Participant { name: name.into(), sources: vec![Source::recording(format!("{name}.edf"), recording)] }
}

pub fn calibration(plan: &Plan, user: Option<&Recording>, donors: &[Participant]) -> Result<Calibration> {
    let user: Vec<Source> =
        user.map(|recording| Source::recording("user.edf", recording.clone())).into_iter().collect();
    Calibration::new(plan.clone(), &user, donors, &Job::default())
}

pub fn calibrate(plan: &Plan, user: Option<&Recording>, donors: &[Participant]) -> Result<Profile> {
    let (calibration, job) = (calibration(plan, user, donors)?, Job::default());
    let learner = pollster::block_on(calibration.learner(&job))?;
    pollster::block_on(calibration.profile(learner.as_ref(), &calibration.sittings, &job))
}

pub fn probabilities(profile: &Profile, recording: &Recording) -> Vec<Vec<f64>> {
    attune_engine::decode(profile, "test.edf", recording)
        .unwrap()
        .rows
        .into_iter()
        .map(|row| row.probabilities)
        .collect()
}

pub fn predictions(profile: &Profile, recording: &Recording) -> Vec<Prediction> {
    let predict = |(marker, probabilities): (&attune_signal::Marker, Vec<f64>)| Prediction {
        onset_s: marker.onset_s,
        class: profile.epoching.markers.class_of(&marker.label).unwrap(),
        probabilities,
    };
    recording.markers.iter().zip(probabilities(profile, recording)).map(predict).collect()
}

pub fn score(profile: &Profile, recording: &Recording) -> Score {
    Score::of(&predictions(profile, recording), profile.epoching.setup.target()).unwrap()
}

/// Left for right, and right for left.
pub fn swapped(mut recording: Recording) -> Recording {
    let other = |label: &str| if label == "left" { "right" } else { "left" }.to_owned();
    recording.markers.iter_mut().for_each(|marker| marker.label = other(&marker.label));
    recording
}

/// Stands in for a host's words.
pub fn named(remedy: attune_engine::Remedy) -> String {
    format!("{remedy:?}")
}

/// A steady line on every channel, at the second harmonic of the first flicker.
pub fn add_hum(recording: &mut Recording, size_uv: f32) {
    let flickers_hz =
        recording.marker_counts().into_keys().filter_map(|label| attune_signal::classes::frequency_hz(&label));
    let step = 2.0 * std::f64::consts::TAU * flickers_hz.fold(f64::INFINITY, f64::min) / recording.rate_hz;
    for ((channel, at), uv) in recording.samples_uv.indexed_iter_mut() {
        *uv += size_uv * (1.0 + 0.1 * channel as f32) * (step * at as f64).sin() as f32;
    }
}
