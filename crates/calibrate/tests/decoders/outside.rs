//! Our steps against pyRiemann, MNE and scikit-learn on the same input.

use attune_calibrate::classify::logistic::{self, Pull};
use attune_calibrate::classify::{Example, Linear};
use attune_calibrate::imagery::pipeline::{Model, Sample};
use attune_calibrate::imagery::{csp, mdm};
use attune_calibrate::p300::xdawn;
use attune_calibrate::ssvep::fbcca;
use attune_signal::geometry::{self, Matrix};
use attune_testdata::reference::{assert_close, covariances, matrices, matrix, numbers};

fn samples() -> Vec<Sample> {
    let sample =
        |(covariance, label): (Matrix, f64)| Sample { covariances: vec![covariance], class: Some(label as usize) };
    covariances().into_iter().zip(numbers("labels")).map(sample).collect()
}

/// Spatial filters have no sign or scale of their own.
fn assert_same_filters(found: &Matrix, expected: &Matrix) {
    let cosines: Vec<f64> =
        found.row_iter().zip(expected.row_iter()).map(|(a, b)| a.normalize().dot(&b.normalize()).abs()).collect();
    assert_close(&cosines, &vec![1.0; expected.nrows()], 1e-7);
}

#[test]
fn mdm_matches_pyriemann() {
    let means: Vec<Matrix> = mdm::class_means(&samples(), 2).into_iter().map(|mean| mean.unwrap().0).collect();
    let mut model = mdm::MdmModel::new(&means);
    let found: Vec<f64> = samples().iter().flat_map(|sample| model.classify(&sample.covariances)).collect();
    assert_close(&found, &numbers("mdm"), 1e-5);
}

#[test]
fn csp_matches_mne() {
    assert_same_filters(&csp::filters(&csp::class_means(&samples(), 0, 2), 3), &matrix("csp"));
}

#[test]
fn xdawn_matches_pyriemann() {
    let evoked = geometry::euclidean_mean(matrices("epochs").into_iter().skip(1).step_by(2)).unwrap();
    assert_same_filters(
        &xdawn::filters(&evoked, &geometry::euclidean_mean(covariances()).unwrap(), 2),
        &matrix("xdawn"),
    );
}

#[test]
fn canonical_correlation_matches_scikit_learn() {
    let epochs = matrices("epochs");
    assert_close(
        &[fbcca::squared_canonical_correlation(&epochs[0], &epochs[1]).sqrt()],
        &numbers("canonical_correlation"),
        1e-6,
    );
}

#[test]
fn logistic_regression_matches_scikit_learn_and_stays_at_its_prior_without_examples() {
    let features = matrix("features");
    let examples: Vec<Example> = features
        .column_iter()
        .zip(numbers("classes"))
        .map(|(column, class)| Example::new(column.into(), class as usize))
        .collect();
    let model = logistic::fit(&examples, &Linear::zeros(4, 3), Pull { weights: 2.0, biases: 1e-4 });
    let found: Vec<f64> = examples.iter().flat_map(|example| model.probabilities(&example.features)).collect();
    assert_close(&found, &numbers("logistic_c_0.5"), 1e-3);
    assert_eq!(logistic::fit(&[], &model, Pull { weights: 1.0, biases: 1.0 }), model);
}
