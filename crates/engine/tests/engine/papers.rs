use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use attune_calibrate::Job;
use attune_engine::borrow::borrow_style;
use attune_engine::evaluate::Cohort;
use attune_engine::{Content, Participant, Plan, registry};
use attune_headsets::simulator;
use attune_signal::{Recording, Task};

use crate::support::{calibrate, calibration, donors, gifted, person, probabilities, sitting};

const MI: Task = Task::MotorImagery;

fn imagery(trials_per_class: usize, seed: u64) -> simulator::Plan {
    sitting(MI, trials_per_class, seed).channels(&["C3", "C4"])
}

fn quick(task: Task, method: &str) -> Plan {
    Plan::new(task).trying(&format!("{method}:effort=quick"))
}

#[test]
fn a_style_is_borrowed_from_the_best_donor_and_kept_only_if_it_does_better() {
    let mut expert = person("expert", gifted(imagery(30, 5)));
    let hopeless = person("hopeless", imagery(30, 6).record(&simulator::Wearer::without_signal()));
    let borrow = |method: &str, donors: &[_], n_trials: usize| {
        let calibration = calibration(&Plan::new(MI).trying(method), Some(&gifted(imagery(15, 1))), donors).unwrap();
        pollster::block_on(borrow_style(
            &calibration,
            calibration.sittings[0][..n_trials].to_vec(),
            false,
            &Job::default(),
        ))
    };
    let donors = [hopeless, expert.clone()];
    let level = borrow("auto", &donors, 30).unwrap();
    assert_eq!(level.exhibit.expert, "expert");
    assert!(level.kept.is_none() && level.scores[0].value >= level.scores[1].value, "{:?}", level.scores);
    assert_eq!(level.scores.map(|score| score.n_trials), [10, 10]);
    assert!(borrow("auto", &donors, 8).err().unwrap().to_string().contains("at least 6 trials"));

    // A donor with the classes swapped misleads a method that pools them, and style transfer learns round it.
    let Content::Recording(recording) = &mut expert.sources[0].content else { unreachable!() };
    let recording = Rc::make_mut(recording);
    for marker in &mut recording.markers {
        marker.label = if marker.label == "left" { "right" } else { "left" }.into();
    }
    let better = borrow("mdm", &[expert], 30).unwrap();
    assert!(better.scores[1].value > better.scores[0].value, "{:?}", better.scores);
    assert!(registry::load(&better.kept.unwrap()).is_ok());
}

/// The last value of each loss, by name, while this method calibrates.
fn last_losses(method: &str, user: &Recording, donors: &[Participant]) -> BTreeMap<String, f64> {
    let losses = Rc::new(RefCell::new(BTreeMap::new()));
    let job = Job::watched({
        let losses = losses.clone();
        move |progress| losses.borrow_mut().extend(progress.losses)
    });
    let calibration = calibration(&Plan::new(MI).trying(method), Some(user), donors).unwrap();
    let learner = pollster::block_on(calibration.learner(&job)).unwrap();
    pollster::block_on(calibration.profile(learner.as_ref(), &calibration.sittings, &job)).unwrap();
    losses.take()
}

#[test]
fn each_loss_of_style_transfer_acts_at_its_published_weight() {
    const FAINT: f64 = 1e-6;
    let (user, donors) = (imagery(16, 1).record(&simulator::Wearer::typical(9)), donors(1, &imagery(16, 0)));
    let acting = last_losses("ssstn", &user, &donors);
    for (name, weight) in [("Style", 0.1), ("Content", 1.0)] {
        let idle = last_losses(&format!("ssstn:{}={FAINT}", name.to_lowercase()), &user, &donors)[name] / FAINT;
        println!("{name}: {} with it, {idle} without", acting[name] / weight);
        assert!(acting[name] / weight < 0.95 * idle, "{name}");
    }
    // The other two are sums over hundreds of values, and lead the same way, so this one shows only by itself.
    let alone = last_losses("ssstn:style=0:content=0", &user, &donors)["Semantic"];
    assert!(alone < 0.5 * 2f64.ln(), "{alone}");
}

#[test]
fn in_use_p3_msda_moves_its_votes_and_its_control_does_not() {
    let flashes = |trials_per_class, seed| sitting(Task::P300, trials_per_class, seed).channels(&["Cz", "Pz"]);
    let (donors, user) = (donors(2, &flashes(20, 0)), gifted(flashes(40, 1)));
    let votes = |method: &str| {
        let profile = calibrate(&Plan::new(Task::P300).trying(method), None, &donors).unwrap();
        probabilities(&profile, &user).into_iter().map(|row| (row[1] / row[0]).ln()).collect::<Vec<f64>>()
    };
    let changes: Vec<f64> =
        votes("p3-msda").iter().zip(votes("p3-msda:adapt=false")).map(|(a, b)| (a - b).abs()).collect();
    let late = changes[changes.len() - 50..].iter().sum::<f64>() / 50.0;
    assert!(changes[..50].iter().all(|&change| change == 0.0) && late > 0.15, "the log odds moved by {late}");
}

#[test]
fn the_options_of_style_transfer_change_its_vote_or_are_refused() {
    let donors = donors(2, &imagery(4, 0));
    let with = |options: &str| {
        let profile = calibrate(&quick(MI, &format!("ssstn{options}")), Some(&gifted(imagery(3, 1))), &donors);
        profile.map(|profile| probabilities(&profile, &gifted(imagery(1, 2)))[0][0])
    };
    let [both, own, restyled] = ["", ":vote=own", ":vote=restyled"].map(|options| with(options).unwrap());
    // Alone, the restyled branch is averaged with even odds.
    assert!((both - (own + 2.0 * restyled - 0.5) / 2.0).abs() < 1e-5 && (both - own).abs() > 1e-4);
    assert_ne!(with(":preset=paper").unwrap(), both);
    for (options, cause) in [
        (":style=0:content=0:semantic=0", "all three"),
        (":style=-1", "0 to 1000"),
        (":preset=x", "or paper"),
        (":vote=x", "own or restyled"),
    ] {
        assert!(with(options).unwrap_err().to_string().contains(cause), "{options}");
    }
}

#[test]
fn only_the_offline_form_of_p3_msda_looks_at_later_trials() {
    let people = donors(3, &sitting(Task::P300, 8, 0).channels(&["Cz", "Pz"]));
    let first_prediction = |method: &str, n_trials: usize| {
        let (plan, job) = (quick(Task::P300, method), Job::default());
        let mut cohort = Cohort::new(&plan, &people, &job).unwrap();
        cohort.users[0].1[0].truncate(n_trials);
        pollster::block_on(cohort.curve(&plan, 0, &[0], &job)).unwrap()[0].predictions[0].probabilities.clone()
    };
    for method in ["p3-msda", "p3-msda:preset=paper", "p3-sda:criterion=snr"] {
        assert_eq!(first_prediction(method, 30), first_prediction(method, 45));
        let offline = format!("{method}:offline=true");
        assert_ne!(first_prediction(&offline, 30), first_prediction(&offline, 45));
    }
    let refusal = calibrate(&quick(Task::P300, "p3-msda:offline=true"), None, &people).unwrap_err();
    assert!(refusal.to_string().contains("is for evaluation"));
}
