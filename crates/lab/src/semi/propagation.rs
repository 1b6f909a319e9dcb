//! Label propagation (Zhou et al., 2004): labels flow along a graph of similar trials.

use attune_signal::geometry::Matrix;

use crate::Own;
use crate::examples::relevance;
use crate::kernel::{Bumps, KernelMachine, gram, neighbour_graph};
use crate::least_squares::{GAIN, identity_like, solve};

/// The share of a trial's label that comes from its neighbours.
const FLOW: f64 = 0.6;
/// Of the kernel through which a new trial takes the labels around it.
const SHARPNESS: f64 = 0.3;

/// Trials x classes of beliefs, for `points` (features x trials) of which the first have these classes.
pub fn spread(points: &Matrix, classes: &[usize], n_classes: usize) -> Matrix {
    let seeds = Matrix::from_fn(points.ncols(), n_classes, |at, class| f64::from(classes.get(at) == Some(&class)));
    let graph = neighbour_graph(points);
    let flowed = solve(identity_like(&graph) - graph * FLOW, &seeds).add_scalar(1e-100);
    // Each class gets the same mass, however well connected its labelled trials happen to be.
    let masses = flowed.row_sum();
    let even = flowed.map_with_location(|_, class, belief| belief / masses[class]);
    let totals = even.column_sum();
    even.map_with_location(|at, _, belief| belief / totals[at])
}

pub fn fit(own: &Own, n_classes: usize) -> KernelMachine {
    let scale = relevance(&own.labelled, n_classes);
    let centres = super::points(own, &scale);
    let beliefs =
        spread(&centres, &own.labelled.iter().map(|example| example.class).collect::<Vec<usize>>(), n_classes);
    let (usual_density, means) = (gram(&centres, SHARPNESS).sum() / centres.ncols() as f64, beliefs.row_mean());
    let heights = beliefs.map_with_location(|_, class, belief| GAIN * (belief - means[class]) / usual_density);
    KernelMachine { scale, terms: vec![Bumps { centres, sharpness: SHARPNESS, heights }] }
}
