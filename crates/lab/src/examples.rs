//! Small operations on labelled feature vectors, and on linear models of them.

use attune_calibrate::classify::{Example, Linear, lda, logistic};
use attune_signal::geometry::{Matrix, Vector};

/// Of every logistic regression that starts from nothing.
pub const PENALTY: f64 = 2.0;
/// What all donors together count as, in trials, where they are pooled with the user.
pub(crate) const DONORS_WORTH: f64 = 80.0;
/// The least weight of a feature in [`relevance`], relative to the average one.
const LEAST_RELEVANCE: f64 = 0.7;

/// Weights under which the classes count alike, and together as the equal classes that would be as precise.
pub fn balanced(mut examples: Vec<Example>) -> Vec<Example> {
    let mut counts = vec![0.0; examples.iter().map(|example| example.class + 1).max().unwrap_or(0)];
    examples.iter().for_each(|example| counts[example.class] += 1.0);
    let present: Vec<f64> = counts.iter().copied().filter(|&count| count > 0.0).collect();
    let harmonic_mean = present.len() as f64 / present.iter().map(|count| count.recip()).sum::<f64>();
    examples.iter_mut().for_each(|example| example.weight = harmonic_mean / counts[example.class]);
    examples
}

pub fn total_weight(examples: &[Example]) -> f64 {
    examples.iter().map(|example| example.weight).sum()
}

pub fn scaled(mut examples: Vec<Example>, factor: f64) -> Vec<Example> {
    examples.iter_mut().for_each(|example| example.weight *= factor);
    examples
}

/// The examples, counted as at most `trials` in all.
pub fn worth(examples: Vec<Example>, trials: f64) -> Vec<Example> {
    let factor = (trials / total_weight(&examples)).min(1.0);
    scaled(examples, factor)
}

/// At most `most` items of each class, spread evenly over the list.
pub fn thinned<T: Clone>(items: &[T], most: usize, class_of: impl Fn(&T) -> usize) -> Vec<T> {
    let n_classes = items.iter().map(|item| class_of(item) + 1).max().unwrap_or(0);
    let of_class = |class: usize| {
        let members: Vec<&T> = items.iter().filter(|item| class_of(item) == class).collect();
        let kept = members.len().min(most);
        (0..kept).map(move |slot| members[slot * members.len() / kept].clone())
    };
    (0..n_classes).flat_map(of_class).collect()
}

/// The vectors side by side. There must be one.
pub fn columns<'a>(vectors: impl IntoIterator<Item = &'a Vector>) -> Matrix {
    Matrix::from_columns(&vectors.into_iter().cloned().collect::<Vec<Vector>>())
}

/// The column at `index` as a vector.
pub fn column(matrix: &Matrix, index: usize) -> Vector {
    matrix.column(index).into_owned()
}

/// The covariance of the columns.
pub fn scatter(points: &Matrix) -> Matrix {
    let mean = points.column_mean();
    points * points.transpose() / points.ncols() as f64 - &mean * mean.transpose()
}

/// Features x classes of means, and each feature's variance about them.
pub(crate) fn means_and_variances(examples: &[Example], n_classes: usize) -> (Matrix, Vector) {
    let (means, total) = (lda::class_means(examples, n_classes), total_weight(examples));
    let variance = |feature: usize, _| {
        let squared = |example: &Example| (example.features[feature] - means[(feature, example.class)]).powi(2);
        examples.iter().map(|example| example.weight * squared(example)).sum::<f64>() / total
    };
    let variances = Vector::from_fn(means.nrows(), variance);
    // Few trials can make a feature look constant.
    let floor = 0.2 * variances.mean() + 1e-9;
    (means, variances.add_scalar(floor))
}

/// A factor for each feature, after which distances mostly follow what tells the classes apart and are about 1.
pub(crate) fn relevance(examples: &[Example], n_classes: usize) -> Vector {
    let (means, variances) = means_and_variances(examples, n_classes);
    let between = means.column_variance();
    let ratios = between.component_div(&variances);
    let ratios = ratios.add_scalar(LEAST_RELEVANCE * ratios.mean() + 1e-12);
    (&ratios / ratios.dot(&(variances + between))).map(f64::sqrt)
}

pub fn regression(examples: &[Example], n_classes: usize) -> Linear {
    logistic::fit_from_zero(examples, n_classes, PENALTY)
}

/// The weighted mean of the models. There must be one.
pub fn blend<'a>(models: impl IntoIterator<Item = (&'a Linear, f64)>) -> Linear {
    let models: Vec<(&Linear, f64)> = models.into_iter().collect();
    let total: f64 = models.iter().map(|(_, weight)| weight).sum();
    let mut blend = Linear::zeros(models[0].0.weights.nrows(), models[0].0.weights.ncols());
    for (model, weight) in models {
        blend.weights += &model.weights * (weight / total);
        blend.biases += &model.biases * (weight / total);
    }
    blend
}

/// The weighted share of the examples that a model gets right. The probability of the true class breaks ties.
pub fn accuracy(model: &Linear, examples: &[Example]) -> f64 {
    let credit = |example: &Example| {
        let probabilities = model.probabilities(&example.features);
        let right = attune_signal::score::most_likely(&probabilities) == example.class;
        example.weight * (0.99 * f64::from(right) + 0.01 * probabilities[example.class])
    };
    examples.iter().map(credit).sum::<f64>() / total_weight(examples).max(1e-12)
}
