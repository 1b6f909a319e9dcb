//! A Takagi-Sugeno-Kang fuzzy system across sessions (Jiang et al., 2017).
//!
//! Each rule is a linear model that holds near its centre. The rules fit the labelled trials, score the unlabelled
//! ones alike on average, and push each of those toward the class that it leans to.

use attune_calibrate::classify::{Example, concatenate, softmax};
use attune_signal::geometry::{Matrix, Vector};
use serde::{Deserialize, Serialize};

use crate::Own;
use crate::clusters::k_means;
use crate::examples::{column, columns, relevance, total_weight};
use crate::kernel::squared_distances;
use crate::least_squares::{GAIN, identity_like, solve, target, with_bias};

const N_RULES: usize = 3;
/// How fast a rule fades with the squared distance from its centre.
const SHARPNESS: f64 = 0.5;
const RIDGE: f64 = 0.3;
/// Of the squared gap between the two sessions' mean scores, for each labelled trial.
const TRANSFER: f64 = 5.0;
/// What all unlabelled trials count as, beside the labelled ones.
const CLUSTERING: f64 = 0.5;
const ROUNDS: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fuzzy {
    scale: Vector,
    /// Features x rules.
    centres: Matrix,
    /// Rule by rule, its weights and its bias; a column for each class.
    consequents: Matrix,
}

/// The point once for each rule, weighted by how far that rule holds there.
fn fired(centres: &Matrix, point: &Vector) -> Vector {
    let degrees = softmax((squared_distances(centres, point) * -SHARPNESS).as_slice());
    concatenate(degrees.into_iter().map(|degree| with_bias(point) * degree))
}

impl Fuzzy {
    pub fn fit(own: &Own, n_classes: usize) -> Self {
        let scale = relevance(&own.labelled, n_classes);
        let points = super::points(own, &scale);
        let points: Vec<Vector> = (0..points.ncols()).map(|at| column(&points, at)).collect();
        let centre = |members: &Vec<usize>| columns(members.iter().map(|&at| &points[at])).column_mean();
        let centres = columns(&k_means(&points, N_RULES).iter().map(centre).collect::<Vec<Vector>>());
        let inputs: Vec<Vector> = points.iter().map(|point| fired(&centres, point)).collect();
        let (known, unknown) = inputs.split_at(own.labelled.len());

        let rooted = |(input, example): (&Vector, &Example)| input * example.weight.sqrt();
        let weighted = columns(&known.iter().zip(&own.labelled).map(rooted).collect::<Vec<Vector>>());
        let wanted = |example: &Example| target(example.class, n_classes) * example.weight.sqrt();
        let cross = &weighted * columns(&own.labelled.iter().map(wanted).collect::<Vec<Vector>>()).transpose();
        let mut gram = &weighted * weighted.transpose();
        gram += identity_like(&gram) * RIDGE;
        if unknown.is_empty() {
            return Self { scale, centres, consequents: solve(gram, &cross) };
        }

        let (later, worth) = (columns(unknown), total_weight(&own.labelled));
        let gap = columns(known).column_mean() - later.column_mean();
        // The mean of few trials says little of their session.
        let known_share = unknown.len() as f64 / (unknown.len() + known.len()) as f64;
        gram += &gap * gap.transpose() * (TRANSFER * worth * known_share);
        let weight = CLUSTERING * worth * known_share / unknown.len() as f64;
        let with_later = &gram + &later * later.transpose() * weight;
        let cluster = |consequents: Matrix, _| {
            let membership = |input: &Vector| {
                Vector::from_vec(softmax((consequents.tr_mul(input) * GAIN).as_slice()))
                    .add_scalar(-(n_classes as f64).recip())
            };
            let memberships = columns(&unknown.iter().map(membership).collect::<Vec<Vector>>());
            solve(with_later.clone(), &(&cross + &later * memberships.transpose() * weight))
        };
        Self { scale, centres, consequents: (0..ROUNDS).fold(solve(gram, &cross), cluster) }
    }

    pub fn scores(&self, features: &Vector) -> Vector {
        self.consequents.tr_mul(&fired(&self.centres, &features.component_mul(&self.scale))) * GAIN
    }
}
