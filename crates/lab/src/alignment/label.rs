//! Label alignment (He and Wu, 2020a): each class of each donor is moved onto the user's class.

use attune_calibrate::classify::require_each_class;
use attune_calibrate::imagery::pipeline::{Sample, labelled};
use attune_calibrate::imagery::{csp, tangent};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{self, Matrix};

use super::some_donor_samples;
use crate::examples::{DONORS_WORTH, regression, worth};
use crate::space::{motor_front, on_covariances};
use crate::{Classifier, Prepared};

/// The donor's samples with the user's class means. Both need every class.
pub fn aligned(donor: &[Sample], own: &[Sample], n_classes: usize) -> Vec<Sample> {
    let mut moved = donor.to_vec();
    for band in 0..own[0].covariances.len() {
        let means = csp::class_means(own, band, n_classes).into_iter().zip(csp::class_means(donor, band, n_classes));
        let transforms: Vec<Matrix> =
            means.map(|(to, from)| geometry::sqrt(&to) * geometry::inverse_sqrt(&from)).collect();
        for Sample { covariances, class } in &mut moved {
            covariances[band] = geometry::congruence(&transforms[class.unwrap_or(0)], &covariances[band]);
        }
    }
    moved
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (front, setup) = (motor_front(problem)?, problem.setup.clone());
    let (donors, n_classes) = (some_donor_samples(&front, problem, job)?, setup.classes.len());
    Ok(on_covariances(front, move |own| {
        require_each_class(&setup, labelled(own).map(|sample| sample.1), 1)?;
        let moved = donors.iter().flat_map(|donor| tangent::examples(&aligned(donor, own, n_classes))).collect();
        Ok(Classifier::Linear(regression(&[worth(moved, DONORS_WORTH), tangent::examples(own)].concat(), n_classes)))
    }))
}
