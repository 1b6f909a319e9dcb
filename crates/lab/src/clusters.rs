//! Clusters of a handful of points.

use attune_signal::geometry::Vector;
use attune_signal::score::most_likely;

use crate::examples::columns;
use crate::kernel::squared_distances;

const ROUNDS: usize = 20;

/// The indices in each of at most `k` clusters. The first centres are far apart, so no seed is needed.
pub(crate) fn k_means(points: &[Vector], k: usize) -> Vec<Vec<usize>> {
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

/// The other points, in the order in which they join the last one as the nearest clusters are merged in turn.
pub(crate) fn joining_order(points: &[Vector]) -> Vec<usize> {
    let last = points.len() - 1;
    let gap = |a: usize, b: usize| (&points[a] - &points[b]).norm();
    let linkage = |a: &[usize], b: &[usize]| {
        a.iter().flat_map(|&a| b.iter().map(move |&b| gap(a, b))).sum::<f64>() / (a.len() * b.len()) as f64
    };
    // The last point's cluster stays the last, since each merge goes into the later one.
    let mut clusters: Vec<Vec<usize>> = (0..=last).map(|at| vec![at]).collect();
    while clusters.len() > 1 {
        let pairs: Vec<(usize, usize)> = (0..clusters.len()).flat_map(|b| (0..b).map(move |a| (a, b))).collect();
        let nearness: Vec<f64> = pairs.iter().map(|&(a, b)| -linkage(&clusters[a], &clusters[b])).collect();
        let (earlier, later) = pairs[most_likely(&nearness)];
        let mut joining = clusters.remove(earlier);
        joining.sort_by(|&a, &b| gap(a, last).total_cmp(&gap(b, last)));
        clusters[later - 1].extend(joining);
    }
    clusters.swap_remove(0).split_off(1)
}
