use std::f64::consts::TAU;

use attune_signal::cutter::{Cut, TrialCutter};
use attune_signal::random::{normal, seeded};
use attune_signal::{Artefact, ArtefactScreen, Task, Trial};
use ndarray::{Array2, s};
use proptest::prelude::*;

fn noise(len: usize, seed: u64) -> Array2<f32> {
    let mut random = seeded(seed);
    Array2::from_shape_fn((2, len), |_| 1000.0 + 10.0 * normal(&mut random) as f32)
}

fn ready(cut: Cut) -> Trial {
    let Cut::Ready(trial) = cut else { panic!("{cut:?}") };
    trial
}

fn trial_of(signal: &Array2<f32>, rate_hz: f64, onset_s: f64) -> Trial {
    let mut cutter = TrialCutter::new(Task::MotorImagery, rate_hz, signal.nrows());
    cutter.push(signal.view());
    ready(cutter.cut(onset_s, 1.0))
}

#[test]
fn any_rate_gives_the_same_rhythm_and_no_mains() {
    for rate_hz in [125.0, 160.0, 250.0, 1000.0] {
        let tone = |(row, at): (usize, usize)| (10.0 * (TAU * [12.0, 50.0][row] * at as f64 / rate_hz).sin()) as f32;
        let trial = trial_of(&Array2::from_shape_fn((2, 4 * rate_hz as usize), tone), rate_hz, 2.013);
        let amplitudes = trial.amplitudes_uv();
        assert_eq!(trial.samples_uv.ncols(), 128);
        assert!((amplitudes[0] - 7.07).abs() < 0.15 && amplitudes[1] < 0.01, "{rate_hz}: {amplitudes:?}");
    }
}

#[test]
fn a_short_gap_is_bridged_and_a_long_one_loses_its_trials() {
    let mut cutter = TrialCutter::new(Task::P300, 250.0, 2);
    for gap in [20, 30] {
        cutter.push(noise(500, 0).view());
        cutter.push_gap(gap);
    }
    cutter.push(noise(500, 1).view());
    assert!(matches!(cutter.cut(1.8, 0.8), Cut::Ready(_)));
    assert_eq!(cutter.cut(3.8, 0.8), Cut::Lost);
    assert!(matches!(cutter.cut(4.3, 0.8), Cut::Ready(_)));
    assert_eq!([cutter.cut(5.5, 0.8), cutter.cut(1e300, 0.8)], [Cut::Pending, Cut::Pending]);
    assert_eq!([cutter.cut(-1.0, 0.8), cutter.cut(f64::NAN, 0.8)], [Cut::Lost, Cut::Lost]);
}

#[test]
fn values_that_are_not_numbers_never_reach_a_trial() {
    let mut signal = noise(500, 0);
    signal.row_mut(0).fill(f32::NAN);
    signal.slice_mut(s![1, 260..270]).fill(f32::INFINITY);
    let amplitudes = trial_of(&signal, 250.0, 1.0).amplitudes_uv();
    assert!(amplitudes[0] == 0.0 && (3.0..10.0).contains(&amplitudes[1]), "{amplitudes:?}");
}

#[test]
fn the_screen_flags_a_burst_and_a_flat_trial() {
    let mut screen = ArtefactScreen::new(Task::MotorImagery);
    let mut judge = |seed: u64, gain: f32| screen.judge(&trial_of(&(noise(500, seed) * gain), 250.0, 1.0));
    let verdicts = [judge(0, 1.0), judge(1, 1.0), judge(2, 1.0), judge(3, 8.0), judge(4, 1.5), judge(5, 0.0)];
    assert_eq!(verdicts, [None, None, None, Some(Artefact::Burst), None, Some(Artefact::Flat)]);
}

proptest! {
    #[test]
    fn a_trial_is_the_same_live_as_from_a_whole_file(seed: u64, chunk in 1usize..200, onset_s in 0.0..2.0) {
        let signal = noise(1000, seed);
        let mut cutter = TrialCutter::new(Task::MotorImagery, 250.0, 2);
        let live = signal.axis_chunks_iter(ndarray::Axis(1), chunk).find_map(|part| {
            cutter.push(part);
            cutter.forget_before(onset_s);
            Some(cutter.cut(onset_s, 1.0)).filter(|cut| *cut != Cut::Pending)
        });
        prop_assert!(cutter.received_s() <= onset_s + 1.004 + chunk as f64 / 250.0);
        prop_assert_eq!(ready(live.unwrap()), trial_of(&signal, 250.0, onset_s));
    }
}

#[test]
fn a_channel_is_cut_the_same_whatever_is_beside_it() {
    let signal = ndarray::concatenate![ndarray::Axis(0), noise(700, 0), noise(700, 1) * 1e4];
    let rows = [Some(2), Some(0), None, Some(3), Some(1)];
    let mut cutter = TrialCutter::new(Task::MotorImagery, 250.0, rows.len());
    cutter.push_rows(signal.view(), &rows);
    let together = ready(cutter.cut(1.5, 1.0)).samples_uv;
    for (found, row) in together.rows().into_iter().zip(rows) {
        let alone = row.map_or(Array2::zeros((1, 700)), |row| signal.slice(s![row..=row, ..]).to_owned());
        assert_eq!(found, trial_of(&alone, 250.0, 1.5).samples_uv.row(0));
    }
}

#[test]
fn an_offset_that_moved_during_a_long_gap_does_not_ring() {
    let mut cutter = TrialCutter::new(Task::MotorImagery, 250.0, 2);
    cutter.push(noise(500, 0).view());
    cutter.push_gap(100);
    let after = noise(500, 1) + 5000.0;
    cutter.push(after.view());
    assert_eq!(ready(cutter.cut(2.4, 1.0)).samples_uv, trial_of(&after, 250.0, 0.0).samples_uv);
}
