//! Channels that go dead, loose or out of scale.

use attune_engine::{Profile, decode};
use attune_headsets::simulator::{self, Wearer};
use attune_messages::session::report::Verdict;
use attune_messages::session::{Decision, End, Event, Mode};
use attune_signal::Task;
use attune_signal::score::most_likely;
use attune_signal::watch::Fault;
use attune_tasks::{Caption, Spoiled};

use crate::sitter::{Sitter, calibrated, config};

const FZ: usize = 0;
const C3: usize = 1;

fn in_use(task: Task) -> Sitter {
    let mut sitter = calibrated(task, &Wearer::gifted(), 1);
    sitter.start(Mode::Free);
    sitter
}

fn decisions(sitter: &mut Sitter, duration_s: f64) -> Vec<Decision> {
    let until_s = sitter.now_s() + duration_s;
    std::iter::from_fn(|| (sitter.now_s() < until_s).then(|| sitter.next_reading().decision)).collect()
}

fn gives(decisions: &[Decision], wanted: usize) -> bool {
    decisions.iter().any(|decision| matches!(decision, Decision::Command { choice, .. } if *choice == wanted))
}

fn faulty(sitter: &Sitter) -> Vec<usize> {
    sitter
        .faults
        .iter()
        .filter_map(|fault| if let Spoiled::Sensor { channel, .. } = fault { Some(*channel) } else { None })
        .collect()
}

#[test]
fn steering_stops_within_two_seconds_of_a_fault_and_resumes_by_itself() {
    for (gain, fault) in [(3.0, Fault::Loose), (0.0, Fault::Dead), (1e3, Fault::OutOfScale)] {
        let mut sitter = in_use(Task::MotorImagery);
        sitter.want(Some(0));
        assert!(gives(&decisions(&mut sitter, 8.0), 0));
        sitter.head.gains[C3] = gain;
        decisions(&mut sitter, 1.75);
        assert_eq!(faulty(&sitter), [C3], "{fault:?}");
        let meanwhile = decisions(&mut sitter, 60.0);
        assert!(
            meanwhile.iter().all(|decision| matches!(decision, Decision::Spoiled(Spoiled::Sensor { channel: C3, .. })))
        );
        assert_eq!(meanwhile[20], Decision::Spoiled(Spoiled::Sensor { channel: C3, fault }));
        sitter.head.gains[C3] = 1.0;
        sitter.want(Some(1));
        let after = decisions(&mut sitter, 12.0);
        assert!(gives(&after, 1) && !gives(&after, 0) && faulty(&sitter).is_empty(), "{fault:?}: {after:?}");
    }
}

#[test]
fn every_task_does_without_a_lesser_channel_names_it_and_learns_nothing_meanwhile() {
    for task in crate::FIXED_CLASS_TASKS {
        for gain in [0.0, 50.0] {
            let mut sitter = in_use(task);
            decisions(&mut sitter, 5.0);
            sitter.head.gains[FZ] = gain;
            decisions(&mut sitter, 5.0);
            assert_eq!(faulty(&sitter), [FZ], "{task}");
            let before = sitter.saved_profile().decoder;
            for choice in [0, 1] {
                sitter.want(Some(choice));
                assert!(gives(&decisions(&mut sitter, 30.0), choice), "{task} x {gain}");
            }
            assert!(sitter.saved_profile().decoder == before, "{task} x {gain}");
        }
    }
}

#[test]
fn every_task_goes_idle_without_half_its_channels() {
    for task in crate::FIXED_CLASS_TASKS {
        let mut sitter = in_use(task);
        sitter.want(Some(0));
        sitter.head.gains[4..].fill(0.0);
        let mut decisions = decisions(&mut sitter, 30.0);
        decisions.retain(|one| task != Task::Ssvep || *one != Decision::Open);
        assert!(
            !decisions.is_empty()
                && decisions.iter().all(|one| matches!(one, Decision::Spoiled(Spoiled::Sensor { .. }))),
            "{task}: {decisions:?}"
        );
    }
}

