//! What the screen shows, and which headsets suit which task.

use attune_headsets::Headset;
use attune_signal::random::seeded;
use attune_tasks::p300::{KEYS, flash_round};
use attune_tasks::screen::{self, Frames};
use attune_tasks::ssvep::flicker_frequencies_hz;
use attune_tasks::suitability::{Suitability, suitability};

#[test]
fn the_refresh_rate_is_found_despite_dropped_frames_and_a_coarse_clock() {
    for refresh_hz in [30.0, 60.0, 75.0, 120.0, 144.0] {
        let shown = (0..45).filter(|frame| frame % 4 != 3);
        let times_ms: Vec<f64> = shown.map(|frame| (1000.0 * f64::from(frame) / refresh_hz).floor()).collect();
        let intervals_ms: Vec<f64> = times_ms.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert_eq!(screen::refresh_hz(&intervals_ms), refresh_hz);
    }
}

#[test]
fn flickers_last_whole_frames_and_keep_clear_of_each_other() {
    assert_eq!(flicker_frequencies_hz(60.0), [8.57, 12.0, 15.0]);
    for refresh_hz in [30.0, 48.0, 50.0, 75.0, 90.0, 100.0, 120.0, 144.0, 165.0, 240.0] {
        let flickers_hz = flicker_frequencies_hz(refresh_hz);
        assert_eq!(flickers_hz.len(), 3);
        for (index, &hz) in flickers_hz.iter().enumerate() {
            let frames = refresh_hz / hz;
            assert!((frames - frames.round()).abs() < 0.02 && (6.0..18.0).contains(&hz), "{hz} at {refresh_hz}");
            let is_clear = |lower_hz: &f64| hz - lower_hz > 0.7 && (hz - 2.0 * lower_hz).abs() > 0.7;
            assert!(flickers_hz[..index].iter().all(is_clear), "{flickers_hz:?}");
        }
    }
}

#[test]
fn a_round_flashes_each_key_twice() {
    let round = flash_round(&Vec::from_iter(0..KEYS.len()), &mut seeded(0));
    assert!((0..KEYS.len()).all(|key| round.iter().filter(|keys| keys.contains(&key)).count() == 2));
    assert_ne!(round, flash_round(&Vec::from_iter(0..KEYS.len()), &mut seeded(1)));
}

#[test]
fn dropped_frames_spoil_only_what_depends_on_them() {
    let without = |is_dropped: fn(u32) -> bool| {
        let mut frames = Frames::starting(0.0, 60.0);
        (1..180).filter(|&frame| !is_dropped(frame)).for_each(|frame| frames.add(f64::from(frame) * 1000.0 / 60.0));
        (frames.dropped(), crate::FIXED_CLASS_TASKS.map(|task| frames.suit(task)))
    };
    assert_eq!(without(|_| false), (0, [true, true, true]));
    assert_eq!(without(|frame| frame < 3), (2, [true, false, true]));
    assert_eq!(without(|frame| frame % 5 == 2), (36, [true, true, false]));
    assert_eq!(without(|frame| frame < 30), (29, [false, false, false]));
}

#[test]
fn each_headset_is_told_what_it_suits() {
    for (name, expected) in [
        ("muse", ["no", "maybe", "maybe"]),
        ("cyton", ["yes", "maybe", "yes"]),
        ("cyton-daisy", ["yes", "yes", "yes"]),
        ("unicorn", ["yes", "yes", "yes"]),
        ("ganglion", ["maybe", "maybe", "maybe"]),
    ] {
        let channels: Vec<String> = Headset::named(name).unwrap().channels.iter().map(|&name| name.into()).collect();
        let word = |task| match suitability(task, &channels) {
            Suitability::Good => "yes",
            Suitability::Doubtful(_) => "maybe",
            Suitability::Unsuitable(_) => "no",
        };
        assert_eq!(crate::FIXED_CLASS_TASKS.map(word), expected, "{name}");
    }
}
