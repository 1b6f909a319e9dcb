//! The semi-supervised extreme learning machine (Huang et al., 2014): a random layer, and an output that is smooth
//! along a graph of all trials.

use attune_calibrate::classify::{Example, Linear};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::random::{normal, seeded};
use serde::{Deserialize, Serialize};

use crate::Own;
use crate::examples::{column, columns, relevance};
use crate::kernel::laplacian;
use crate::least_squares::{GAIN, Moments, identity_like, unstacked, with_bias};

const N_HIDDEN: usize = 80;
/// Of the random weights and biases, for points about 1 from their mean.
const SPREAD: f64 = 0.6;
const RIDGE: f64 = 40.0;
pub const SMOOTHNESS: f64 = 0.5;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Elm {
    scale: Vector,
    hidden: Linear,
    output: Linear,
}

impl Elm {
    /// `smoothness` weighs the graph against the labelled trials.
    pub fn fit(own: &Own, n_classes: usize, smoothness: f64, seed: u64) -> Self {
        let (scale, mut random) = (relevance(&own.labelled, n_classes), seeded(seed));
        let hidden = unstacked(&Matrix::from_fn(scale.len() + 1, N_HIDDEN, |_, _| SPREAD * normal(&mut random)));
        let points = super::points(own, &scale);
        let activities: Vec<Vector> =
            (0..points.ncols()).map(|at| hidden.scores(&column(&points, at)).map(f64::tanh)).collect();
        let examples: Vec<Example> = own
            .labelled
            .iter()
            .zip(&activities)
            .map(|(it, features)| Example { features: features.clone(), ..*it })
            .collect();
        let all = columns(&activities.iter().map(with_bias).collect::<Vec<Vector>>());
        let roughness = geometry::congruence(&all, &laplacian(&points));
        let penalty = identity_like(&roughness) * RIDGE + roughness * smoothness;
        let weights =
            Moments::of(&examples, N_HIDDEN, n_classes).fit(&Matrix::zeros(N_HIDDEN + 1, n_classes), &penalty);
        Self { scale, hidden, output: unstacked(&(weights * GAIN)) }
    }

    pub fn scores(&self, features: &Vector) -> Vector {
        self.output.scores(&self.hidden.scores(&features.component_mul(&self.scale)).map(f64::tanh))
    }
}
