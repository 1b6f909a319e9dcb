use attune_calibrate::Job;
use attune_engine::{Content, Participant, Plan, curve};
use attune_headsets::simulator;
use attune_signal::Task;
use attune_signal::score::Score;

use crate::support::{calibrate, calibration, donors, gifted, predictions, score, sitting};

const MI: Task = Task::MotorImagery;

#[test]
fn with_no_trial_and_no_donor_it_starts_above_chance() {
    for task in crate::FIXED_CLASS_TASKS {
        let test = gifted(sitting(task, 20, 1));
        let classes = attune_engine::ClassMap::plain(test.marker_counts().keys());
        let plan = Plan { channels: Some(test.channels.clone()), classes: Some(classes), ..Plan::new(task) };
        let score = score(&calibrate(&plan, None, &[]).unwrap(), &test);
        assert!(score.low > score.chance, "{task}: {score:?}");
    }
}

#[test]
fn every_classic_method_learns_a_clear_response() {
    let methods = [
        (MI, "csp-lda"),
        (MI, "mdm"),
        (MI, "tangent-lr"),
        (Task::P300, "toeplitz-lda"),
        (Task::P300, "xdawn-tangent"),
        (Task::Ssvep, "fbcca"),
        (Task::Ssvep, "trca"),
    ];
    for (task, method) in methods {
        let trials_per_class = if task == Task::Ssvep { 1 } else { 20 };
        for donors in [Vec::new(), donors(2, &sitting(task, 10, 0))] {
            let plan = Plan { method: method.into(), ..Plan::new(task) };
            let profile = calibrate(&plan, Some(&gifted(sitting(task, trials_per_class, 1))), &donors).unwrap();
            let score = score(&profile, &gifted(sitting(task, 20, 2)));
            assert!(score.low > score.chance + 0.1, "{method} with {} donors: {score:?}", donors.len());
        }
    }
}

#[test]
fn donors_with_another_montage_and_rate_teach_four_classes_that_physiology_cannot_name() {
    let four =
        |trials_per_class, seed| sitting(MI, trials_per_class, seed).classes(&["left", "right", "feet", "tongue"]);
    let donors = donors(4, &four(20, 0).channels(&["FC3", "Cz", "FC4", "O1"]).rate_hz(160.0));
    let classes = Some("a=left,b=right,c=feet,d=tongue".parse().unwrap());
    let plan = Plan { classes, channels: Some(["C3", "Cz", "C4"].map(String::from).into()), ..Plan::new(MI) };
    assert!(calibrate(&plan, None, &[]).unwrap_err().to_string().contains("needs at least 1"));
    let score = score(&calibrate(&plan, None, &donors).unwrap(), &gifted(four(20, 1)));
    assert!(score.low > score.chance + 0.1, "{score:?}");
}

#[test]
fn it_works_from_2_to_64_channels() {
    let cap: Vec<&str> =
        attune_signal::montage::electrodes().iter().skip(10).take(64).map(|(name, _)| name.as_str()).collect();
    for channels in [&["C3", "C4"][..], &cap] {
        let record = |seed| gifted(sitting(MI, 10, seed).channels(channels));
        let score = score(&calibrate(&Plan::new(MI), Some(&record(1)), &[]).unwrap(), &record(2));
        assert!(score.value >= 0.8, "{} channels: {score:?}", channels.len());
    }
}

#[test]
fn a_command_that_is_repeated_for_long_is_not_lost() {
    let profile = calibrate(&Plan::new(MI), Some(&gifted(sitting(MI, 10, 1))), &[]).unwrap();
    let run = gifted(sitting(MI, 80, 1).classes(&["left"]));
    let late = Score::accuracy(&predictions(&profile, &run)[50..]).unwrap();
    assert!(late.value >= 0.8, "{late:?}");
}

#[test]
fn the_users_trials_overrule_donors_with_swapped_labels_or_no_signal() {
    for task in crate::FIXED_CLASS_TASKS {
        let mut swapped = donors(4, &sitting(task, 20, 0));
        for source in swapped.iter_mut().flat_map(|person| &mut person.sources) {
            let Content::Recording(recording) = &mut source.content else { unreachable!() };
            let recording = std::rc::Rc::make_mut(recording);
            let labels: Vec<String> = recording.marker_counts().into_keys().collect();
            if task == Task::P300 {
                // Mostly targets would be refused, so the response is turned over instead.
                recording.samples_uv *= -1.0;
                continue;
            }
            for marker in &mut recording.markers {
                marker.label = labels
                    [(labels.iter().position(|label| *label == marker.label).unwrap() + 1) % labels.len()]
                .clone();
            }
        }
        let noise = |seed| {
            crate::support::person("noise", sitting(task, 20, seed).record(&simulator::Wearer::without_signal()))
        };
        let noise: Vec<Participant> = (0..4).map(noise).collect();
        let with = |donors: &[Participant]| {
            let profile = calibrate(&Plan::new(task), Some(&gifted(sitting(task, 20, 1))), donors).unwrap();
            score(&profile, &gifted(sitting(task, 50, 2))).value
        };
        let (alone, swapped, noise) = (with(&[]), with(&swapped), with(&noise));
        assert!(swapped.min(noise) >= alone - 0.02, "{task}: {alone} alone, {swapped} swapped, {noise} noise");
    }
}

#[test]
fn a_decoder_that_joins_gets_a_say_and_loses_it_if_it_misleads() {
    let (plan, job) = (Plan::new(MI), Job::default());
    let swapped =
        Plan { method: "mdm".into(), classes: Some("left=right,right=left".parse().unwrap()), ..plan.clone() };
    let guest = calibrate(&swapped, Some(&gifted(sitting(MI, 20, 3))), &[]).unwrap();
    let calibration = calibration(&plan, Some(&gifted(sitting(MI, 40, 1))), &[]).unwrap();
    let (trials, test) = calibration.sittings[0].split_at(60);
    let log_odds = |with_guest: bool, n_trials: usize| {
        let mut learner = pollster::block_on(calibration.learner(&job)).unwrap();
        if with_guest {
            learner.admit_decoder(guest.load_decoder().unwrap());
        }
        trials[..n_trials].iter().for_each(|(trial, class)| learner.add_trial(trial, *class));
        let predictions =
            curve::replay(pollster::block_on(learner.fit_decoder(&job)).unwrap().as_mut(), &[test.to_vec()]);
        predictions
            .iter()
            .map(|one| (one.probabilities[one.class] / one.probabilities[1 - one.class]).ln())
            .sum::<f64>()
    };
    let kept = |n_trials| log_odds(true, n_trials) / log_odds(false, n_trials);
    assert!(kept(0) < 0.67 && kept(60) > kept(0) + 0.1, "{} then {}", kept(0), kept(60));
}
