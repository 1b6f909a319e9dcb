//! Manifold embedded knowledge transfer (Zhang and Wu, 2020).
//!
//! It finds one projection for the donors and one for the user, behind which their classes coincide, the donors'
//! classes stay apart, and the user's neighbours stay together.

use attune_calibrate::classify::{Example, Linear, lda};
use attune_calibrate::{Job, Problem};
use attune_signal::covariance;
use attune_signal::geometry::{self, Matrix};
use serde::{Deserialize, Serialize};

use crate::examples::{column, columns, scatter, total_weight};
use crate::kernel::laplacian;
use crate::least_squares::identity_like;
use crate::semi::{Algorithm, guessed};
use crate::{Own, Prepared, Space};

/// The paper's weights of the donors' spread within classes, of the user's graph, and of the projections' difference.
const ALPHA: f64 = 0.01;
const BETA: f64 = 0.1;
const RHO: f64 = 20.0;
/// Those weights are for sums over about this many trials.
const USUAL_TRIALS: f64 = 200.0;
const MOST_DIMENSIONS: usize = 10;
const ROUNDS: usize = 3;
/// With fewer of the user's trials there is no distribution to match.
const FEWEST_TRIALS: usize = 8;
/// What the donors' class means count as beside the user's labelled trials.
const DONORS_WORTH: f64 = 30.0;
const SHRINKAGE: f64 = 0.05;

/// All that it needs of the donors.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// Features x classes.
    pub means: Matrix,
    within: Matrix,
}

fn stacked(top: &Matrix, bottom: &Matrix) -> Matrix {
    let n = top.nrows();
    Matrix::from_fn(2 * n, top.ncols(), |row, at| if row < n { top[(row, at)] } else { bottom[(row - n, at)] })
}

/// The symmetric matrix of four square blocks.
fn blocks(first: &Matrix, between: &Matrix, second: &Matrix) -> Matrix {
    stacked(&stacked(first, between).transpose(), &stacked(between, second).transpose())
}

impl Source {
    pub fn new(examples: &[Example], n_classes: usize) -> Self {
        let means = lda::class_means(examples, n_classes);
        Self { within: lda::within_class_covariance(examples, &means), means }
    }

    /// Features x dimensions, for the donors and for the user, whose trials have their true or guessed classes.
    pub fn projections(&self, own: &[Example]) -> (Matrix, Matrix) {
        let (n, n_classes) = self.means.shape();
        let points = columns(own.iter().map(|example| &example.features));
        let roughness = geometry::congruence(&points, &laplacian(&points)) / own.len() as f64;
        let tie = identity_like(&self.within) * RHO;
        let gaps = stacked(&self.means, &-lda::class_means(own, n_classes));
        let cost = &gaps * gaps.transpose() * (USUAL_TRIALS / n_classes as f64)
            + blocks(
                &(&self.within * (ALPHA * USUAL_TRIALS) + &tie),
                &-&tie,
                &(roughness * (BETA * USUAL_TRIALS) + &tie * 2.0),
            );
        let spread = blocks(&scatter(&self.means), &Matrix::zeros(n, n), &scatter(&points));
        let (_, both) = geometry::generalised_eigen(&spread, &cost);
        // With nearly all dimensions kept, the projections would only rescale the donors' discriminant.
        let kept = (n / 4).clamp(n_classes - 1, MOST_DIMENSIONS);
        let part = |first: usize| Matrix::from_fn(n, kept.min(n), |row, at| both[(first + row, at)]);
        (part(0), part(n))
    }

    pub fn fit(&self, own: &Own) -> Linear {
        let n_classes = self.means.ncols();
        let discriminant = |of_donors: &Matrix, of_user: &Matrix| {
            let centres = of_donors.tr_mul(&self.means);
            let weight = DONORS_WORTH / n_classes as f64;
            let mut examples: Vec<Example> =
                (0..n_classes).map(|class| Example { features: column(&centres, class), class, weight }).collect();
            examples.extend(own.labelled.iter().map(|it| Example { features: of_user.tr_mul(&it.features), ..*it }));
            let behind = |projection: &Matrix| geometry::congruence(&projection.transpose(), &self.within);
            let within = covariance::shrink(&((behind(of_donors) + behind(of_user)) / 2.0), SHRINKAGE);
            let model = lda::from_moments(&lda::class_means(&examples, n_classes), within);
            Linear { weights: of_user * model.weights, ..model }
        };
        let unchanged = identity_like(&self.within);
        let mut model = discriminant(&unchanged, &unchanged);
        if total_weight(&own.labelled) + own.unlabelled.len() as f64 >= FEWEST_TRIALS as f64 {
            // Without unlabelled trials there is no guess to improve.
            for _ in 0..if own.unlabelled.is_empty() { 1 } else { ROUNDS } {
                let (of_donors, of_user) = self.projections(&guessed(&model, own));
                model = discriminant(&of_donors, &of_user);
            }
        }
        model
    }
}

pub fn prepare(problem: &Problem, job: &Job) -> Prepared {
    let donors = Space::new(problem)?.donors(problem, job)?.concat();
    Algorithm::Mekt(Source::new(&donors, problem.setup.classes.len())).prepare(problem)
}
