//! Semi-supervised Cartesian k-means (Liu et al., 2020): a trial is rounded to one centre in each of several
//! subspaces. All trials place the centres, and the labels keep those of a class together.

use attune_calibrate::classify::{Example, Linear, lda};
use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::score::most_likely;
use serde::{Deserialize, Serialize};

use crate::Own;
use crate::clusters::k_means;
use crate::examples::{column, columns, regression, relevance, scatter};
use crate::kernel::squared_distances;

const MOST_SUBSPACES: usize = 4;
const DIMENSIONS: usize = 2;
const N_CENTRES: usize = 8;
/// How far the graph of equal labels draws a labelled trial toward its class, when the centres are placed.
const LABEL_PULL: f64 = 0.5;
/// Of the spread between the classes beside that of all trials, in the choice of the rotation.
const LABEL_WEIGHT: f64 = 2.0;
/// Brings points about 1 from their mean to where the usual penalty suits them.
const GAIN: f64 = 2.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quantised {
    scale: Vector,
    /// For each subspace: features x its dimensions, and those dimensions x centres.
    books: Vec<(Matrix, Matrix)>,
    model: Linear,
}

impl Quantised {
    pub fn fit(own: &Own, n_classes: usize) -> Self {
        let scale = relevance(&own.labelled, n_classes);
        let mut points = super::points(own, &scale);
        let means = lda::class_means(&own.labelled, n_classes).map_with_location(|row, _, mean| mean * scale[row]);
        for (at, example) in own.labelled.iter().enumerate() {
            points.set_column(at, &column(&points, at).lerp(&column(&means, example.class), LABEL_PULL));
        }
        let rotation = geometry::eigen(&(scatter(&points) + scatter(&means) * LABEL_WEIGHT)).1;
        let n_kept = rotation.ncols().min(MOST_SUBSPACES * DIMENSIONS);
        let n_subspaces = n_kept.div_ceil(DIMENSIONS);
        // Directions are dealt in turn, so that the subspaces have like shares of the spread.
        let book = |subspace: usize| {
            let basis = rotation.select_columns(&(subspace..n_kept).step_by(n_subspaces).collect::<Vec<usize>>());
            let parts: Vec<Vector> = (0..points.ncols()).map(|at| basis.tr_mul(&column(&points, at))).collect();
            let centre = |members: &Vec<usize>| columns(members.iter().map(|&at| &parts[at])).column_mean();
            (basis, columns(&k_means(&parts, N_CENTRES).iter().map(centre).collect::<Vec<Vector>>()))
        };
        let mut fitted = Self { books: (0..n_subspaces).map(book).collect(), scale, model: Linear::zeros(0, 0) };
        let rounded = |example: &Example| Example { features: fitted.rounded(&example.features) * GAIN, ..*example };
        fitted.model = regression(&own.labelled.iter().map(rounded).collect::<Vec<Example>>(), n_classes);
        fitted
    }

    /// The sum of the nearest centre of each subspace.
    pub fn rounded(&self, features: &Vector) -> Vector {
        let point = features.component_mul(&self.scale);
        let nearest = |(basis, centres): &(Matrix, Matrix)| {
            basis * column(centres, most_likely((-squared_distances(centres, &basis.tr_mul(&point))).as_slice()))
        };
        self.books.iter().map(nearest).sum()
    }

    pub fn scores(&self, features: &Vector) -> Vector {
        self.model.scores(&(self.rounded(features) * GAIN))
    }
}