#[test]
fn a_channel_that_is_bad_from_the_start_is_left_out() {
    for task in crate::FIXED_CLASS_TASKS {
        let mut sitter = Sitter::new(&config(task), None, &Wearer::gifted(), 1);
        sitter.head.gains[FZ] = 40.0;
        let report = sitter.calibrate();
        assert_eq!((report.verdict, report.standing.n_spoiled), (Verdict::GoodEnough, 0), "{task}");
        assert_eq!(sitter.outlook.left_out, ["Fz"]);
        sitter.head.gains[FZ] = 1.0;
        sitter.start(Mode::Free);
        sitter.want(Some(1));
        assert!(gives(&decisions(&mut sitter, 30.0), 1) && faulty(&sitter).is_empty(), "{task}");
    }
}

#[test]
fn a_calibration_learns_nothing_from_a_loose_electrode_and_goes_on_without_it_if_it_stays_so() {
    let mut sitter = Sitter::new(&config(Task::MotorImagery), None, &Wearer::gifted(), 1);
    (0..5).for_each(|_| sitter.until(|event| matches!(event, Event::Learnt(..)).then_some(())));
    sitter.head.tell(simulator::Event::Loosen(Some(FZ)));
    assert_eq!(sitter.until_end(), End::Spoiled(Spoiled::Sensor { channel: FZ, fault: Fault::Loose }));
    assert_eq!(sitter.cues().len(), 5);
    sitter.resume();
    assert_eq!(
        (sitter.calibrate().verdict, sitter.outlook.left_out.clone()),
        (Verdict::GoodEnough, vec!["Fz".to_owned()])
    );
    assert!(sitter.saved_profile().visits[0].trials.iter().all(|trial| trial.amplitudes_uv()[FZ] == 0.0));
}

/// The share of trials that are right, the share that are even, and the notes.
fn decoded(profile: &Profile, gains: [f32; 8]) -> (f64, f64, String) {
    let mut recording = simulator::Plan::new(Task::MotorImagery).trials_per_class(10).record(&Wearer::gifted());
    recording.samples_uv.rows_mut().into_iter().zip(gains).for_each(|(mut row, gain)| row *= gain);
    let decoded = decode(profile, "run.edf", &recording).unwrap();
    let rows = || decoded.rows.iter().map(|row| &row.probabilities).zip(&recording.markers);
    let right =
        rows().filter(|(each, marker)| profile.epoching.setup.classes[most_likely(each)] == marker.label).count();
    let even = rows().filter(|(each, _)| each[0] == each[1]).count();
    (right as f64 / 20.0, even as f64 / 20.0, decoded.notes.join("\n"))
}

#[test]
fn decoding_a_file_names_the_channel_or_the_factor() {
    let profile = calibrated(Task::MotorImagery, &Wearer::gifted(), 1).saved_profile();
    let with =
        |channel: usize, gain: f32| decoded(&profile, std::array::from_fn(|at| if at == channel { gain } else { 1.0 }));
    assert_eq!(with(C3, 1.0).2, "");
    for ((_, even, notes), words) in [(with(C3, 0.0), "C3 gives no signal"), (with(C3, 4.0), "C3 is loose")] {
        assert!(even == 1.0 && notes.contains(words), "{even}: {notes}");
    }
    let (right, _, notes) = decoded(&profile, [1e3; 8]);
    assert!(right >= 0.9 && notes.contains("1000 times larger"), "{right}: {notes}");
    let (right, even, notes) = with(FZ, 0.0);
    assert!(right >= 0.9 && even == 0.0 && notes.contains("Fz gives no signal"), "{right}: {notes}");
}

