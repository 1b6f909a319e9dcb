//! `se-cnn`: one person's classifier, from their own scalograms.

use attune_calibrate::classify::require_each_class;
use attune_calibrate::{Decoder, Job, Learner, Problem, Result, Setup};
use attune_signal::Trial;
use attune_signal::random::seeded;
use burn::tensor::Device;
use serde::{Deserialize, Serialize};

use super::restyling::Restyler;
use super::scalograms::Scalograms;
use crate::batches::{Examples, Mirror, Sampler, stack, stacks};
use crate::fitter::{Autodiff, Course, Fitter};
use crate::host;
use crate::methods::preset::Preset;
use crate::models::{Architecture, BackboneShape, SeCnnShape};
use crate::network::Network;
use crate::training::Schedule;

pub(crate) const BATCH: usize = 32;
pub(crate) const WEIGHT_DECAY: f32 = 0.05;

#[derive(Clone)]
pub struct SeCnnLearner {
    pub(super) setup: Setup,
    pub(super) preset: Preset,
    pub(super) scalograms: Scalograms,
    pub(super) examples: Examples,
}

impl SeCnnLearner {
    pub fn new(problem: &Problem) -> Result<Self> {
        let preset = Preset::of(problem)?;
        let scalograms = Scalograms::new(&problem.setup, &preset);
        Ok(Self { setup: problem.setup.clone(), preset, scalograms, examples: Examples::default() })
    }

    pub(super) fn sampler(&self) -> Sampler {
        let mirror = Mirror::of(&self.setup, &self.scalograms.channels).filter(|_| !self.preset.is_paper);
        Sampler { size: BATCH, mirror, ..Sampler::default() }
    }

    pub(super) fn schedule(&self, stage: &'static str, trials: usize) -> Schedule {
        let batches = trials.div_ceil(BATCH);
        let default = ((40 * batches).clamp(80, 400), 0.005);
        let (steps, rate) = self.preset.pick(default, (3000 * batches, 2e-4));
        self.preset.schedule(stage, steps, rate)
    }

    pub(super) fn untrained(&self) -> Network {
        let image = self.scalograms.image();
        let shape = SeCnnShape { image, maps: self.preset.pick([8, 8], [16, 32]), dropout: 0.25 };
        let architecture = Architecture {
            backbone: BackboneShape::SeCnn(shape),
            channels: self.scalograms.channels.len(),
            samples: image[0] * image[1],
            classes: self.setup.classes.len(),
        };
        Network::untrained(architecture, &mut seeded(self.preset.seed))
    }

    pub(super) async fn train(
        &self,
        start: Network,
        examples: &Examples,
        schedule: Schedule,
        job: &Job,
    ) -> Result<Network> {
        require_each_class(&self.setup, examples.classes.iter().copied(), 1)?;
        let (sampler, device, decay) = (self.sampler(), host::device(), self.preset.pick(WEIGHT_DECAY, 0.0));
        // Gains that decayed to zero would shrink the maps, and with them the style and content losses.
        let anchor = start.classifier().layout.centres();
        let schedule = schedule.in_epochs_of(examples.classes.len().div_ceil(sampler.size));
        let course = Course { anchor, ..Course::new(&start, schedule, decay, self.preset.seed) };
        let mut network = Autodiff::train(start, course, job, |random| sampler.pick(examples, random)).await?;
        network.refresh(stacks(&examples.signals, &device), 0.0).await?;
        Ok(network)
    }

    pub(super) async fn fit_from(&self, start: Network, job: &Job) -> Result<ScalogramDecoder> {
        let schedule = self.schedule("Learning from your trials", self.examples.classes.len());
        let own = self.train(start, &self.examples, schedule, job).await?;
        Ok(ScalogramDecoder { scalograms: self.scalograms.clone(), own, borrowed: None })
    }
}

impl Learner for SeCnnLearner {
    type Decoder = ScalogramDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        let image = self.scalograms.next(trial);
        if let Some(class) = class {
            self.examples.signals.push(image);
            self.examples.classes.push(class);
        }
    }

    fn start_visit(&mut self) {
        self.scalograms.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<ScalogramDecoder> {
        self.fit_from(self.untrained(), job).await
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ScalogramDecoder {
    pub(super) scalograms: Scalograms,
    pub(super) own: Network,
    /// The generator, and the expert's classifier that reads what it makes.
    pub(super) borrowed: Option<(Restyler, Network)>,
}

impl Decoder for ScalogramDecoder {
    const KIND: &'static str = "scalogram/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let image = stack(&[self.scalograms.next(trial)], &Device::flex());
        let mut votes = self.own.predict(image.clone(), 0.0);
        if let Some((restyler, expert)) = &mut self.borrowed {
            let theirs = expert.predict(restyler.apply(&expert.architecture, image), 0.0);
            votes.iter_mut().zip(theirs).for_each(|(sum, vote)| *sum += vote);
        }
        crate::methods::decoder::shares(&votes)
    }

    fn start_visit(&mut self) {
        self.scalograms.start_visit();
    }
}
