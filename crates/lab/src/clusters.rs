//! k-means for a handful of points.

use attune_signal::geometry::Vector;
use attune_signal::score::most_likely;

use crate::examples::columns;
use crate::kernel::squared_distances;

const ROUNDS: usize = 20;

/// The indices in each of at most `k` clusters. The first centres are far apart, so no seed is needed.
pub fn k_means(points: &[Vector], k: usize) -> Vec<Vec<usize>> {
    let mut centres: Vec<Vector> = points.iter().take(1).cloned().collect();
    while centres.len() < k.min(points.len()) {
        let known = columns(&centres);
        let gaps: Vec<f64> = points.iter().map(|point| squared_distances(&known, point).min()).collect();
        centres.push(points[most_likely(&gaps)].clone());
    }
    let mut clusters = Vec::new();
    for _ in 0..ROUNDS {
        let known = columns(&centres);
        clusters = vec![Vec::new(); centres.len()];
        for (index, point) in points.iter().enumerate() {
            clusters[most_likely((-squared_distances(&known, point)).as_slice())].push(index);
        }
        clusters.retain(|members| !members.is_empty());
        centres = clusters.iter().map(|members| columns(members.iter().map(|&at| &points[at])).column_mean()).collect();
    }
    clusters
}
