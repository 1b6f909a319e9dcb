//! What the shipped crowd gives each montage, and what happens when it misleads.

use std::sync::Arc;

use attune_calibrate::{Crowd, Job};
use attune_engine::{Plan, Profile, crowd};
use attune_signal::Task;

use crate::support::{calibrate, calibration, donors, gifted, probabilities, score, sitting, swapped};

const MI: Task = Task::MotorImagery;

fn network_share(profile: &Profile) -> f64 {
    let members = profile.decoder.members().unwrap();
    members.iter().filter(|(_, member)| member.kind == "power-net/1").map(|(share, _)| share).sum()
}

#[test]
fn a_montage_with_the_hand_areas_gets_the_network_and_decodes_with_no_trial() {
    let daisy = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"];
    let unicorn = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"];
    for channels in [&daisy[..], &daisy[..8], &unicorn, &["C3", "Cz", "C4"]] {
        let record = |seed| gifted(sitting(MI, 15, seed).channels(channels));
        let first = calibration(&Plan::new(MI), Some(&record(1)), &[]).unwrap();
        let learner = pollster::block_on(first.learner(&Job::default())).unwrap();
        let profile = pollster::block_on(first.profile(learner.as_ref(), &[], &Job::default())).unwrap();
        let score = score(&profile, &record(2));
        assert!(network_share(&profile) > 0.2 && score.value >= 0.8, "{channels:?}: {score:?}");
    }
}

#[test]
fn a_montage_that_the_crowd_cannot_serve_decodes_as_without_it() {
    for task in [MI, Task::P300] {
        let record = |seed| gifted(sitting(task, 8, seed).channels(&["TP9", "AF7", "AF8", "TP10"]));
        let [with, without] = [Crowd::Shipped, Crowd::Absent].map(|crowd| {
            probabilities(&calibrate(&Plan { crowd, ..Plan::new(task) }, Some(&record(1)), &[]).unwrap(), &record(2))
        });
        assert_eq!(with, without, "{task}");
    }
}

#[test]
fn a_crowd_that_misleads_loses_its_vote() {
    let usual = calibrate(&Plan::new(MI), Some(&gifted(sitting(MI, 20, 1))), &[]).unwrap();
    let unusual = calibrate(&Plan::new(MI), Some(&swapped(gifted(sitting(MI, 20, 1)))), &[]).unwrap();
    let score = score(&unusual, &swapped(gifted(sitting(MI, 20, 2))));
    let shares = [&usual, &unusual].map(network_share);
    assert!(score.value >= 0.85 && shares[1] < 0.8 * shares[0], "{score:?}, {shares:?}");
}

#[test]
fn a_fitted_crowd_stands_in_for_the_shipped_one_and_a_damaged_one_is_refused_by_name() {
    let (task, job) = (Task::P300, Job::default());
    let fitted = pollster::block_on(crowd::fit(Plan::new(task), &donors(10, &sitting(task, 20, 0)), &job)).unwrap();
    let with = |files: Vec<(String, Vec<u8>)>| {
        let plan = Plan { crowd: Crowd::Fitted(Arc::new(files.into_iter().collect())), ..Plan::new(task) };
        calibrate(&plan, Some(&gifted(sitting(task, 2, 1))), &[])
    };
    let (test, shipped) =
        (gifted(sitting(task, 20, 2)), calibrate(&Plan::new(task), Some(&gifted(sitting(task, 2, 1))), &[]));
    let own = with(fitted.files.clone()).unwrap();
    assert!(score(&own, &test).value > 0.85 && probabilities(&own, &test) != probabilities(&shipped.unwrap(), &test));

    let cut_short = fitted.files.into_iter().map(|(name, bytes)| (name, bytes[..100].to_vec())).collect();
    assert!(with(cut_short).unwrap_err().to_string().contains("p300.response"));
}
