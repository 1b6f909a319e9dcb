//! The ways to shorten calibration that Huang et al. (2021) and Ko et al. (2021) review, and what compares them.
//!
//! Most methods are a function from feature vectors to a [`Classifier`], which a [`Space`] turns into a learner.
//! [`selection`] and [`augment`] wrap any learner.

pub mod alignment;
pub mod augment;
mod classifier;
mod clusters;
mod evoked;
pub mod examples;
pub mod filtered;
mod history;
pub mod instance;
pub mod kernel;
mod least_squares;
pub mod parameter;
pub mod pictures;
pub mod selection;
pub mod semi;
mod space;
pub mod statistics;

pub use classifier::Classifier;
pub use evoked::EvokedDecoder;
pub use space::{Own, Space, covariances_of};

/// A method that has seen the donors.
pub type Prepared = attune_calibrate::Result<Box<dyn attune_calibrate::AnyLearner>>;
