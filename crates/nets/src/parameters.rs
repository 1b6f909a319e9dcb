//! A model's weights are one flat list of numbers, which makes them easy to store, average, pull and compare.
//! A [`WeightLayout`] says which part of the list is which tensor.

use std::ops::Range;

use attune_signal::random::Random;
use burn::tensor::{Device, Gradients, Tensor};
use rand::RngExt;

/// One tensor of a [`WeightLayout`].
#[derive(Clone, Copy, Debug)]
pub struct Slot<const D: usize> {
    index: usize,
    start: usize,
    pub shape: [usize; D],
}

impl<const D: usize> Slot<D> {
    /// Its place among the weights.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.shape.iter().product::<usize>()
    }
}

#[derive(Clone, Debug)]
struct Block {
    range: Range<usize>,
    /// First values are uniform within `spread` of `centre`.
    centre: f32,
    spread: f32,
}

#[derive(Clone, Debug, Default)]
pub struct WeightLayout {
    blocks: Vec<Block>,
    /// The number of rows in each batch norm.
    pub(crate) norms: Vec<usize>,
}

impl WeightLayout {
    /// A tensor that starts random, at a size fit for sums of `fan_in` terms.
    pub fn random<const D: usize>(&mut self, shape: [usize; D], fan_in: usize) -> Slot<D> {
        self.add(shape, 0.0, (fan_in as f32).sqrt().recip())
    }

    pub fn filled<const D: usize>(&mut self, shape: [usize; D], value: f32) -> Slot<D> {
        self.add(shape, value, 0.0)
    }

    fn add<const D: usize>(&mut self, shape: [usize; D], centre: f32, spread: f32) -> Slot<D> {
        let slot = Slot { index: self.blocks.len(), start: self.n_weights(), shape };
        self.blocks.push(Block { range: slot.range(), centre, spread });
        slot
    }

    /// Each tensor's place among the weights.
    pub fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.blocks.iter().map(|block| block.range.clone())
    }

    pub fn n_weights(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.range.end)
    }

    /// What first values lie around: one for a gain, and otherwise zero.
    pub fn centres(&self) -> Vec<f32> {
        self.blocks.iter().flat_map(|block| vec![block.centre; block.range.len()]).collect()
    }

    /// `known` weights, followed by first values for the rest.
    pub fn complete(&self, known: &[f32], random: &mut Random) -> Vec<f32> {
        let blocks = self.blocks.iter().flat_map(|block| block.range.clone().map(move |_| block)).skip(known.len());
        let fresh = blocks.map(|block| block.centre + block.spread * random.random_range(-1.0..1.0));
        known.iter().copied().chain(fresh).collect()
    }

    /// The weights as tensors that are not trained.
    pub fn frozen(&self, weights: &[f32], device: &Device) -> Parameters {
        self.split(&crate::tensors::tensor(weights.to_vec(), [weights.len()], device), &(0..0))
    }

    /// The weights as tensors, of which those inside `trained` collect gradients.
    pub fn split(&self, weights: &Tensor<1>, trained: &Range<usize>) -> Parameters {
        let tensor = |Block { range, .. }: &Block| {
            let values = weights.clone().narrow(0, range.start, range.len());
            if trained.contains(&range.start) { values.autodiff().require_grad() } else { values }
        };
        Parameters(self.blocks.iter().map(tensor).collect())
    }
}

/// The weights of one step, as tensors.
pub struct Parameters(Vec<Tensor<1>>);

impl Parameters {
    pub fn get<const D: usize>(&self, slot: Slot<D>) -> Tensor<D> {
        self.0[slot.index].clone().reshape(slot.shape)
    }

    /// One value for each weight; zero for those that are frozen or unused.
    pub fn gradient(&self, gradients: &Gradients) -> Tensor<1> {
        let of =
            |block: &Tensor<1>| block.grad(gradients).unwrap_or_else(|| block.clone().without_autodiff().zeros_like());
        Tensor::cat(self.0.iter().map(of).collect(), 0)
    }
}
