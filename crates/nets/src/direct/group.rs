//! Four filters with their batch norm and their rows of the head. Groups meet only in the logits.

use wide::f32x4;

use super::filters::{Filters, Spare, Sums, Trace};
use super::{POOL, RANK, SHAPE, TAPS};
use crate::batches::Drawn;
use crate::layers::Norm;
use crate::models::{Architecture, Power};

pub const LANES: usize = 4;

/// Or their gradient.
#[derive(Clone, Default)]
struct Weights {
    filters: Filters,
    gain: f32x4,
    bias: f32x4,
    /// Steps x classes.
    head: Vec<f32x4>,
}

impl Weights {
    fn zeros(architecture: &Architecture) -> Self {
        let filters = Filters { spatial: vec![[f32x4::ZERO; RANK]; architecture.channels], ..Filters::default() };
        let head = vec![f32x4::ZERO; architecture.feature_shape().1 * architecture.classes];
        Self { filters, head, ..Self::default() }
    }

    /// Visits each with its lanes' places in the network's list, whose tensors all have a row for each filter.
    fn each(&mut self, first: usize, mut visit: impl FnMut(&mut f32x4, [usize; LANES])) {
        let (n_channels, n_head, mut start) = (self.filters.spatial.len(), self.head.len(), 0);
        let mut tensor = |width: usize, row: &mut dyn Iterator<Item = &mut f32x4>| {
            for (at, weight) in row.enumerate() {
                visit(weight, std::array::from_fn(|lane| start + (first + lane) * width + at));
            }
            start += SHAPE.filters * width;
        };
        for rank in 0..RANK {
            tensor(n_channels, &mut self.filters.spatial.iter_mut().map(|weights| &mut weights[rank]));
        }
        self.filters.temporal.iter_mut().for_each(|taps| tensor(TAPS, &mut taps.iter_mut()));
        tensor(1, &mut std::iter::once(&mut self.gain));
        tensor(1, &mut std::iter::once(&mut self.bias));
        tensor(n_head, &mut self.head.iter_mut());
    }
}

/// What a batch is normalised by.
#[derive(Clone, Copy)]
pub struct Normalising<'a> {
    /// The means of all filters, then their variances.
    pub known: &'a [f32],
    /// Of the batch's own beside them.
    pub share: f32,
}

pub struct Group {
    architecture: Architecture,
    /// Its first filter.
    first: usize,
    weights: Weights,
    gradient: Weights,
    traces: Vec<Trace>,
    spare: Spare,
    /// Trials x pools.
    sums: Vec<Sums>,
    mean: f32x4,
    variance: f32x4,
    /// Trials x steps: each feature, and its slope by the power.
    features: Vec<[f32x4; 2]>,
    /// Its part of them, as trials x classes.
    pub logits: Vec<f32>,
}

impl Group {
    pub fn new(architecture: Architecture, first: usize) -> Self {
        let (weights, spare) = (Weights::zeros(&architecture), Spare::new(architecture.samples));
        let (gradient, traces, sums, mean, variance, features, logits) = Default::default();
        Self { architecture, first, weights, gradient, traces, spare, sums, mean, variance, features, logits }
    }

    fn scale_and_shift(&self) -> (f32x4, f32x4) {
        let scale = self.weights.gain / (self.variance + Norm::EPSILON).sqrt();
        (scale, self.weights.bias - self.mean * scale)
    }

    /// The pools of a trial, and how many of them are whole.
    fn pools(&self) -> (usize, usize) {
        (self.architecture.samples.div_ceil(POOL), self.architecture.samples / POOL)
    }

