use attune_calibrate::p300::strength::{Criterion, Group, Response, align_latencies, groups, strength};
use attune_calibrate::{Donor, Visit};
use attune_signal::Trial;
use attune_signal::random::{normal, seeded};
use ndarray::{Array2, Axis};

/// A bump that is twice as high on the second channel.
fn bump(height: f32, sample: usize) -> Array2<f32> {
    Array2::from_shape_fn((2, 52), |(row, at)| {
        height * (row + 1) as f32 * (-(at as f32 - sample as f32).powi(2) / 8.0).exp()
    })
}

fn donor(height: f32, seed: u64) -> Donor {
    let (mut random, classes) = (seeded(seed), [1, 0].repeat(40));
    let trial = |(index, &class): (usize, &usize)| Trial {
        samples_uv: bump(height * class as f32, 23 + index / 2 % 5)
            .mapv(|value| value + 3.0 * normal(&mut random) as f32),
        onset_s: index as f64,
    };
    Donor::new("", vec![Visit { trials: classes.iter().enumerate().map(trial).collect(), classes }])
}

#[test]
fn latency_alignment_gives_a_jittered_peak_its_height_back() {
    let jittered: Vec<_> = [23, 25, 27, 24, 26].map(|sample| bump(1.0, sample)).into();
    let peak = |epochs: &[Array2<f32>]| {
        (0..52).map(|at| epochs.iter().map(|epoch| epoch[[0, at]]).sum::<f32>() / 5.0).fold(0.0, f32::max)
    };
    assert!(peak(&jittered) < 0.85 && peak(&align_latencies(&jittered)) > 0.99);
}

#[test]
fn every_criterion_sorts_donors_by_their_response() {
    let heights = [0.5, 6.0, 3.5, 6.0, 0.5, 3.5];
    let responses: Vec<_> =
        heights.iter().zip(0..).map(|(&height, seed)| Response::of(&donor(height, seed), 1).unwrap()).collect();
    attune_testdata::reference::assert_close(&responses[1].map_uv, &[6.0, 12.0], 1.5);
    for criterion in [Criterion::Map, Criterion::Energy, Criterion::EnergyRatio, Criterion::SignalToNoise] {
        let found = groups(&responses.iter().map(|response| response.features(criterion)).collect::<Vec<_>>());
        assert_eq!(
            found,
            [Group::Weak, Group::Strong, Group::Medium, Group::Strong, Group::Weak, Group::Medium],
            "{criterion:?}"
        );
    }
}

#[test]
fn one_two_or_three_donors_always_include_a_strong_one() {
    assert_eq!(groups(&[vec![-1.0]]), [Group::Strong]);
    assert_eq!(groups(&[vec![1.0], vec![2.0]]), [Group::Medium, Group::Strong]);
    assert_eq!(groups(&[vec![2.0], vec![3.0], vec![1.0]]), [Group::Medium, Group::Strong, Group::Weak]);
    assert_eq!(groups(&[vec![2.0], vec![2.0], vec![2.0]]), [Group::Strong; 3]);
}

#[test]
fn strength_is_what_targets_add_in_any_unit_and_under_any_reference() {
    let strength_after = |height: f32, change: fn(&mut Array2<f32>)| {
        let mut donor = donor(height, 1);
        donor.visits[0].trials.iter_mut().for_each(|trial| change(&mut trial.samples_uv));
        strength(&Response::of(&donor, 1).unwrap().features(Criterion::Map))
    };
    let usual = strength_after(6.0, |_| {});
    assert!((strength_after(6.0, |samples| *samples *= 20.0) / usual - 1.0).abs() < 1e-4);
    assert!(strength_after(6.0, |samples| *samples -= &samples.mean_axis(Axis(0)).unwrap()) > 0.3 * usual);
    assert!(strength_after(0.0, |samples| *samples += &bump(6.0, 25)).abs() < 0.15 * usual, "every flash has that");
}
