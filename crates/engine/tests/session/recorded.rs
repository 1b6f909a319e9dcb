//! Runs in which recordings answer the cues, and stand for the stimuli of use.

use attune_calibrate::Job;
use attune_engine::session::ENGLISH;
use attune_engine::session::recorded::{self, Guided};
use attune_engine::{Plan, Profile, Source};
use attune_headsets::simulator::{self, CHANNELS, RATE_HZ, Simulator, Wearer};
use attune_messages::commands::Message;
use attune_messages::session::report::Verdict;
use attune_signal::random::seeded;
use attune_signal::{Marker, Recording, Task};
use attune_tasks::p300::{KEYS, flash_round};
use attune_tasks::{Imagery, Intent};

fn guided(task: Task, recording: Recording) -> attune_engine::Result<Guided> {
    let user = [Source::recording("run.edf", recording)];
    recorded::guide(Plan::new(task), &user, &[], None, &Job::default())
}

fn profile(task: Task) -> Profile {
    let recording = simulator::Plan::new(task).trials_per_class(80).record(&Wearer::gifted());
    let Guided { session, report, .. } = guided(task, recording).unwrap();
    assert_eq!(report.verdict, Verdict::GoodEnough, "{task}");
    session.profile().unwrap()
}

/// The time and choice of each command.
fn commands(profile: &Profile, recording: &Recording) -> attune_engine::Result<Vec<(f64, String)>> {
    let (mut commands, mut is_idle) = (Vec::new(), false);
    let hear = |message: &Message, time_s| {
        is_idle = *message == Message::Idle;
        if let Message::Command { choice, .. } = message {
            commands.push((time_s, choice.clone()));
        }
    };
    recorded::give_commands(profile.clone(), ("use.edf", recording), 0.5, Some(ENGLISH), hear)?;
    assert!(is_idle, "a command outlasts the recording");
    Ok(commands)
}

fn staged(duration_s: f64, events: Vec<(f64, simulator::Event)>, markers: Vec<Marker>) -> Recording {
    let mut simulator = Simulator::new(&Wearer::gifted(), &CHANNELS, RATE_HZ, 0);
    events.into_iter().for_each(|(time_s, event)| simulator.schedule(time_s, event));
    let samples_uv = simulator.next_samples((duration_s * RATE_HZ) as usize);
    Recording { markers, ..Recording::new(RATE_HZ, CHANNELS.map(String::from).into(), samples_uv) }
}

#[test]
fn a_run_ends_when_the_trials_run_out_and_counts_practice_and_rest() {
    let plan = simulator::Plan::new(Task::MotorImagery).classes(&["left", "right", "rest"]).trials_per_class(5);
    let Guided { report, elapsed_s, .. } = guided(Task::MotorImagery, plan.record(&Wearer::without_signal())).unwrap();
    let n_trials = report.standing.n_trials;
    assert!(report.verdict == Verdict::TooShort && (4..=8).contains(&n_trials), "{n_trials}");
    let n_rests = [3, 7].iter().filter(|&&after| after <= n_trials).count();
    assert!((elapsed_s - (3.0 + 5.5 * (n_trials + 2 + n_rests) as f64)).abs() < 1e-6, "{elapsed_s} s for {n_trials}");
}

#[test]
fn someone_who_returns_is_checked_with_their_profile() {
    for task in Task::every() {
        let recording = simulator::Plan::new(task).trials_per_class(80).seed(1).record(&Wearer::gifted());
        let user = [Source::recording("again.edf", recording)];
        let Guided { session, report, .. } =
            recorded::guide(Plan::new(task), &user, &[], Some(profile(task)), &Job::default()).unwrap();
        assert!(report.verdict == Verdict::GoodEnough && report.standing.checking, "{task}: {:?}", report.standing);
        assert_eq!(session.profile().unwrap().visits.len(), 2);
    }
}

