//! Plain training of a whole classifier on labelled batches.

use std::ops::Range;

use attune_calibrate::{Decoder, Job, Result};
use attune_signal::random::{Random, seeded};

use crate::batches::Drawn;
use crate::host;
use crate::input::Input;
use crate::layers::Pass;
use crate::losses::cross_entropy;
use crate::methods::NetworkDecoder;
use crate::network::Network;
use crate::training::{Schedule, Trainer};

#[derive(Clone)]
pub struct Course {
    pub schedule: Schedule,
    pub seed: u64,
    /// The loss gains `pull / 2` times the squared distance from these weights.
    pub anchor: Vec<f32>,
    pub pull: f32,
    pub trained: Range<usize>,
    /// Whether the batch norms go by the network's statistics, as in fine-tuning, and not by each batch's.
    pub keeps_statistics: bool,
}

impl Course {
    /// For every weight of `network`, with decay toward zero.
    pub fn new(network: &Network, schedule: Schedule, weight_decay: f32, seed: u64) -> Self {
        let len = network.weights.len();
        Self { schedule, seed, anchor: vec![0.0; len], pull: weight_decay, trained: 0..len, keeps_statistics: false }
    }

    pub(crate) fn loss_name(&self) -> &'static str {
        if self.keeps_statistics { "Your classes" } else { "Classes" }
    }
}

/// What does the arithmetic. It is a type, so that a program links only the one that it uses.
pub trait Fitter: Clone + 'static {
    type Decoder: Decoder;

    /// `network` with new weights. Its batch norms' statistics are the caller's to refresh.
    fn train(
        network: Network,
        course: Course,
        job: &Job,
        draw: impl FnMut(&mut Random) -> Drawn,
    ) -> impl Future<Output = Result<Network>>;

    /// See [`Network::refresh`].
    fn refresh(
        network: &mut Network,
        batches: impl Iterator<Item = Drawn>,
        prior: f32,
    ) -> impl Future<Output = Result<()>>;

    fn decoder(input: Input, network: Network) -> Self::Decoder;
}

/// Burn, for any network, on the host's device.
#[derive(Clone)]
pub struct Autodiff;

impl Fitter for Autodiff {
    type Decoder = NetworkDecoder;

    async fn train(
        network: Network,
        course: Course,
        job: &Job,
        mut draw: impl FnMut(&mut Random) -> Drawn,
    ) -> Result<Network> {
        let (classifier, mut random, device) = (network.classifier(), seeded(course.seed), host::device());
        let mut trainer = Trainer::new(&classifier.layout, &network.weights, &device)
            .only(course.trained.clone())
            .pulled_toward(&course.anchor, course.pull);
        let training = trainer.run(course.schedule, job, |parameters, _| {
            let (batch, pass) = (draw(&mut random).on(&device), Pass::new(parameters));
            let pass = if course.keeps_statistics { pass.knowing(&network.statistics, 0.0) } else { pass };
            let logits = classifier.logits(&mut pass.with_dropout(&mut random), batch.trials);
            vec![(course.loss_name(), cross_entropy(logits, &batch.classes))]
        });
        training.await?;
        Ok(Network { weights: trainer.weights().await?, ..network })
    }

    async fn refresh(network: &mut Network, batches: impl Iterator<Item = Drawn>, prior: f32) -> Result<()> {
        let device = host::device();
        network.refresh(batches.map(|batch| batch.on(&device).trials), prior).await
    }

    fn decoder(input: Input, network: Network) -> NetworkDecoder {
        NetworkDecoder::new(input, network)
    }
}
