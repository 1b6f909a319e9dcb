//! Zou et al.'s (2018) two mappings of a donor: their channels are turned until their spatial filters are the user's,
//! and their desynchronisation is made as deep as the user's.

use attune_calibrate::classify::require_each_class;
use attune_calibrate::imagery::pipeline::{Sample, labelled};
use attune_calibrate::imagery::{csp, tangent};
use attune_calibrate::{Job, Problem};
use attune_signal::geometry::{self, Matrix};
use attune_signal::{covariance, montage};

use crate::alignment::some_donor_samples;
use crate::examples::{DONORS_WORTH, regression, worth};
use crate::space::{motor_front, on_covariances};
use crate::{Classifier, Prepared};

/// In radians over the head: a channel is readily mixed with those this near.
const NEAR: f64 = 0.2;
/// A user's few trials must not flatten a donor, or blow them up.
const DEPTHS: (f64, f64) = (0.5, 2.0);

/// Channels x filters of length one, from that in which the first class is strongest, and how far each parts the classes.
fn contrast(samples: &[Sample], band: usize, n_classes: usize) -> (Matrix, f64) {
    let means = csp::class_means(samples, band, n_classes);
    let rest = means[1..].iter().sum::<Matrix>() / (n_classes - 1) as f64;
    let (ratios, mut filters) = geometry::generalised_eigen(&means[0], &rest);
    filters.column_iter_mut().for_each(|mut filter| _ = filter.normalize_mut());
    (filters, ratios.map(|ratio| ratio.max(1e-9).ln()).norm())
}

/// The rotation nearest both to the one that takes the donor's filters to the user's, and to `nearness`.
fn rotation(own: &Matrix, theirs: &Matrix, nearness: &Matrix) -> Matrix {
    // A filter's sign is arbitrary.
    let agreeing = theirs.map_with_location(|_, at, weight| weight * theirs.column(at).dot(&own.column(at)).signum());
    let wanted = own * agreeing.transpose() + nearness;
    &wanted * geometry::inverse_sqrt(&covariance::loaded(wanted.tr_mul(&wanted), 1e-9))
}

/// The donor's re-centred samples after both mappings. `nearness` is between channels. Both people need every class.
pub fn mapped(donor: &[Sample], own: &[Sample], nearness: &Matrix, n_classes: usize) -> Vec<Sample> {
    let mut moved = donor.to_vec();
    for band in 0..own[0].covariances.len() {
        let [(own, own_depth), (theirs, their_depth)] = [own, donor].map(|samples| contrast(samples, band, n_classes));
        let (turn, exponent) = (rotation(&own, &theirs, nearness), own_depth / their_depth.max(1e-9));
        for Sample { covariances, .. } in &mut moved {
            let deepened = geometry::power(&covariances[band], exponent.clamp(DEPTHS.0, DEPTHS.1));
            covariances[band] = geometry::congruence(&turn, &deepened);
        }
    }
    moved
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let (front, setup) = (motor_front(problem)?, problem.setup.clone());
    let (donors, n_classes) = (some_donor_samples(&front, problem, job)?, setup.classes.len());
    let places: Vec<_> = front.bank().channels().iter().map(|&at| montage::position(&setup.channels[at])).collect();
    let nearness = Matrix::from_fn(places.len(), places.len(), |a, b| match places[a].zip(places[b]) {
        Some((a, b)) => (-a.distance(b) / NEAR).exp(),
        None => f64::from(a == b),
    });
    Ok(on_covariances(front, move |own| {
        require_each_class(&setup, labelled(own).map(|sample| sample.1), 1)?;
        let moved = donors.iter().flat_map(|donor| tangent::examples(&mapped(donor, own, &nearness, n_classes)));
        let pooled = [worth(moved.collect(), DONORS_WORTH), tangent::examples(own)].concat();
        Ok(Classifier::Linear(regression(&pooled, n_classes)))
    }))
}