    /// `mask` is dropout's factor for each trial, filter and step, or empty.
    pub fn forward(&mut self, weights: &[f32], batch: &Drawn, Normalising { known, share }: Normalising, mask: &[f32]) {
        let ([n_trials, n_channels, len], first) = (batch.shape, self.first);
        self.weights.each(first, |weight, places| *weight = f32x4::from_array(places.map(|at| weights[at])));
        self.traces.resize_with(n_trials.max(self.traces.len()), || Trace::new(len));
        self.sums.clear();
        for (trial, trace) in batch.values.chunks_exact(n_channels * len).zip(&mut self.traces) {
            self.weights.filters.forward(trial, trace, &mut self.sums);
        }

        let lanes =
            |values: &[f32], stride: usize| f32x4::from_array(std::array::from_fn(|lane| values[lane * stride]));
        let total = |part: usize| self.sums.iter().fold(f32x4::ZERO, |total, sums| total + sums[part]);
        let [mean, square] = [0, 1].map(|part| total(part) / (n_trials * len) as f32);
        let variance = (square - mean * mean).fast_max(f32x4::ZERO);
        let (known_mean, known_variance) = (lanes(&known[first..], 1), lanes(&known[SHAPE.filters + first..], 1));
        let moved = mean - known_mean;
        self.mean = known_mean + moved * share;
        self.variance = known_variance * (1.0 - share) + (variance + moved * moved * (1.0 - share)) * share;

        let ((scale, shift), (n_pools, n_steps)) = (self.scale_and_shift(), self.pools());
        self.features.clear();
        for (trial, sums) in self.sums.chunks_exact(n_pools).enumerate() {
            for (step, &[sum, squares]) in sums[..n_steps].iter().enumerate() {
                let power = scale * (scale * squares + shift * sum * 2.0) / POOL as f32 + shift * shift + Power::FLOOR;
                let at = (trial * SHAPE.filters + first) * n_steps + step;
                let kept = if mask.is_empty() { f32x4::ONE } else { lanes(&mask[at..], n_steps) };
                self.features.push([power.ln() * kept, kept / power]);
            }
        }
        let n_classes = self.architecture.classes;
        self.logits.clear();
        for features in self.features.chunks_exact(n_steps) {
            let terms = |class: usize| features.iter().zip(self.weights.head[class..].iter().step_by(n_classes));
            let logit = |class| terms(class).fold(f32x4::ZERO, |sum, ([feature, _], &weight)| sum + *feature * weight);
            self.logits.extend((0..n_classes).map(|class| logit(class).reduce_add()));
        }
    }

    /// Of the last batch. `has_own_statistics` says that it was normalised by those alone, and otherwise by none of them.
    pub fn backward(&mut self, batch: &Drawn, of_logits: &[f32], has_own_statistics: bool) {
        let ([n_trials, n_channels, len], n_classes) = (batch.shape, self.architecture.classes);
        let ((scale, shift), (n_pools, n_steps)) = (self.scale_and_shift(), self.pools());
        let (mut gradient, mut of_scale) = (Weights::zeros(&self.architecture), f32x4::ZERO);
        let mut of_sums = vec![[f32x4::ZERO; 2]; self.sums.len()];
        for (trial, of_logits) in of_logits.chunks_exact(n_classes).enumerate() {
            for step in 0..n_steps {
                let ([feature, slope], mut of_power) = (self.features[trial * n_steps + step], f32x4::ZERO);
                for (at, &of_logit) in (step * n_classes..).zip(of_logits) {
                    gradient.head[at] += feature * of_logit;
                    of_power += self.weights.head[at] * of_logit;
                }
                let (of_square, [sum, squares]) = (of_power * slope / POOL as f32, self.sums[trial * n_pools + step]);
                of_scale += of_square * (scale * squares + shift * sum) * 2.0;
                gradient.bias += of_square * (scale * sum + shift * POOL as f32) * 2.0;
                of_sums[trial * n_pools + step] = [of_square * scale * shift * 2.0, of_square * scale * scale];
            }
        }
        let (of_scale, spread) = (of_scale - self.mean * gradient.bias, self.variance + Norm::EPSILON);
        gradient.gain = of_scale / spread.sqrt();
        if has_own_statistics {
            let (of_mean, of_variance) = (-scale * gradient.bias, of_scale * scale / spread * -0.5);
            let through = [of_mean - self.mean * of_variance * 2.0, of_variance].map(|it| it / (n_trials * len) as f32);
            of_sums.iter_mut().for_each(|own| *own = [own[0] + through[0], own[1] + through[1]]);
        }
        let trials = batch.values.chunks_exact(n_channels * len).zip(&self.traces);
        for ((trial, trace), of_sums) in trials.zip(of_sums.chunks_exact(n_pools)) {
            self.weights.filters.backward(trial, trace, of_sums, &mut self.spare, &mut gradient.filters);
        }
        self.gradient = gradient;
    }

    pub fn write_gradient(&mut self, gradient: &mut [f32]) {
        self.gradient.each(self.first, |own, places| {
            places.into_iter().zip(own.to_array()).for_each(|(at, value)| gradient[at] = value);
        });
    }

    /// Those that the last batch was normalised by.
    pub fn write_statistics(&self, statistics: &mut [f32]) {
        statistics[self.first..][..LANES].copy_from_slice(self.mean.as_array());
        statistics[SHAPE.filters + self.first..][..LANES].copy_from_slice(self.variance.as_array());
    }
}
