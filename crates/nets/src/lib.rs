//! Neural networks on Burn, and their training loops.
//!
//! From the bottom up: [`ops`] are the differentiable operations, [`layers`] and [`models`] give them weights from a
//! [`parameters::WeightLayout`], a [`training::Trainer`] fits those, and [`methods`] make learners and decoders of it all.
//! [`direct`] is the one network that ships, without Burn.

pub mod batches;
pub mod benchmark;
pub mod check;
pub mod direct;
pub mod fitter;
pub mod generators;
pub mod host;
pub mod input;
pub mod layers;
pub mod losses;
pub mod methods;
pub mod models;
pub mod network;
pub mod ops;
pub mod parameters;
pub mod tensors;
pub mod training;

pub use burn;
