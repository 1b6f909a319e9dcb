//! Likeness between trials: Gaussian kernels, and graphs of nearest neighbours.

use attune_signal::geometry::{Matrix, Vector};
use attune_signal::order::ranking;
use serde::{Deserialize, Serialize};

use crate::examples::column;

const N_NEIGHBOURS: usize = 10;

/// From `point` to each column.
pub fn squared_distances(points: &Matrix, point: &Vector) -> Vector {
    let to = |other: &[f64]| other.iter().zip(point.iter()).map(|(a, b)| (a - b) * (a - b)).sum();
    Vector::from_vec(points.as_slice().chunks(points.nrows()).map(to).collect())
}

/// The Gaussian kernel between all columns.
pub fn gram(points: &Matrix, sharpness: f64) -> Matrix {
    let to = |index: usize| squared_distances(points, &column(points, index)).map(|far| (-sharpness * far).exp());
    Matrix::from_columns(&(0..points.ncols()).map(to).collect::<Vec<Vector>>())
}

/// Links each column with its nearest others, more strongly the nearer, and normalises by the degrees.
pub(crate) fn neighbour_graph(points: &Matrix) -> Matrix {
    let n = points.ncols();
    let mut links = Matrix::zeros(n, n);
    for from in 0..n {
        let nearness = -squared_distances(points, &column(points, from));
        let nearest: Vec<usize> =
            ranking(nearness.as_slice()).into_iter().filter(|&to| to != from).take(N_NEIGHBOURS).collect();
        let reach = nearest.last().map_or(1.0, |&furthest| 1e-12 - nearness[furthest]);
        for to in nearest {
            links[(from, to)] = (nearness[to] / reach).exp().max(links[(from, to)]);
            links[(to, from)] = links[(from, to)];
        }
    }
    let degrees = links.column_sum();
    Matrix::from_fn(n, n, |a, b| links[(a, b)] / (degrees[a] * degrees[b]).sqrt().max(1e-12))
}

/// `xᵀ L x` is small where `x` changes little between neighbours.
pub fn laplacian(points: &Matrix) -> Matrix {
    Matrix::identity(points.ncols(), points.ncols()) - neighbour_graph(points)
}

/// A sum of Gaussian bumps around trials.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Bumps {
    /// Features x trials.
    pub centres: Matrix,
    pub sharpness: f64,
    /// Trials x classes.
    pub heights: Matrix,
}

impl Bumps {
    pub fn scores(&self, point: &Vector) -> Vector {
        self.heights.tr_mul(&squared_distances(&self.centres, point).map(|far| (-self.sharpness * far).exp()))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KernelMachine {
    /// Multiplies the features first.
    pub scale: Vector,
    /// Never empty.
    pub terms: Vec<Bumps>,
}

impl KernelMachine {
    pub fn scores(&self, features: &Vector) -> Vector {
        let point = features.component_mul(&self.scale);
        self.terms.iter().map(|term| term.scores(&point)).sum()
    }
}
