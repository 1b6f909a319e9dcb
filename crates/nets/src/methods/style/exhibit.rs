//! What style transfer did, for the page to draw.

use attune_calibrate::tsne;
use burn::tensor::{Device, Tensor};

use super::{ScalogramDecoder, StyleTransfer};
use crate::batches::{Examples, stack};
use crate::layers::Pass;
use crate::network::Network;
use crate::tensors::read_now;

/// Of each person. More would crowd the picture.
const MOST_TRIALS: usize = 80;

/// One trial in a t-SNE picture.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub place: [f64; 2],
    pub class: usize,
    pub is_expert: bool,
}

#[derive(Clone, Debug)]
pub struct Exhibit {
    pub expert: String,
    pub expert_accuracy: f64,
    pub channels: Vec<String>,
    pub frequencies_hz: Vec<f64>,
    /// For each class, the mean scalogram of the user, of the user restyled, and of the expert. Each is channels x
    /// frequencies x steps.
    pub scalograms: Vec<[Vec<f32>; 3]>,
    /// The second block's features, before the transfer and after.
    pub spots: [Vec<Spot>; 2],
}

impl StyleTransfer {
    /// `None` for a decoder that borrows no style.
    pub fn exhibit(&self, decoder: &ScalogramDecoder) -> Option<Exhibit> {
        let (restyler, expert) = decoder.borrowed.as_ref()?;
        let [(own, own_classes), (models, model_classes)] = [&self.user.examples, &self.expert.examples].map(some_of);
        let restyled = restyler.apply(&expert.architecture, own.clone());
        let means = |class: usize| {
            [(&own, &own_classes), (&restyled, &own_classes), (&models, &model_classes)]
                .map(|(images, classes)| class_mean(images, classes, class))
        };
        let spots = |user_features: Vec<Vec<f32>>| {
            let places = tsne::embed(&[user_features, features(expert, &models)].concat(), self.user.preset.seed);
            let whose =
                own_classes.iter().map(|&class| (class, false)).chain(model_classes.iter().map(|&class| (class, true)));
            places.into_iter().zip(whose).map(|(place, (class, is_expert))| Spot { place, class, is_expert }).collect()
        };
        let (setup, scalograms) = (&self.user.setup, &self.user.scalograms);
        Some(Exhibit {
            expert: self.expert.name.clone(),
            expert_accuracy: self.expert.held_out_accuracy,
            channels: scalograms.channels.iter().map(|&channel| setup.channels[channel].clone()).collect(),
            frequencies_hz: scalograms.frequencies_hz.clone(),
            scalograms: (0..setup.classes.len()).map(means).collect(),
            spots: [spots(features(&decoder.own, &own)), spots(features(expert, &restyled))],
        })
    }
}

/// The first trials of each class.
fn some_of(examples: &Examples) -> (Tensor<3>, Vec<usize>) {
    let mut seen = vec![0; examples.classes.iter().max().map_or(0, |last| last + 1)];
    let is_early = |(_, class): &(_, &usize)| {
        seen[**class] += 1;
        seen[**class] <= MOST_TRIALS / seen.len()
    };
    let early = examples.signals.iter().zip(&examples.classes).filter(is_early);
    let (signals, classes): (Vec<_>, Vec<_>) = early.map(|(signal, &class)| (signal.clone(), class)).unzip();
    (stack(&signals, &Device::flex()), classes)
}

fn class_mean(images: &Tensor<3>, classes: &[usize], class: usize) -> Vec<f32> {
    let n_classes = classes.iter().max().map_or(0, |last| last + 1);
    read_now(crate::losses::prototypes(images.clone().flatten(1, 2), classes, n_classes).narrow(0, class, 1))
}

fn features(network: &Network, images: &Tensor<3>) -> Vec<Vec<f32>> {
    let (classifier, parameters) = (network.classifier(), network.parameters(&Device::flex()));
    let features = classifier.features(&mut Pass::new(&parameters).knowing(&network.statistics, 0.0), images.clone());
    read_now(features).chunks(classifier.n_features()).map(<[f32]>::to_vec).collect()
}
