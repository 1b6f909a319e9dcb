//! The flashes of one selection, and what they add up to for each key.

use attune_signal::geometry::{Matrix, Vector};

const LOWEST_LEVEL: f64 = 0.5;

#[derive(Clone, Default)]
pub(super) struct Selection {
    /// The keys of each, and its epoch.
    pub flashes: Vec<(Vec<usize>, Matrix)>,
}

/// Whitened and centred, each flash weighed by its own noise.
pub(super) struct Weighed {
    /// Samples x flashes, each times the root of its weight.
    pub white: Matrix,
    /// Flashes x keys: times `white`, it gives each key's sum as if it were the watched one.
    pub contrasts: Matrix,
    /// For each key, the number of single epochs whose mean would be as precise.
    pub precisions: Vec<f64>,
}

impl Selection {
    pub fn weighed(&self, white_from_raw: &Matrix, n_keys: usize) -> Weighed {
        let len = white_from_raw.ncols();
        let mut epochs = Matrix::from_fn(len, self.flashes.len(), |row, flash| self.flashes[flash].1[row]);
        let mean = epochs.column_mean();
        epochs.column_iter_mut().for_each(|mut epoch| epoch -= &mean);
        let mut white = white_from_raw * epochs;
        let weight = |norm_squared: f64| (norm_squared / len as f64).max(LOWEST_LEVEL).recip();
        let weights: Vec<f64> = white.column_iter().map(|epoch| weight(epoch.norm_squared())).collect();
        white.column_iter_mut().zip(&weights).for_each(|(mut epoch, weight)| epoch *= weight.sqrt());
        let total = weights.iter().sum::<f64>().max(1e-12);
        let mut is_lit = Matrix::zeros(self.flashes.len(), n_keys);
        for (flash, (keys, _)) in self.flashes.iter().enumerate() {
            keys.iter().for_each(|&key| is_lit[(flash, key)] = 1.0);
        }
        let lit = is_lit.tr_mul(&Vector::from_column_slice(&weights));
        Weighed {
            white,
            contrasts: is_lit
                .map_with_location(|flash, key, is_lit| (is_lit - lit[key] / total) * weights[flash].sqrt()),
            precisions: lit.iter().map(|lit| (lit * (1.0 - lit / total)).max(0.0)).collect(),
        }
    }
}
