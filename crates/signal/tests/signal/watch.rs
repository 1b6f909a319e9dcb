use attune_signal::cutter::{Cut, TrialCutter};
use attune_signal::random::{normal, seeded};
use attune_signal::stand_in::StandIn;
use attune_signal::watch::{ChannelWatch, Fault, Usual};
use attune_signal::{Task, Trial};
use ndarray::{Array2, s};

const RATE: usize = 250;

/// Half a minute in which every channel has a part that they share.
fn noise(n_channels: usize, seed: u64) -> Array2<f32> {
    let mut random = seeded(seed);
    let shared = Array2::from_shape_fn((1, 30 * RATE), |_| 10.0 * normal(&mut random) as f32);
    Array2::from_shape_fn((n_channels, 30 * RATE), |_| 4.0 * normal(&mut random) as f32) + shared
}

fn cutter_of(task: Task, samples_uv: &Array2<f32>) -> TrialCutter {
    let mut cutter = TrialCutter::new(task, RATE as f64, samples_uv.nrows());
    cutter.push(samples_uv.view());
    cutter
}

fn trials(task: Task, samples_uv: &Array2<f32>) -> Vec<Trial> {
    let mut cutter = cutter_of(task, samples_uv);
    let cut = |index| if let Cut::Ready(trial) = cutter.cut(4.0 * f64::from(index), 4.0) { Some(trial) } else { None };
    (0..7).filter_map(cut).collect()
}

fn watched(task: Task, samples_uv: &Array2<f32>, is_calibrated: bool) -> impl Fn(f64) -> Vec<(usize, Fault)> + use<> {
    let mut watch = ChannelWatch::new(2.0);
    if is_calibrated {
        watch.expect(&Usual::of(&trials(task, &noise(samples_uv.nrows(), 1)), task.rate_hz()).unwrap());
    }
    watch.follow(&mut cutter_of(task, samples_uv));
    move |at_s| watch.faults(at_s, at_s).iter().map(|faulty| (faulty.channel, faulty.fault)).collect()
}

#[test]
fn a_fault_is_named_within_two_seconds_and_ends_by_itself() {
    let faults = [(0.0, Fault::Dead), (3.0, Fault::Loose), (0.1, Fault::OutOfScale), (1e3, Fault::OutOfScale)];
    for (task, n_channels) in [(Task::MotorImagery, 3), (Task::P300, 2), (Task::Ssvep, 8)] {
        for (gain, fault) in faults {
            let mut samples_uv = noise(n_channels, 2);
            samples_uv.slice_mut(s![1, 10 * RATE..20 * RATE]).mapv_inplace(|uv| uv * gain);
            let at = watched(task, &samples_uv, true);
            assert_eq!([at(10.0), at(27.0)], [[]; 2], "{task} x {gain}");
            assert_eq!((at(12.0).len(), at(20.0)), (1, vec![(1, fault)]), "{task} x {gain}");
        }
    }
}

#[test]
fn a_twitch_a_tenser_user_or_a_fading_rhythm_is_no_fault() {
    let mut samples_uv = noise(4, 2) * 1.9;
    samples_uv.slice_mut(s![0, 10 * RATE..10 * RATE + RATE / 3]).mapv_inplace(|uv| uv * 10.0);
    samples_uv.slice_mut(s![1, 20 * RATE..]).mapv_inplace(|uv| uv / 6.0);
    let at = watched(Task::MotorImagery, &samples_uv, true);
    assert!((0..120).all(|step| at(f64::from(step) / 4.0).is_empty()));
}

#[test]
fn a_channel_is_back_at_any_size_that_the_users_own_trials_had() {
    let task = Task::MotorImagery;
    let with_gains = |seed: u64, gains: &[(std::ops::Range<usize>, f32)]| {
        let mut samples_uv = noise(8, seed);
        for (seconds, gain) in gains {
            samples_uv.slice_mut(s![1, seconds.start * RATE..seconds.end * RATE]).mapv_inplace(|uv| uv * gain);
        }
        samples_uv
    };
    let usual = Usual::of(&trials(task, &with_gains(1, &[(0..8, 3.5)])), task.rate_hz()).unwrap();
    let n_faults = |usual: &Usual, burst: f32| {
        let mut watch = ChannelWatch::new(2.0);
        watch.expect(usual);
        watch.follow(&mut cutter_of(task, &with_gains(2, &[(0..30, 3.0), (10..15, burst)])));
        [9.0, 14.0, 20.0].map(|at_s| watch.faults(at_s, at_s).len())
    };
    assert_eq!(n_faults(&usual, 3.0), [0, 1, 0]);
    assert_eq!(n_faults(&usual.with_more_headroom(3.0), 3.0), [0, 0, 0]);
}

#[test]
fn another_unit_puts_every_channel_out_of_scale() {
    for factor in [1e-3, 1e3] {
        let at = watched(Task::MotorImagery, &(noise(3, 2) * factor), true);
        assert_eq!(at(1.0), [0, 1, 2].map(|channel| (channel, Fault::OutOfScale)));
    }
}

#[test]
fn with_no_calibration_the_channels_are_held_against_each_other_and_their_start() {
    let mut samples_uv = noise(5, 2);
    samples_uv.row_mut(0).fill(7.0);
    samples_uv.row_mut(3).mapv_inplace(|uv| uv * 8.0);
    samples_uv.slice_mut(s![4, 10 * RATE..]).mapv_inplace(|uv| uv * 3.5);
    let at = watched(Task::MotorImagery, &samples_uv, false);
    assert_eq!(at(1.0), [(0, Fault::Dead), (3, Fault::Loose)]);
    assert_eq!(at(12.0), [(0, Fault::Dead), (3, Fault::Loose), (4, Fault::Loose)]);
}

#[test]
fn a_stand_in_follows_the_lost_channel_and_has_its_size() {
    let sound: Vec<_> = trials(Task::MotorImagery, &noise(6, 1)).into_iter().zip([0, 1].into_iter().cycle()).collect();
    let whole = trials(Task::MotorImagery, &noise(6, 2)).remove(3);
    let mut mended = whole.clone();
    mended.samples_uv.row_mut(2).fill(1e6);
    StandIn::fit(&sound, &[2]).unwrap().fill(&mut mended);
    let (real, made_up) = (whole.samples_uv.row(2), mended.samples_uv.row(2));
    assert!((made_up.dot(&made_up) / real.dot(&real) - 1.0).abs() < 0.25);
    assert!(made_up.dot(&real) / real.dot(&real) > 0.7);
    assert_eq!(mended.samples_uv.row(1), whole.samples_uv.row(1));
}