#[test]
fn a_return_with_a_sensor_that_stays_dead_ends_with_its_recording() {
    let (task, plan) = (Task::MotorImagery, simulator::Plan::new(Task::MotorImagery));
    let mut recording = plan.record(&Wearer::gifted());
    recording.samples_uv.slice_mut(ndarray::s![1, 1500..]).fill(0.0);
    let user = [Source::recording("dead.edf", recording)];
    let guided = recorded::guide(Plan::new(task), &user, &[], Some(profile(task)), &Job::default()).unwrap();
    assert_eq!((guided.report.verdict, guided.report.standing.n_trials), (Verdict::TooShort, 0));
}

#[test]
fn a_drifting_offset_leaves_no_step_between_spliced_trials() {
    let mut recording = simulator::Plan::new(Task::P300).trials_per_class(80).record(&Wearer::gifted());
    recording.samples_uv.indexed_iter_mut().for_each(|((_, at), sample)| *sample += 0.2 * at as f32);
    let report = guided(Task::P300, recording).unwrap().report;
    assert_eq!((report.verdict, report.standing.n_spoiled), (Verdict::GoodEnough, 0));
}

#[test]
fn a_selection_gives_one_command_within_its_time_and_free_steering_needs_no_marker() {
    let profile = profile(Task::MotorImagery);
    let wishes = [(0.0, Imagery::Left), (12.0, Imagery::Right)]
        .map(|(at, hand)| (at, simulator::Event::Intend(Intent::Imagine(hand))));
    let mut recording = staged(25.0, wishes.into(), [0.0, 12.0].map(|at| Marker::new(at, 12.0, "select")).into());
    let cued = commands(&profile, &recording).unwrap();
    assert_eq!(
        Vec::from_iter(cued.iter().map(|(at, choice)| ((at / 12.0) as usize, choice.as_str()))),
        [(0, "left"), (1, "right")]
    );

    recording.markers.clear();
    let free = commands(&profile, &recording).unwrap();
    assert_eq!((free[0].1.as_str(), free[free.len() - 1].1.as_str()), ("left", "right"));
}

#[test]
fn flashes_after_a_command_are_passed_over() {
    let (mut events, mut markers) =
        (vec![(0.0, simulator::Event::Intend(Intent::Attend(34)))], vec![Marker::new(2.0, 38.0, "select")]);
    let mut random = seeded(0);
    for (index, keys) in (0..15).flat_map(|_| flash_round(&Vec::from_iter(0..KEYS.len()), &mut random)).enumerate() {
        let (onset_s, names) = (2.0 + 0.2 * index as f64, Vec::from_iter(keys.iter().map(|&key| KEYS[key])));
        markers.push(Marker::new(onset_s, 0.0, format!("flash {}", names.join(" "))));
        events.push((onset_s, simulator::Event::Flash(keys)));
    }
    let (profile, mut recording) = (profile(Task::P300), staged(41.0, events, markers));
    let given = commands(&profile, &recording).unwrap();
    assert!(given.len() == 1 && given[0].1 == "space" && given[0].0 < 20.0, "{given:?}");

    recording.markers[3].label = "flash A Ä".into();
    assert!(commands(&profile, &recording).unwrap_err().to_string().contains("names 'Ä', which is no key"));
}

#[test]
fn what_cannot_be_played_is_refused_with_the_reason() {
    let flickers = simulator::Plan::new(Task::Ssvep).trials_per_class(1).record(&Wearer::gifted());
    let refusal = |recording: &Recording| commands(&profile(Task::Ssvep), recording).unwrap_err().to_string();
    assert!(refusal(&flickers).contains("no marker 'select'"));
    assert!(
        refusal(&Recording { markers: vec![Marker::new(2.0, 0.3, "select")], ..flickers }).contains("is shorter than")
    );

    let feet = simulator::Plan::new(Task::MotorImagery).classes(&["left", "feet"]).record(&Wearer::gifted());
    assert!(guided(Task::MotorImagery, feet).err().unwrap().to_string().contains("needs the classes left and right"));
}
