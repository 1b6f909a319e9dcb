use attune_signal::geometry::{self, Matrix, congruence, distance};
use attune_signal::random::{Random, normal, seeded};
use attune_signal::{batched, covariance};
use attune_testdata::reference::{assert_close, covariances, matrices, matrix, numbers};
use ndarray::Array2;
use proptest::prelude::*;

fn mixing(size: usize, random: &mut Random) -> Matrix {
    Matrix::from_fn(size, size, |a, b| 0.3 * normal(random) + f64::from(a == b) * 2.0)
}

fn positive(size: usize, random: &mut Random) -> Matrix {
    congruence(&mixing(size, random), &Matrix::identity(size, size))
}

#[test]
fn shrinkage_matches_scikit_learn() {
    let epoch = &matrices("epochs")[0];
    assert_close(covariance::ledoit_wolf(epoch).as_slice(), matrix("ledoit_wolf").as_slice(), 1e-7);
}

#[test]
fn geometry_matches_pyriemann() {
    let all = covariances();
    assert_close(&[distance(&all[0], &all[1])], &numbers("distance"), 1e-6);
    assert_close(geometry::geodesic(&all[0], &all[1], 0.3).as_slice(), &numbers("geodesic_0.3"), 1e-6);
    assert_close(geometry::mean(&all.iter().collect::<Vec<_>>()).unwrap().as_slice(), &numbers("mean"), 1e-5);
    assert_close(geometry::tangent(&all[0], &all[1]).as_slice(), &numbers("tangent"), 1e-6);
}

#[test]
fn fewer_samples_than_channels_and_a_flat_channel_leave_a_covariance_invertible() {
    let mut random = seeded(0);
    let samples =
        Array2::from_shape_fn((16, 5), |(channel, _)| if channel == 3 { 0.0 } else { normal(&mut random) as f32 });
    assert!(covariance::loaded(covariance::sample(samples.view()), 0.01).cholesky().is_some());
}

#[test]
fn a_matrix_that_is_not_finite_does_not_hang() {
    assert_eq!(geometry::log(&Matrix::from_element(4, 4, f64::NAN)).shape(), (4, 4));
}

proptest! {
    #[test]
    fn distance_is_a_metric_that_no_mixing_changes(seed: u64, size in 1usize..9) {
        let mut random = seeded(seed);
        let [a, b, c] = [(); 3].map(|()| positive(size, &mut random));
        let mix = mixing(size, &mut random);
        let others = [distance(&b, &a), distance(&congruence(&mix, &a), &congruence(&mix, &b))];
        assert_close(&others, &[distance(&a, &b); 2], 1e-6);
        prop_assert!(distance(&a, &a) < 1e-7);
        prop_assert!(distance(&a, &c) <= distance(&a, &b) + distance(&b, &c) + 1e-9);
    }

    #[test]
    fn a_geodesic_divides_the_distance_and_its_middle_is_the_mean(seed: u64, size in 1usize..9, fraction in 0.0..1.0) {
        let mut random = seeded(seed);
        let [a, b] = [(); 2].map(|()| positive(size, &mut random));
        assert_close(&[distance(&a, &geometry::geodesic(&a, &b, fraction))], &[fraction * distance(&a, &b)], 1e-6);
        prop_assert!(distance(&geometry::mean(&[&a, &b]).unwrap(), &geometry::geodesic(&a, &b, 0.5)) < 1e-4);
    }

    #[test]
    fn the_tangent_map_keeps_distance_and_comes_back(seed: u64, size in 1usize..9) {
        let mut random = seeded(seed);
        let [point, reference] = [(); 2].map(|()| positive(size, &mut random));
        let vector = geometry::tangent(&point, &reference);
        assert_close(&[vector.norm()], &[distance(&point, &reference)], 1e-6);
        assert_close(geometry::from_tangent(&vector, &reference).as_slice(), point.as_slice(), 1e-6);
    }
}

#[test]
fn logarithms_and_exponentials_in_a_batch_are_those_of_each_matrix() {
    let mut random = seeded(3);
    for size in [1, 2, 3, 12, 30] {
        let mut with_a_flat_channel = positive(size, &mut random);
        with_a_flat_channel.row_mut(size / 2).fill(0.0);
        with_a_flat_channel.column_mut(size / 2).fill(0.0);
        with_a_flat_channel[(size / 2, size / 2)] = 1e-3;
        let all = [
            positive(size, &mut random),
            positive(size, &mut random) * 1e-20,
            Matrix::identity(size, size),
            positive(size, &mut random) * 1e20,
            with_a_flat_channel,
            Matrix::zeros(size, size),
            Matrix::from_element(size, size, 1.0) + Matrix::identity(size, size),
            positive(size, &mut random),
            positive(size, &mut random),
        ];
        let logs = batched::logs(&all);
        for (found, matrix) in logs.iter().zip(&all) {
            assert!((found - geometry::log(matrix)).amax() < 1e-8, "{size}: {matrix}");
        }
        for (found, matrix) in batched::exps(&logs).iter().zip(&all) {
            assert!((found - matrix).amax() <= 1e-9 * matrix.amax() + 1e-99, "{size}: {matrix}");
        }
    }
}

#[test]
fn a_matrix_that_is_not_finite_leaves_its_partner_in_a_batch_alone() {
    let pair = [Matrix::from_element(4, 4, f64::NAN), positive(4, &mut seeded(1))];
    assert_eq!(batched::logs(&pair)[1], geometry::log(&pair[1]));
}
