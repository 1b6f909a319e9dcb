//! What holds for every entry of the registry.

use attune_engine::registry::{self, Method};
use attune_engine::{Participant, Plan, Profile, UNLABELLED};
use attune_headsets::simulator;
use attune_signal::{Recording, Task};
use ndarray::s;

use crate::support::{calibrate, donors, gifted, person, probabilities, score, sitting};

fn small(task: Task, trials_per_class: usize, seed: u64) -> simulator::Plan {
    let channels = if task == Task::MotorImagery { ["C3", "Cz", "C4"] } else { ["Cz", "Pz", "Oz"] };
    sitting(task, trials_per_class, seed).channels(&channels)
}

fn for_each_method(check: impl Fn(&Method, &Plan, &[Participant])) {
    for task in Task::every() {
        let donors = donors(3, &small(task, 6, 0));
        for method in registry::methods().filter(|method| method.tasks.contains(&task)) {
            println!("{} on {task}", method.name);
            let mut plan = Plan { method: method.name.into(), ..Plan::new(task) };
            plan.options.0.insert("effort".into(), "quick".into());
            check(method, &plan, &donors);
        }
    }
}

fn assert_probabilities(rows: &[Vec<f64>]) {
    for row in rows {
        assert!(row.iter().all(|p| (0.0..=1.0).contains(p)) && (row.iter().sum::<f64>() - 1.0).abs() < 1e-5, "{row:?}");
    }
}

#[test]
fn it_repeats_survives_saving_never_reads_a_label_and_is_causal() {
    for_each_method(|_, plan, donors| {
        let (user, test) = (gifted(small(plan.task, 6, 1)), gifted(small(plan.task, 5, 2)));
        let profile = calibrate(plan, Some(&user), donors).unwrap();
        assert!(profile == calibrate(plan, Some(&user), donors).unwrap(), "the same seed gave another profile");
        let reopened = Profile::from_bytes(&profile.to_bytes()).unwrap();
        let rows = probabilities(&reopened, &test);
        // The stored trials are rounded, and the gain is measured against them.
        attune_testdata::reference::assert_close(&probabilities(&profile, &test).concat(), &rows.concat(), 1e-4);
        assert_probabilities(&rows);
        assert_ne!(rows[2], rows[3]);

        let mut hidden: Recording = test.clone();
        hidden.markers.iter_mut().for_each(|marker| marker.label = UNLABELLED.into());
        let half = rows.len() / 2;
        let end =
            ((hidden.markers[half - 1].onset_s + profile.epoching.setup.trial_s) * hidden.rate_hz).ceil() as usize;
        hidden.samples_uv.slice_mut(s![.., end..]).mapv_inplace(|sample| -3.0 * sample);
        assert_eq!(probabilities(&reopened, &hidden)[..half], rows[..half]);
    });
}

/// A network is tried on one task for each kind of response.
fn is_tried_in_full(method: &Method, task: Task) -> bool {
    method.tasks.contains(&task) && !(method.trains && task == Task::States)
}

fn assert_every_method_beats_chance(task: Task) {
    let (user, test) = (gifted(small(task, 12, 1)), gifted(small(task, 20, 2)));
    let donors = donors(3, &small(task, 20, 0));
    let fails = |method: &Method| {
        let score = score(&calibrate(&Plan::new(task).trying(method.name), Some(&user), &donors).unwrap(), &test);
        (score.low <= score.chance).then(|| format!("{}: {score:?}", method.name))
    };
    let failures: Vec<String> = registry::methods().filter(|it| is_tried_in_full(it, task)).filter_map(fails).collect();
    assert!(failures.is_empty(), "on {task}: {failures:#?}");
}

#[test]
fn it_beats_chance_on_imagery() {
    assert_every_method_beats_chance(Task::MotorImagery);
}

#[test]
fn it_beats_chance_on_the_other_tasks() {
    Task::every().filter(|&task| task != Task::MotorImagery).for_each(assert_every_method_beats_chance);
}

