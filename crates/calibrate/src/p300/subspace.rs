//! The responses that a user may have, at each delay, in coordinates that the background leaves independent.
//!
//! A response is `factor · z`, with `z` normal and of unit variance. In the eigenvectors of `factorᵀ · background⁻¹ ·
//! factor`, learning from any number of labelled epochs is a division for each coordinate.

use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::products::{lower_times, times};

use super::alignment::{Alignment, LONGEST_DELAY};
use super::noise::Noise;

/// The share of the background's covariance that is replaced by its diagonal.
const SHRINKAGE: f64 = 0.015;
/// A delay with this probability changes nothing.
const NEGLIGIBLE: f64 = 1e-7;

/// A normal distribution of responses, whose columns are laid end to end.
pub struct Family {
    pub factor: Matrix,
    /// The `z` of the expected response.
    pub centre: Vector,
}

/// What labelled epochs say of the response.
#[derive(Clone)]
pub struct Taught {
    /// Targets minus the others, times `precision`.
    pub sum: Vector,
    /// The number of single epochs whose mean would be as precise.
    pub precision: f64,
}

pub(crate) struct Subspace {
    /// Takes an epoch to coordinates from the whitened one.
    coordinates_from_white: Matrix,
    /// For each coordinate, how far a unit of it stands out of the background, squared.
    pub powers: Vector,
    centre: Vector,
}

impl Subspace {
    /// The mean coordinates of the response, given the projected sum of some labelled epochs.
    pub fn posterior(&self, sign: f64, projected: &Vector, precision: f64) -> Vector {
        (&self.centre * sign + projected).zip_map(&self.powers, |sum, power| sum / (1.0 + precision * power))
    }

    /// The logarithm of how likely those epochs are, up to a term that all alignments share.
    pub fn evidence(&self, sign: f64, projected: &Vector, precision: f64) -> f64 {
        let (mut explained, mut spread) = (0.0, 1.0);
        for ((centre, projected), power) in self.centre.iter().zip(projected).zip(&self.powers) {
            explained += (sign * centre + projected).powi(2) / (1.0 + precision * power);
            spread *= (1.0 + precision * power).sqrt().sqrt();
        }
        0.5 * explained - 2.0 * spread.ln()
    }

    /// The expected response, whitened and of unit length.
    pub fn direction(&self) -> Vector {
        self.coordinates_from_white.tr_mul(&self.centre).normalize()
    }

    /// Of whitened columns.
    pub(crate) fn project(&self, white: &Matrix) -> Matrix {
        &self.coordinates_from_white * white
    }
}

/// The likeliest alignment with its probability, and the whitened response as all alignments together have it.
pub struct Estimate {
    pub alignment: Alignment,
    pub probability: f64,
    pub white: Vector,
    /// The variance of its length.
    pub doubt: f64,
}

/// One subspace for each delay, under one background.
pub(crate) struct Subspaces {
    pub white_from_raw: Matrix,
    by_delay: Vec<Subspace>,
}

impl Subspaces {
    /// `None` if the background has no inverse.
    pub fn new(family: &Family, noise: &Noise) -> Option<Self> {
        let mut covariance = noise.covariance();
        let (variances, len, n_channels) = (covariance.diagonal(), covariance.nrows(), noise.spatial().nrows());
        covariance *= 1.0 - SHRINKAGE;
        covariance.set_diagonal(&variances);
        let white_from_raw = covariance.cholesky()?.l().solve_lower_triangular(&Matrix::identity(len, len))?;
        let at_delay = |delay: isize| {
            let moved = (delay.unsigned_abs() * n_channels).min(len);
            let (to, from) = if delay < 0 { (0, moved) } else { (moved, 0) };
            let white = white_from_raw.columns(to, len - moved) * family.factor.rows(from, len - moved);
            let transposed = white.transpose();
            let (powers, vectors) = geometry::eigen(&(&transposed * white));
            Subspace {
                coordinates_from_white: vectors.transpose() * transposed,
                powers: powers.map(|power| power.max(0.0)),
                centre: vectors.tr_mul(&family.centre),
            }
        };
        let by_delay = (-LONGEST_DELAY..=LONGEST_DELAY).map(at_delay).collect();
        Some(Self { white_from_raw, by_delay })
    }

    /// An epoch, its columns end to end, against the background.
    pub fn whitened(&self, raw: &Vector) -> Vector {
        lower_times(&self.white_from_raw, raw)
    }

    pub(crate) fn by_delay(&self) -> &[Subspace] {
        &self.by_delay
    }

    /// The place of an alignment in [`Self::by_delay`].
    pub fn index(alignment: Alignment) -> usize {
        (alignment.delay + LONGEST_DELAY) as usize
    }

    /// For each delay.
    pub(crate) fn project(&self, taught: &Taught) -> Vec<Vector> {
        let white = self.whitened(&taught.sum);
        self.by_delay.iter().map(|subspace| times(&subspace.coordinates_from_white, &white)).collect()
    }

    /// `log_chances` are in the order of [`Alignment::all`].
    pub fn estimate(&self, taught: &Taught, log_chances: &[f64]) -> Estimate {
        let projected = self.project(taught);
        let parts = |alignment| (&self.by_delay[Self::index(alignment)], &projected[Self::index(alignment)]);
        let log_weight = |(alignment, log_chance): (Alignment, &f64)| {
            let (subspace, projected) = parts(alignment);
            log_chance + subspace.evidence(alignment.sign(), projected, taught.precision)
        };
        let weights = crate::classify::softmax(&Alignment::all().zip(log_chances).map(log_weight).collect::<Vec<_>>());
        let mut white = Vector::zeros(taught.sum.len());
        for ((subspace, projected), &[upright, inverted]) in
            self.by_delay.iter().zip(&projected).zip(weights.as_chunks().0)
        {
            let weight = upright + inverted;
            if weight > NEGLIGIBLE {
                // The posterior is linear in the sign.
                let coordinates = subspace.posterior((upright - inverted) / weight, projected, taught.precision);
                white.gemv_tr(weight, &subspace.coordinates_from_white, &coordinates, 1.0);
            }
        }
        let best = attune_signal::score::most_likely(&weights);
        let alignment = Alignment::all().nth(best).unwrap_or_default();
        // A response that lies between two delays has both.
        let is_near = |other: &Alignment| {
            other.is_inverted == alignment.is_inverted && other.delay.abs_diff(alignment.delay) <= 1
        };
        let probability =
            Alignment::all().zip(weights).filter(|(other, _)| is_near(other)).map(|(_, weight)| weight).sum();
        let (subspace, projected) = parts(alignment);
        let (mut power, mut doubt) = (1e-12, 0.0);
        for (mean, own) in
            subspace.posterior(alignment.sign(), projected, taught.precision).iter().zip(&subspace.powers)
        {
            power += mean * mean * own;
            doubt += (mean * own).powi(2) / (1.0 + taught.precision * own);
        }
        Estimate { alignment, probability, white, doubt: doubt / power }
    }
}
