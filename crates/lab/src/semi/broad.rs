//! Graph-based broad learning (She et al., 2019b): labels flow along a graph, and then train a wide random network.

use attune_calibrate::classify::{Linear, concatenate};
use attune_signal::geometry::{Matrix, Vector};
use attune_signal::random::{normal, seeded};
use serde::{Deserialize, Serialize};

use super::propagation::spread;
use crate::Own;
use crate::examples::{column, columns, relevance};
use crate::least_squares::{GAIN, identity_like, solve, unstacked, with_bias};

const N_MAPPED: usize = 30;
const N_ENHANCED: usize = 40;
const RIDGE: f64 = 10.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Broad {
    scale: Vector,
    /// A linear layer and a curved one behind it, both random. The output reads both.
    layers: [Linear; 2],
    output: Linear,
}

impl Broad {
    pub fn fit(own: &Own, n_classes: usize, seed: u64) -> Self {
        let (scale, mut random) = (relevance(&own.labelled, n_classes), seeded(seed));
        let mut layer = |inputs: usize, outputs: usize, spread: f64| {
            unstacked(&Matrix::from_fn(inputs + 1, outputs, |_, _| spread * normal(&mut random)))
        };
        let layers = [layer(scale.len(), N_MAPPED, 0.6), layer(N_MAPPED, N_ENHANCED, (N_MAPPED as f64).sqrt().recip())];
        let points = super::points(own, &scale);
        let classes: Vec<usize> = own.labelled.iter().map(|example| example.class).collect();
        let beliefs = spread(&points, &classes, n_classes).add_scalar(-(n_classes as f64).recip());
        let mut network = Self { scale, layers, output: Linear::zeros(0, 0) };
        let activities = (0..points.ncols()).map(|at| with_bias(&network.activities(&column(&points, at))));
        let activities = columns(&activities.collect::<Vec<Vector>>());
        let gram = &activities * activities.transpose();
        network.output = unstacked(&(solve(identity_like(&gram) * RIDGE + gram, &(activities * beliefs)) * GAIN));
        network
    }

    fn activities(&self, point: &Vector) -> Vector {
        let mapped = self.layers[0].scores(point);
        concatenate([self.layers[1].scores(&mapped).map(f64::tanh), mapped])
    }

    pub fn scores(&self, features: &Vector) -> Vector {
        self.output.scores(&self.activities(&features.component_mul(&self.scale)))
    }
}
