//! Ranks, medians and quantiles. A quantile is one of the values, and `None` of none.

/// Of an even number, the upper of the middle two.
pub fn median<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>) -> Option<T> {
    quantile(values, 0.5)
}

/// The value nearest to `share` of the way from the first rank to the last.
pub fn quantile<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>, share: f64) -> Option<T> {
    let values: Vec<T> = values.into_iter().collect();
    at_rank((share * values.len().saturating_sub(1) as f64).round() as usize, values)
}

/// Among the finite values, the one that has `share` of them below it.
pub fn finite_quantile<T: Copy + Into<f64>>(values: impl IntoIterator<Item = T>, share: f64) -> Option<T> {
    let values: Vec<T> = values.into_iter().filter(|&value| value.into().is_finite()).collect();
    at_rank((share * values.len() as f64) as usize, values)
}

/// The indices of the values, from the largest value down.
pub fn ranking(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    order
}

fn at_rank<T: Copy + Into<f64>>(rank: usize, mut values: Vec<T>) -> Option<T> {
    (rank < values.len()).then(|| *values.select_nth_unstable_by(rank, |&a, &b| a.into().total_cmp(&b.into())).1)
}
