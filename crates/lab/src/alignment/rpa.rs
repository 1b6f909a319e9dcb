//! Riemannian Procrustes analysis (Rodrigues et al., 2019): re-centre, stretch, rotate.

use attune_calibrate::imagery::pipeline::Sample;
use attune_calibrate::imagery::tangent;
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{self, Matrix};

use super::{class_means, some_donor_samples};
use crate::examples::{DONORS_WORTH, regression, worth};
use crate::least_squares::identity_like;
use crate::space::{motor_front, on_covariances};
use crate::{Classifier, Prepared};

/// Everyone is stretched to this variance of a tangent feature, which is about what people have.
const FEATURE_VARIANCE: f64 = 0.08;
const MOST_STEPS: usize = 300;

/// Stretches one band of re-centred samples to this mean squared distance from the identity; returns the exponent.
pub fn stretch(samples: &mut [Sample], band: usize, dispersion: f64) -> f64 {
    let total: f64 = samples.iter().map(|sample| geometry::log(&sample.covariances[band]).norm_squared()).sum();
    let exponent = if total > 1e-9 { (dispersion * samples.len() as f64 / total).sqrt() } else { 1.0 };
    samples
        .iter_mut()
        .for_each(|sample| sample.covariances[band] = geometry::power(&sample.covariances[band], exponent));
    exponent
}

/// The rotation `q` that brings each `q · from · qᵀ` closest to its `to`, by descent from no rotation.
pub fn rotation(from: &[Matrix], to: &[Matrix]) -> Matrix {
    let gaps = |q: &Matrix| -> Vec<Matrix> {
        from.iter().zip(to).map(|(from, to)| geometry::congruence(q, from) - to).collect()
    };
    let cost = |q: &Matrix| gaps(q).iter().map(Matrix::norm_squared).sum::<f64>();
    let (mut q, mut stride) = (identity_like(&from[0]), 1.0);
    for _ in 0..MOST_STEPS {
        let pull: Matrix = gaps(&q).iter().zip(to).map(|(gap, to)| gap * to).sum();
        let turn = &pull - pull.transpose();
        if turn.norm() < 1e-7 {
            break;
        }
        let moved = &q - &turn * &q * stride;
        let candidate = &moved * geometry::inverse_sqrt(&moved.tr_mul(&moved));
        if cost(&candidate) < cost(&q) - 0.5 * stride * turn.norm_squared() {
            (q, stride) = (candidate, 1.5 * stride);
        } else {
            stride /= 2.0;
        }
    }
    q
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (front, n_classes) = (motor_front(problem)?, problem.setup.classes.len());
    let (n_bands, n_channels) = (front.bank().n_covariances(), front.bank().channels().len());
    let band_len = n_channels * (n_channels + 1) / 2;
    let dispersion = FEATURE_VARIANCE * band_len as f64;
    let mut donors = Vec::new();
    for mut samples in some_donor_samples(&front, problem, job)? {
        let mut means = Vec::new();
        for band in 0..n_bands {
            stretch(&mut samples, band, dispersion);
            means.push(class_means(&samples, band, n_classes));
        }
        donors.push((samples, means));
    }
    Ok(on_covariances(front, move |samples| {
        let (mut own, mut donors, mut exponents) = (samples.to_vec(), donors.clone(), Vec::new());
        for band in 0..n_bands {
            exponents.push(stretch(&mut own, band, dispersion));
            let own_means = class_means(&own, band, n_classes);
            for (samples, means) in donors.iter_mut().filter(|_| own_means.len() == n_classes) {
                let q = rotation(&means[band], &own_means);
                samples
                    .iter_mut()
                    .for_each(|it| it.covariances[band] = geometry::congruence(&q, &it.covariances[band]));
            }
        }
        let moved = donors.iter().flat_map(|(samples, _)| tangent::examples(samples)).collect();
        let mut model = regression(&[worth(moved, DONORS_WORTH), tangent::examples(&own)].concat(), n_classes);
        // Stretching multiplies a tangent vector, so the weights can do it for the trials to come.
        model.weights = model.weights.map_with_location(|feature, _, weight| weight * exponents[feature / band_len]);
        Ok(Classifier::Linear(model))
    }))
}
