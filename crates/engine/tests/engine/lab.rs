//! The steps that any method can take, and comparisons.

use attune_calibrate::Job;
use attune_engine::evaluate::{Cohort, Comparison};
use attune_engine::{Note, Participant, Plan, Profile, Source, curve, registry};
use attune_lab::augment::augmentations;
use attune_messages::lab::results::{Gain, Line};
use attune_signal::Task;
use attune_signal::score::Score;
use pollster::block_on;

use crate::support::{calibrate, donors, gifted, person, probabilities, score, sitting, swapped};

fn small(task: Task, trials_per_class: usize, seed: u64) -> attune_headsets::simulator::Plan {
    let channels = if task == Task::MotorImagery { ["C3", "Cz", "C4"] } else { ["O1", "Pz", "O2"] };
    sitting(task, trials_per_class, seed).channels(&channels)
}

#[test]
fn every_augmentation_serves_every_task_and_repeats() {
    for task in Task::every() {
        let (user, test) = (gifted(small(task, 4, 1)), gifted(small(task, 8, 2)));
        let profile = |method: &str| calibrate(&Plan::new(task).trying(method), Some(&user), &[]).unwrap();
        let plain = profile("auto");
        for (_, name, ..) in augmentations() {
            assert!(
                registry::COMMON_OPTIONS.iter().any(|(option, takes)| *option == "augment" && takes.contains(name))
            );
            let method = format!("auto:augment={name}:effort=quick");
            let augmented = profile(&method);
            assert!(augmented == profile(&method) && augmented.decoder != plain.decoder, "{name} on {task}");
            assert!(augmented.visits == plain.visits, "a profile keeps only real trials");
            let score = score(&augmented, &test);
            assert!(score.low > score.chance, "{name} on {task}: {score:?}");
        }
    }
}

#[test]
fn every_method_takes_the_steps() {
    for task in crate::FIXED_CLASS_TASKS {
        let (user, donors) = (gifted(small(task, 2, 1)), donors(2, &small(task, 4, 0)));
        for method in registry::methods().filter(|method| method.tasks.contains(&task)) {
            let plan = Plan::new(task)
                .trying(&format!("{}:augment=noise+smote:select=transferability:effort=quick", method.name));
            let profile =
                calibrate(&plan, Some(&user), &donors).unwrap_or_else(|error| panic!("{}: {error}", method.name));
            assert!(probabilities(&profile, &user).concat().iter().all(|p| p.is_finite()));
        }
    }
}

#[test]
fn selection_leaves_out_a_misleading_donor_and_no_donors_leaves_out_all() {
    let record = |seed| gifted(small(Task::MotorImagery, 10, seed));
    let donors = [person("misleading", swapped(record(1))), person("helpful", record(2))];
    let decoder = |method: &str, donors: &[Participant]| {
        calibrate(&Plan::new(Task::MotorImagery).trying(method), Some(&record(3)), donors)
            .map(|profile| profile.decoder)
    };
    assert_eq!(decoder("mdm:select=accuracy", &donors), decoder("mdm", &donors[1..]));
    assert_eq!(decoder("mdm:donors=0", &donors), decoder("mdm", &[]));
    for (method, reason) in [
        ("rpa:donors=0", "at least one donor"),
        ("mdm:select=luck", "'luck'"),
        ("mdwm:trust=2", "0 to 1"),
        ("mdm:copies=0", "1 to 20"),
        ("eegnet-finetune:objective=luck", "it takes classes, mixup"),
        ("eegnet-tta:networks=0", "1 to 10"),
    ] {
        assert!(decoder(method, &donors).unwrap_err().to_string().contains(reason), "{method}");
    }
}

#[test]
fn a_comparison_flags_negative_transfer_and_its_profile_gives_its_score() {
    let (plan, job, clock) = (Plan::new(Task::MotorImagery), Job::default(), || 0.0);
    let record = |seed| gifted(small(Task::MotorImagery, 20, seed));
    let mut cohort = Cohort::new(&plan, &[person("=user", record(1))], &job).unwrap();
    cohort.add_donors(&[person("misleading", swapped(record(2))), person("copy", record(1))], &job).unwrap();
    assert_eq!(cohort.notes, [Note::Remark("copy holds trials of =user, and so is not their donor.".into())]);

    let mut comparison = Comparison::new(&cohort, &plan, Some(vec![4, 0]), &clock).unwrap();
    let baseline = block_on(comparison.set_baseline("tangent-lr:donors=0", &job)).unwrap();
    let [harmed, alike] = ["mdm", "mdm:donors=0"].map(|method| block_on(comparison.try_method(method, &job)).unwrap());
    let flags = |line: &Line| {
        line.cells.iter().map(|cell| cell.and_then(|it| it.gain).map(Gain::is_negative_transfer)).collect::<Vec<_>>()
    };
    assert_eq!([flags(&harmed.mean), flags(&alike.mean)], [[None, Some(true)], [None, Some(false)]]);
    assert_eq!([&baseline, &harmed].map(|tried| tried.mean.trials_to_goal(&[0, 4])), [Some(4), None]);

    let csv = comparison.outline(crate::support::named).csv([&baseline, &harmed]);
    assert!(csv.lines().all(|line| line.split(',').count() == 18) && csv.contains("mdm,'=user,4,accuracy,"), "{csv}");

    let profile =
        Profile::from_bytes(&block_on(cohort.profile(&plan.trying("mdm"), 0, 4, &job)).unwrap().to_bytes()).unwrap();
    let test = curve::remaining_trials(&cohort.epoching.setup, &cohort.users[0].1, 4);
    let replayed = Score::accuracy(&curve::replay(profile.load_decoder().unwrap().as_mut(), &test)).unwrap();
    assert_eq!((profile.visits[0].trials.len(), replayed.value), (8, harmed.mean.cells[1].unwrap().score.value));
}

#[test]
fn the_pictures_show_people_closing_up_and_each_hand_on_its_own_side() {
    let mut people = donors(2, &small(Task::MotorImagery, 10, 0));
    let mut loud = gifted(small(Task::MotorImagery, 10, 1));
    loud.samples_uv *= 5.0;
    people.insert(0, Participant { name: "loud".into(), sources: vec![Source::recording("loud", loud)] });
    let pictures =
        Cohort::new(&Plan::new(Task::MotorImagery), &people, &Job::default()).unwrap().pictures(0, 5).unwrap();
    let centre = |points: &[[f64; 2]]| (points.iter().map(|point| point[0]).sum::<f64>() / points.len() as f64).abs();
    assert!(centre(&pictures.before[0].points) > 2.0 && centre(&pictures.after[0].points) < 0.1);
    let peak = |values: &Vec<(String, f64)>| values.iter().find(|(_, value)| *value == 1.0).unwrap().0.clone();
    for patterns in &pictures.patterns {
        assert_eq!(patterns.of_classes.iter().map(peak).collect::<Vec<_>>(), ["C4", "C3"], "{}", patterns.from);
    }
}
