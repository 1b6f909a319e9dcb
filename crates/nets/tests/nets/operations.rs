//! The CPU's fused operations against Burn's own, which a GPU runs, and against finite differences.

use attune_nets::burn::tensor::ops::ConvOptions;
use attune_nets::burn::tensor::{Tensor, module};
use attune_nets::check::{backward_gradient, gradient_error, noise, probe, relative_error};
use attune_nets::ops::{self, Activation, Window, plain};
use attune_nets::tensors::read_now;

use crate::support::{assert_values, of, part, random};

#[track_caller]
fn check<const D: usize>(len: usize, fused: impl Fn(Tensor<1>) -> Tensor<D>, plain: impl Fn(Tensor<1>) -> Tensor<D>) {
    check_at(noise(len, 1), fused, plain);
}

#[track_caller]
fn check_at<const D: usize>(
    point: Vec<f32>,
    fused: impl Fn(Tensor<1>) -> Tensor<D>,
    plain: impl Fn(Tensor<1>) -> Tensor<D>,
) {
    let len = point.len();
    assert_values(fused(of(&point, [len])), &read_now(plain(of(&point, [len]))));
    let expected = backward_gradient(&point, |flat| probe(plain(flat)));
    assert!(relative_error(&backward_gradient(&point, |flat| probe(fused(flat))), &expected) < 1e-4);
    let error = gradient_error(&point, |flat| probe(fused(flat)));
    assert!(error < 0.01, "{error}");
}

// Lengths that leave something over for each width of the vector loops.
const SIGNAL: [usize; 3] = [2, 3, 43];
const VALUES: usize = 2 * 3 * 43;

#[test]
fn mixing_rows() {
    let with = |mix: fn(_, _) -> Tensor<3>| move |flat| mix(part(&flat, 0, SIGNAL), part(&flat, VALUES, [5, 3]));
    check(VALUES + 15, with(ops::mix), with(plain::mix));
}

#[test]
fn filtering_rows() {
    for taps in [1, 5, 13, 17, 65] {
        let with = |op: fn(_, _) -> Tensor<3>| move |flat| op(part(&flat, 0, SIGNAL), part(&flat, VALUES, [3, taps]));
        check(VALUES + 3 * taps, with(ops::filter), with(plain::filter));
    }
}

#[test]
fn the_moments_of_rows() {
    check(VALUES, |flat| ops::moments(flat.reshape(SIGNAL)), |flat| plain::moments(flat.reshape(SIGNAL)));
}

#[test]
fn activating_and_pooling() {
    // Away from a rectifier's corner, where finite differences are wrong.
    let signal = noise(VALUES, 1).into_iter().map(|value| value + 0.3 * value.signum());
    let point: Vec<f32> = signal.chain([1.5, -0.8, 1.0, 0.1, -0.1, 0.2]).collect();
    for activation in [Activation::Elu, Activation::Square, Activation::RELU, Activation::LEAKY, Activation::NONE] {
        for pool in [1, 3, 4, 8] {
            let with = |op: fn(_, _, _, _, _) -> Tensor<3>| {
                move |flat| {
                    op(part(&flat, 0, SIGNAL), part(&flat, VALUES, [3]), part(&flat, VALUES + 3, [3]), activation, pool)
                }
            };
            check_at(point.clone(), with(ops::activate), with(plain::activate));
        }
    }
}

#[test]
fn convolving_images_and_back() {
    for (image, kernel, stride) in [([4, 6], [3, 3], 1), ([4, 6], [4, 4], 2), ([2, 2], [4, 4], 2), ([1, 5], [1, 13], 1)]
    {
        let window = Window { image, kernel, stride };
        let (large, small) = ([7, 2, image[0] * image[1]], [7, 3, image[0] * image[1] / stride / stride]);
        let weights = [3, 2 * window.taps()];
        let with = |op: fn(_, _, _) -> Tensor<3>, shape: [usize; 3]| {
            move |flat| op(part(&flat, 6 * window.taps(), shape), part(&flat, 0, weights), window)
        };
        let len = |shape: [usize; 3]| 6 * window.taps() + shape.iter().product::<usize>();
        check(len(large), with(ops::convolve, large), with(plain::convolve, large));
        check(len(small), with(ops::convolve_transposed, small), with(plain::convolve_transposed, small));
    }
}

#[test]
fn the_largest_of_each_square() {
    let with = |pool: fn(_, _) -> Tensor<3>| move |flat: Tensor<1>| pool(flat.reshape([2, 1, 24]) * 1.0, [4, 6]);
    check(48, with(ops::max_pool), with(plain::max_pool));
}

#[test]
fn gradient_reversal_keeps_the_values_and_turns_their_gradient_round() {
    let point = noise(12, 1);
    let loss = |flat: Tensor<1>| probe(ops::reverse_gradient(flat, 0.3).tanh());
    assert_values(ops::reverse_gradient(of(&point, [12]), 0.3), &point);
    let reversed: Vec<f32> = attune_nets::check::numerical_gradient(&point, loss).iter().map(|g| -0.3 * g).collect();
    assert!(relative_error(&backward_gradient(&point, loss), &reversed) < 0.01);
}

#[test]
fn the_spatial_filter_first_gives_what_the_published_eegnet_does() {
    let (trials, temporal, spatial) = (random([5, 3, 40], 1) + 0.7, random([2, 9], 2), random([4, 3], 3));
    let normalised = |signal: Tensor<3>| {
        let centred = signal.clone() - signal.mean_dim(2).mean_dim(0);
        centred.clone() / centred.square().mean_dim(2).mean_dim(0).sqrt()
    };
    let options = |padding, groups| ConvOptions::new([1, 1], [0, padding], [1, 1], groups);
    let filtered = module::conv2d(
        trials.clone().reshape([5, 1, 3, 40]),
        temporal.clone().reshape([2, 1, 1, 9]),
        None,
        options(4, 1),
    );
    let between = normalised(filtered.reshape([5, 2, 120])) * of(&[1.7, 0.4], [1, 2, 1]) + of(&[0.3, -2.0], [1, 2, 1]);
    let published =
        module::conv2d(between.reshape([5, 2, 3, 40]), spatial.clone().reshape([4, 1, 3, 1]), None, options(0, 2));

    let ours = ops::filter(ops::mix(trials, spatial), temporal.reshape([2, 1, 9]).repeat_dim(1, 2).reshape([4, 9]));
    assert_values(normalised(ours), &read_now(normalised(published.reshape([5, 4, 40]))));
}
