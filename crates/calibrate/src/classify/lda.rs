//! Linear discriminant analysis with a shrunk covariance and equally likely classes.

use attune_signal::covariance;
use attune_signal::geometry::{Matrix, Vector};

use super::{Example, Linear};

/// Keeps the covariance invertible where the examples are too few for Ledoit-Wolf to shrink it.
const LEAST_SHRINKAGE: f64 = 1e-3;

/// Features x classes: each class's weighted mean, or zero where it has no example.
pub fn class_means(examples: &[Example], n_classes: usize) -> Matrix {
    let mut means = Matrix::zeros(examples.first().map_or(0, |example| example.features.len()), n_classes);
    let mut totals = vec![0.0; n_classes];
    for example in examples.iter().filter(|example| example.weight > 0.0) {
        totals[example.class] += example.weight;
        let share = example.weight / totals[example.class];
        means.column_mut(example.class).axpy(share, &example.features, 1.0 - share);
    }
    means
}

/// The weighted covariance about the class means, with Ledoit-Wolf shrinkage.
pub fn within_class_covariance(examples: &[Example], means: &Matrix) -> Matrix {
    let mean_weight = examples.iter().map(|example| example.weight).sum::<f64>() / examples.len() as f64;
    let mut residuals = Matrix::zeros(means.nrows(), examples.len());
    for (mut residual, example) in residuals.column_iter_mut().zip(examples) {
        residual
            .copy_from(&((&example.features - means.column(example.class)) * (example.weight / mean_weight).sqrt()));
    }
    covariance::shrink(&covariance::ledoit_wolf(&residuals), LEAST_SHRINKAGE)
}

/// The best classifier of Gaussian classes with these `means` (features x classes) and one `covariance`.
pub fn from_moments(means: &Matrix, covariance: Matrix) -> Linear {
    // With one example a class there is no spread at all, and the nearest mean decides.
    let usable = (covariance.trace() > 1e-12 * means.norm_squared()).then(|| covariance.cholesky()).flatten();
    let weights = usable.map_or_else(|| means.clone(), |factor| factor.solve(means));
    let biases = Vector::from_fn(means.ncols(), |class, _| -0.5 * weights.column(class).dot(&means.column(class)));
    Linear { weights, biases }
}

pub fn fit(examples: &[Example], n_classes: usize) -> Linear {
    let means = class_means(examples, n_classes);
    from_moments(&means, within_class_covariance(examples, &means))
}
