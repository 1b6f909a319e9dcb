use attune_calibrate::ssvep::trca;
use attune_signal::geometry::Matrix;
use attune_signal::random::{Random, normal, seeded};
use attune_testdata::reference::assert_close;

fn noise(rows: usize, columns: usize, random: &mut Random) -> Matrix {
    Matrix::from_fn(rows, columns, |_, _| normal(random))
}

fn response() -> Matrix {
    Matrix::from_fn(1, 256, |_, at| (std::f64::consts::TAU * 12.0 * at as f64 / 256.0 + 1.0).sin())
}

fn likeness(a: &Matrix, b: &Matrix) -> f64 {
    a.normalize().dot(&b.normalize()).abs()
}

#[test]
fn trca_finds_the_source_that_repeats_under_louder_ones_that_do_not() {
    let mut random = seeded(0);
    let (pattern, others) = (noise(4, 1, &mut random), noise(4, 3, &mut random) * 5.0);
    let trials: Vec<Matrix> = (0..6).map(|_| &pattern * response() + &others * noise(3, 256, &mut random)).collect();
    assert!(likeness(&(trca::filter(&trials[1..]).unwrap() * &trials[0]), &response()) > 0.99);
}

#[test]
fn least_squares_transformation_undoes_another_montage() {
    let mut random = seeded(1);
    let template = noise(3, 256, &mut random);
    let donor = noise(3, 3, &mut random) * &template;
    assert_close(trca::least_squares_transform(&donor, &template).as_slice(), template.as_slice(), 1e-4);
}

#[test]
fn artificial_trials_keep_the_flicker_and_drop_the_noise() {
    let mut random = seeded(2);
    let noisy = response() + noise(1, 256, &mut random);
    let artificial = trca::same(&noisy, 12.0, &mut random);
    assert!(likeness(&noisy, &response()) < 0.7 && artificial[0] != artificial[1]);
    assert!(artificial.iter().all(|trial| likeness(trial, &response()) > 0.9));
}
