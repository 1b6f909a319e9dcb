//! Whatever happens to the bytes, no driver panics, and each locks on again at the right sample.

use attune_headsets::capture::Line;
use attune_headsets::replay::replay;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::wire::{MODELS, Model, decode, error_uv, split_reads, text_of};

#[derive(Clone, Debug)]
enum Damage {
    Drop { lines: usize },
    Duplicate { lines: usize },
    Corrupt { byte: Index, flips: u8 },
    Truncate { at: Index },
    Insert(Vec<u8>),
}

fn damage() -> impl Strategy<Value = Damage> {
    prop_oneof![
        (1..12usize).prop_map(|lines| Damage::Drop { lines }),
        (1..4usize).prop_map(|lines| Damage::Duplicate { lines }),
        (any::<Index>(), 1..=255u8).prop_map(|(byte, flips)| Damage::Corrupt { byte, flips }),
        any::<Index>().prop_map(|at| Damage::Truncate { at }),
        prop::collection::vec(any::<u8>(), 0..60).prop_map(Damage::Insert),
    ]
}

fn apply(lines: &mut Vec<Line>, at: usize, damage: Damage) {
    match damage {
        Damage::Drop { lines: len } => drop(lines.drain(at..at + len)),
        Damage::Duplicate { lines: len } => {
            let unix_s = lines[at].unix_s;
            let again: Vec<Line> = lines[at - len..at].iter().map(|line| Line { unix_s, ..line.clone() }).collect();
            lines.splice(at..at, again);
        }
        Damage::Insert(bytes) => lines.insert(at, Line { bytes, ..lines[at] }),
        _ if lines[at].bytes.is_empty() => {}
        Damage::Corrupt { byte, flips } => *byte.get_mut(&mut lines[at].bytes) ^= flips,
        Damage::Truncate { at: end } => {
            let len = end.index(lines[at].bytes.len());
            lines[at].bytes.truncate(len);
        }
    }
}

fn read_lengths() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(4..200usize, 1..8)
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn splitting_changes_nothing(model in select(&MODELS), lengths in prop::collection::vec(1..4200usize, 1..8)) {
        let lines = model.lines(2.5);
        prop_assert_eq!(decode(model, &split_reads(lines.clone(), &lengths)), decode(model, &lines));
    }

    #[test]
    fn drivers_lock_on_again(
        model in select(&MODELS),
        lengths in read_lengths(),
        damages in prop::collection::vec((1.5..5.0, damage()), 1..6),
    ) {
        let mut lines = split_reads(model.lines(12.0), &lengths);
        let n_samples = decode(model, &lines).n_samples();
        for (time_s, damage) in damages {
            let at = lines.partition_point(|line| line.unix_s < time_s);
            apply(&mut lines, at, damage);
        }
        let recording = decode(model, &lines);
        let last_second = n_samples - recording.rate_hz as usize..n_samples;
        prop_assert_eq!(recording.n_samples(), n_samples);
        prop_assert!(recording.gaps.iter().all(|gap| gap.end <= last_second.start));
        prop_assert!(error_uv(&recording, last_second, 0) < model.tolerance_uv());
    }

    #[test]
    fn loss_of_any_length_is_a_gap_of_that_length(
        model in select(&MODELS),
        lengths in read_lengths(),
        start_s in 1.2..3.0,
        lost_s in prop_oneof![0.07..6.0, select(&[1.0, 1.005, 1.024, 2.048, 4.0])],
    ) {
        let mut lines = split_reads(model.lines(12.0), &lengths);
        let n_samples = decode(model, &lines).n_samples();
        lines.retain(|line| !(start_s..start_s + lost_s).contains(&line.unix_s));
        let recording = decode(model, &lines);
        prop_assert_eq!((recording.n_samples(), recording.gaps.len()), (n_samples, 1));
        prop_assert!(f64::abs(recording.gaps[0].len() as f64 / recording.rate_hz - lost_s) < 0.07);
        // A Ganglion's differences are whole again from its next raw sample.
        let unsure = if model == Model::Ganglion2 { 201 } else { 0 };
        prop_assert!(error_uv(&recording, recording.gaps[0].end + unsure..n_samples, 0) < model.tolerance_uv());
    }

    #[test]
    fn noise_never_panics(
        model in select(&MODELS),
        noise in prop::collection::vec((any::<Index>(), -3.0..9.0, prop::collection::vec(any::<u8>(), 0..4)), 0..200),
    ) {
        let pool = model.lines(0.5);
        let mangled = noise.into_iter().map(|(line, unix_s, head)| {
            let mut line = Line { unix_s, ..line.get(&pool).clone() };
            line.bytes[..head.len()].copy_from_slice(&head);
            line
        });
        if let Ok(replay) = replay(model.headset(), &text_of(&mangled.collect::<Vec<_>>())) {
            prop_assert!(replay.recording.samples_uv.iter().all(|value| value.is_finite()));
        }
    }
}
