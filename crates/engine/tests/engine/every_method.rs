//! What holds for every entry of the registry.

use attune_engine::registry::{self, Method};
use attune_engine::{Person, Plan, Profile, UNLABELLED};
use attune_headsets::simulator;
use attune_signal::random::seeded;
use attune_signal::{Recording, Task};
use ndarray::s;
use rand::seq::SliceRandom;

use crate::support::{calibrate, donors, gifted, probabilities, score, sitting};

fn small(task: Task, trials_per_class: usize, seed: u64) -> simulator::Plan {
    let channels = if task == Task::MotorImagery { ["C3", "Cz", "C4"] } else { ["Cz", "Pz", "Oz"] };
    sitting(task, trials_per_class, seed).channels(&channels)
}

fn for_each_method(check: impl Fn(&Method, &Plan, &[Person])) {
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
        let rows = probabilities(&profile, &test);
        assert_probabilities(&rows);
        assert_ne!(rows[2], rows[3]);

        let mut hidden: Recording = test.clone();
        hidden.markers.iter_mut().for_each(|marker| marker.label = UNLABELLED.into());
        let half = rows.len() / 2;
        let end = ((hidden.markers[half - 1].onset_s + profile.layout.setup.trial_s) * hidden.rate_hz).ceil() as usize;
        hidden.samples_uv.slice_mut(s![.., end..]).mapv_inplace(|sample| -3.0 * sample);
        let reopened = Profile::from_bytes(&profile.to_bytes()).unwrap();
        assert_eq!(probabilities(&reopened, &hidden)[..half], rows[..half]);
    });
}

#[test]
fn it_is_at_chance_on_labels_that_carry_no_information() {
    for_each_method(|_, plan, donors| {
        let shuffled = |trials_per_class: usize, seed: u64| {
            let mut recording = gifted(small(plan.task, trials_per_class, seed));
            let mut labels: Vec<String> = recording.markers.iter().map(|marker| marker.label.clone()).collect();
            labels.shuffle(&mut seeded(seed));
            recording.markers.iter_mut().zip(labels).for_each(|(marker, label)| marker.label = label);
            recording
        };
        let score = score(&calibrate(plan, Some(&shuffled(6, 1)), donors).unwrap(), &shuffled(30, 2));
        // Twice the interval's reach, since so many methods are tried.
        assert!((score.value - score.chance).abs() < score.high - score.low, "{score:?}");
    });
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