/// Each true class is split evenly between the labels, and `swapped` takes the other half. The test's labels stay true.
#[test]
fn it_is_at_chance_after_learning_from_labels_that_carry_no_information() {
    let meaningless = |mut recording: Recording, swapped: bool| {
        let mut seen = [0, 0];
        for marker in &mut recording.markers {
            let count = &mut seen[usize::from(marker.label == "left")];
            marker.label = if (*count % 2 == 0) == swapped { "left" } else { "right" }.into();
            *count += 1;
        }
        recording
    };
    let sitting = |trials_per_class, seed| gifted(small(Task::MotorImagery, trials_per_class, seed));
    let test = sitting(20, 2);
    let learnt_from =
        |swapped| (meaningless(sitting(6, 1), swapped), [person("donor", meaningless(sitting(6, 3), swapped))]);
    let lessons = [false, true].map(learnt_from);
    let above_chance = |method: &&Method| {
        let plan = Plan { crowd: attune_calibrate::Crowd::Absent, ..Plan::new(Task::MotorImagery).trying(method.name) };
        let scores =
            lessons.each_ref().map(|(user, donors)| score(&calibrate(&plan, Some(user), donors).unwrap(), &test).value);
        println!("{}: {scores:?}", method.name);
        scores.iter().all(|&score| score >= 0.7)
    };
    // The next test is for networks, whose random start may happen to part classes this clear.
    let methods = registry::methods().filter(|method| method.tasks.contains(&Task::MotorImagery) && !method.trains);
    let knowing: Vec<&str> = methods.filter(above_chance).map(|method| method.name).collect();
    assert_eq!(knowing, ["auto"], "only it knows from physiology which side is which");
}

#[test]
fn a_network_follows_its_labels_and_not_the_true_classes() {
    let task = Task::MotorImagery;
    let swapped = |seed| crate::support::swapped(gifted(small(task, 8, seed)));
    let (user, donors, test) = (swapped(1), [person("donor", swapped(3))], gifted(small(task, 20, 2)));
    let fails = |method: &Method| {
        let plan = Plan { crowd: attune_calibrate::Crowd::Absent, ..Plan::new(task).trying(method.name) };
        let score = score(&calibrate(&plan, Some(&user), &donors).unwrap(), &test);
        (score.high >= score.chance).then(|| format!("{}: {score:?}", method.name))
    };
    let failures: Vec<String> =
        registry::methods().filter(|it| it.trains && it.tasks.contains(&task)).filter_map(fails).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

#[test]
fn it_gives_probabilities_or_a_reason_for_scant_or_broken_input() {
    for_each_method(|method, plan, donors| {
        let mut broken = gifted(small(plan.task, 1, 1));
        broken.samples_uv.row_mut(0).fill(f32::NAN);
        broken.samples_uv.row_mut(1).fill(7.0);
        let brief = Plan { trial_s: Some(0.1), ..plan.clone() };
        let single = Plan { channels: Some(vec!["Cz".into()]), ..plan.clone() };
        let whole = gifted(small(plan.task, 2, 1));
        let cases = [
            (plan, Some(&broken), donors),
            (plan, Some(&broken), &[]),
            (plan, None, donors),
            (&brief, Some(&whole), &[]),
            (&single, Some(&whole), donors),
        ];
        for (plan, user, donors) in cases {
            match calibrate(plan, user, donors) {
                Ok(profile) => {
                    [&broken, &whole].iter().for_each(|test| assert_probabilities(&probabilities(&profile, test)))
                }
                Err(error) => assert!(error.to_string().split(' ').count() > 4, "{}: {error}", method.name),
            }
        }
    });
}

#[test]
fn it_is_described_and_refuses_other_tasks_and_unknown_options() {
    for_each_method(|method, plan, _| {
        assert!(method.summary.ends_with('.') && !method.paper.is_empty());
        assert_eq!(registry::methods().filter(|other| other.name == method.name).count(), 1);
        for task in Task::every().filter(|task| !method.tasks.contains(task)) {
            assert!(method.check(task, &plan.options).unwrap_err().to_string().contains("is not for"));
        }
        let mut options = plan.options.clone();
        options.0.insert("colour".into(), "blue".into());
        assert!(method.check(plan.task, &options).unwrap_err().to_string().contains("no option 'colour'"));
    });
}
