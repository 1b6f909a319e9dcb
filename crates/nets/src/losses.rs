//! Losses. Logits and features have one row per trial.

use burn::tensor::Tensor;
use burn::tensor::activation::{log_softmax, softmax};

use crate::tensors::{one_hot, tensor};

/// Cross-entropy in which each class that occurs counts the same, however rare it is.
pub fn cross_entropy(logits: Tensor<2>, classes: &[usize]) -> Tensor<1> {
    let shape @ [_, n_classes] = logits.dims();
    let shares = class_shares(classes, n_classes);
    let mut weights = vec![0.0; classes.len() * n_classes];
    for (row, &class) in classes.iter().enumerate() {
        weights[row * n_classes + class] = -shares[class];
    }
    let weights = tensor(weights, shape, &logits.device().without_autodiff());
    (log_softmax(logits, 1) * weights).sum()
}

/// What one trial of each class counts for in [`cross_entropy`].
pub(crate) fn class_shares(classes: &[usize], n_classes: usize) -> Vec<f32> {
    let counts = class_counts(classes, n_classes);
    let present = counts.iter().filter(|&&count| count > 0).count();
    counts.iter().map(|count| ((count * present) as f32).recip()).collect()
}

pub fn class_counts(classes: &[usize], n_classes: usize) -> Vec<usize> {
    (0..n_classes).map(|class| classes.iter().filter(|&&other| other == class).count()).collect()
}

/// The mean entropy of the predictions less the entropy of their mean: low when each is sure and they differ
/// (T-TIME: Li et al., 2024). The mean is taken relative to how often each class is `expected`.
pub fn information_loss(logits: Tensor<2>, temperature: f32, expected: &[f32]) -> Tensor<1> {
    let expected = tensor(expected.to_vec(), [1, expected.len()], &logits.device().without_autodiff());
    let log_probabilities = log_softmax(logits / temperature, 1);
    let probabilities = log_probabilities.clone().exp();
    let mean = probabilities.clone().mean_dim(0) / expected;
    let mean = mean.clone() / mean.sum_dim(1);
    (mean.clone() * (mean + 1e-6).log()).sum() - (probabilities * log_probabilities).sum_dim(1).mean()
}

/// From each row of `left` (rows of the result) to each row of `right` (columns).
pub fn squared_distances(left: Tensor<2>, right: Tensor<2>) -> Tensor<2> {
    let lengths = left.clone().square().sum_dim(1) + right.clone().square().sum_dim(1).transpose();
    lengths - left.matmul(right.transpose()) * 2.0
}

/// The squared maximum mean discrepancy under Gaussian kernels of three widths around the mean squared distance
/// (Long et al., 2015).
pub fn mean_discrepancy(source: Tensor<2>, target: Tensor<2>) -> Tensor<1> {
    let (n_source, n_target) = (source.dims()[0], target.dims()[0]);
    let signs = [vec![1.0 / n_source as f32; n_source], vec![-1.0 / n_target as f32; n_target]].concat();
    let signs = tensor(signs, [n_source + n_target, 1], &source.device().without_autodiff());
    let both = Tensor::cat(vec![source, target], 0);
    let distances = squared_distances(both.clone(), both);
    let relative = distances.clone() / (distances.mean() + 1e-6).reshape([1, 1]);
    let kernel = |width: f32| (relative.clone() / -width).exp();
    ((kernel(0.5) + kernel(1.0) + kernel(2.0)) * signs.clone().matmul(signs.transpose())).sum()
}

/// The symmetric Kullback-Leibler divergence of two sets, each feature taken as a Gaussian (Zhang et al., 2017).
pub fn mean_divergence(source: Tensor<2>, target: Tensor<2>) -> Tensor<1> {
    // A feature that hardly varies in one batch must not rule the loss.
    const LEAST_VARIANCE: f32 = 0.02;
    let [(source_mean, source), (target_mean, target)] = [source, target].map(|features| {
        let mean = features.clone().mean_dim(0);
        (mean.clone(), (features - mean).square().mean_dim(0) + LEAST_VARIANCE)
    });
    let gap = (source_mean - target_mean).square();
    (((source.clone() + gap.clone()) / target.clone() + (target + gap) / source) / 2.0 - 1.0).mean()
}

/// The share of the features' spread that lies within their classes (after Wen et al., 2016).
pub fn centre_loss(features: Tensor<2>, classes: &[usize], n_classes: usize) -> Tensor<1> {
    let centres =
        one_hot(classes, n_classes, &features.device()).matmul(prototypes(features.clone(), classes, n_classes));
    let spread = (features.clone() - features.clone().mean_dim(0)).square().mean();
    (features - centres).square().mean() / (spread + 1e-6)
}

/// The outer product of each trial's predicted probabilities and its features, which is what a conditional
/// discriminator sees (CDAN: Long et al., 2018). No gradient reaches the logits.
pub fn condition_on_classes(features: Tensor<2>, logits: Tensor<2>) -> Tensor<2> {
    let ([trials, n_features], [_, n_classes]) = (features.dims(), logits.dims());
    let probabilities = softmax(logits.without_autodiff(), 1).reshape([trials, n_classes, 1]);
    (probabilities * features.reshape([trials, 1, n_features])).reshape([trials, n_classes * n_features])
}

/// The mean row of each class, as classes x features. Every class must occur.
pub fn prototypes(features: Tensor<2>, classes: &[usize], n_classes: usize) -> Tensor<2> {
    let counts = class_counts(classes, n_classes);
    let shares = (0..n_classes).flat_map(|class| {
        let share = 1.0 / counts[class].max(1) as f32;
        classes.iter().map(move |&other| if other == class { share } else { 0.0 })
    });
    tensor(shares.collect(), [n_classes, classes.len()], &features.device().without_autodiff()).matmul(features)
}

/// How far the transformed images' feature maps are from going together as the expert's do: the divergence between
/// the softmaxes of their Gram matrices, summed over the trials (equation 4 of Kim et al., 2023).
pub fn style_loss(expert: Tensor<3>, transformed: Tensor<3>) -> Tensor<1> {
    let log_shares = |maps: Tensor<3>| {
        let gram = maps.clone().matmul(maps.swap_dims(1, 2));
        log_softmax(gram.flatten::<2>(1, 2), 1)
    };
    let (expert, transformed) = (log_shares(expert), log_shares(transformed));
    (expert.clone().exp() * (expert - transformed)).sum()
}

/// The squared difference, summed over each trial's values and averaged over the trials (equation 5 of Kim et al., 2023).
pub fn content_loss(own: Tensor<3>, transformed: Tensor<3>) -> Tensor<1> {
    let trials = own.dims()[0] as f32;
    (own - transformed).square().sum() / trials
}
