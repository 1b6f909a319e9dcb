//! What style transfer and multi-source adaptation did, for the page to draw.

use attune_signal::score::Score;
use attune_store::Fitted;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Borrowed {
    /// Of the method in use and of style transfer, on the same held-out trials.
    pub scores: [Score; 2],
    /// Only if it is to be used.
    pub kept: Option<Fitted>,
    pub expert: String,
    pub expert_accuracy: f64,
    pub classes: Vec<String>,
    pub channels: Vec<String>,
    pub frequencies_hz: Vec<f64>,
    pub trial_s: f64,
    /// For each class, the mean scalogram of the user, of the user restyled, and of the expert. Each is channels x
    /// frequencies x steps.
    pub scalograms: Vec<[Vec<f32>; 3]>,
    /// A t-SNE of the user's and the expert's features, before the transfer and after.
    pub spots: [Vec<Spot>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    pub place: [f64; 2],
    pub class: usize,
    pub is_expert: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sources {
    pub channels: Vec<String>,
    /// The strong donors, the medium ones and the weak ones.
    pub groups: [Vec<SourceDonor>; 3],
    /// Each source's mean share of the vote on the user's flashes.
    pub weights: Vec<f64>,
    /// On those flashes, whose labels the method never saw.
    pub score: Option<Score>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SourceDonor {
    pub name: String,
    pub map_uv: Vec<f64>,
    /// The source that they are part of, if they were selected.
    pub source: Option<usize>,
}