#[test]
fn a_flash_that_cannot_be_decoded_is_no_evidence_for_a_target() {
    let profile = calibrated(Task::P300, &Wearer::gifted(), 1).saved_profile();
    let mut recording = simulator::Plan::new(Task::P300).trials_per_class(10).record(&Wearer::gifted());
    recording.samples_uv.slice_mut(ndarray::s![1.., ..]).fill(0.0);
    let decoded = decode(&profile, "run.edf", &recording).unwrap();
    let middle = &decoded.rows[decoded.rows.len() / 2];
    assert!((middle.probabilities[profile.epoching.setup.target().unwrap()] - 1.0 / 7.0).abs() < 1e-9, "{middle:?}");
    assert!(decoded.notes.join("\n").contains("left at chance"), "{:?}", decoded.notes);
}

/// Gives a channel this gain for a span of the run, and returns when that run was centred.
fn centred_after(sitter: &mut Sitter, channel: usize, gain: f32, span_s: std::ops::Range<f64>) -> f64 {
    let start_s = sitter.now_s();
    sitter.head.fault = Some((channel, gain, start_s + span_s.start..start_s + span_s.end));
    let mut is_named = span_s.is_empty();
    sitter.until(|event| {
        let caption = if let Event::Show { scenes, .. } = event { scenes[0].caption.clone() } else { None };
        is_named |=
            matches!(caption, Some(Caption::WaitingFor(Spoiled::Sensor { channel: named, .. })) if named == channel);
        matches!(event, Event::Centred(_) | Event::Caption(Caption::Idle)).then_some(())
    });
    assert!(is_named);
    sitter.now_s() - start_s
}

#[test]
fn a_recentring_names_a_faulty_sensor_and_waits_for_it() {
    for (channel, gain, from_s) in [(C3, 4.0, 0.0), (C3, 4.0, 3.0), (C3, 4.0, 5.0), (C3, 0.0, 0.0), (FZ, 4.0, 4.0)] {
        let mut sitter = in_use(Task::MotorImagery);
        sitter.start_recentred();
        let centred_s = centred_after(&mut sitter, channel, gain, from_s..90.0);
        assert!((96.0..106.0).contains(&centred_s), "{channel} x {gain} from {from_s} s: {centred_s}");
        sitter.want(Some(1));
        let after = decisions(&mut sitter, 12.0);
        assert!(gives(&after, 1) && faulty(&sitter).is_empty(), "{channel} x {gain} from {from_s} s: {after:?}");
    }
}

#[test]
fn the_recentring_of_a_returning_user_waits_too() {
    for task in Task::every() {
        let profile = calibrated(task, &Wearer::gifted(), 1).saved_profile();
        let mut sitter = Sitter::new(&config(task), Some(profile), &Wearer::gifted(), 2);
        assert!(centred_after(&mut sitter, C3, 0.0, 4.0..60.0) > 60.0, "{task}");
        assert_eq!(
            (sitter.calibrate().verdict, sitter.outlook.left_out.clone()),
            (Verdict::GoodEnough, vec![]),
            "{task}"
        );
    }
}

#[test]
fn a_recentring_takes_a_headset_that_sits_differently_and_spares_a_lesser_channel_that_is_dead() {
    let mut sitter = in_use(Task::MotorImagery);
    sitter.head.gains = [0.0, 9.0, 5.0, 4.0, 5.0, 6.0, 5.0, 5.0];
    sitter.start_recentred();
    assert!(centred_after(&mut sitter, C3, 1.0, 0.0..0.0) < 12.0);
    sitter.want(Some(0));
    assert!(gives(&decisions(&mut sitter, 12.0), 0) && faulty(&sitter).is_empty());
}

#[test]
fn a_recentring_whose_signal_was_lost_starts_over() {
    let mut sitter = in_use(Task::MotorImagery);
    sitter.start_recentred();
    let start_s = sitter.now_s();
    sitter.head.lost_s = 11.0;
    sitter.until(|event| matches!(event, Event::Caption(Caption::Idle)).then_some(()));
    assert!(sitter.now_s() - start_s > 20.0);
}
