//! One network of `eegnet-tta`: a fine-tuned network that keeps adapting in use, without labels (T-TIME: Li et al., 2024).

use attune_calibrate::{Decoder, Job, Learner, Problem, Result};
use attune_signal::Trial;
use burn::tensor::Device;
use serde::{Deserialize, Serialize};

use super::NetworkDecoder;
use super::transfer::FineTuning;
use crate::batches::stack;
use crate::input::Signal;
use crate::layers::Pass;
use crate::losses::information_loss;
use crate::training::Ongoing;

const WINDOW_TRIALS: usize = 8;
const TEMPERATURE: f32 = 2.0;
const RATE: f64 = 3e-4;
const PULL: f32 = 0.1;
/// A prediction at least this sure counts toward how often its class is expected.
const SURE: f64 = 0.7;
/// The trials that each class is expected to have before any is counted.
const EXPECTED_ANYWAY: f32 = 4.0;

#[derive(Clone)]
pub struct TestTime {
    tuning: FineTuning,
    minimises_entropy: bool,
}

impl TestTime {
    pub async fn prepare(problem: &Problem, job: &Job) -> Result<Self> {
        Self::around(FineTuning::prepare(problem, job).await?, problem)
    }

    pub(super) fn around(tuning: FineTuning, problem: &Problem) -> Result<Self> {
        Ok(Self { tuning, minimises_entropy: problem.options.get_or("entropy", true)? })
    }
}

impl Learner for TestTime {
    type Decoder = TestTimeDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.tuning.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.tuning.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<TestTimeDecoder> {
        let mut decoder = self.tuning.fit(job).await?;
        decoder.refreshed_trials = Some(decoder.input.memory.carried + self.tuning.user.count() as f32);
        let training = self.minimises_entropy.then(|| Ongoing::new(&decoder.network.weights, PULL, RATE));
        Ok(TestTimeDecoder { decoder, training, recent: Vec::new(), sure_classes: Vec::new() })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TestTimeDecoder {
    pub decoder: NetworkDecoder,
    training: Option<Ongoing>,
    recent: Vec<Signal>,
    sure_classes: Vec<Option<usize>>,
}

impl TestTimeDecoder {
    fn learn_from_recent(&mut self) {
        let Some(training) = &mut self.training else { return };
        let network = &mut self.decoder.network;
        let classifier = network.classifier();
        // Someone who repeats a command must not have half of the repeats pushed into another class.
        let count = |class| self.sure_classes.iter().filter(|&&sure| sure == Some(class)).count() as f32;
        let expected: Vec<f32> =
            (0..network.architecture.classes).map(|class| EXPECTED_ANYWAY + count(class)).collect();
        training.step(&classifier.layout, &mut network.weights, |parameters| {
            let mut pass = Pass::new(parameters).knowing(&network.statistics, 0.0);
            let logits = classifier.logits(&mut pass, stack(&self.recent, &Device::flex()));
            vec![("Entropy", information_loss(logits, TEMPERATURE, &expected))]
        });
    }
}

impl Decoder for TestTimeDecoder {
    const KIND: &'static str = "network-test-time/1";

    fn decode(&mut self, trial: &Trial) -> Vec<f64> {
        let signal = self.decoder.input.next(trial);
        let probabilities = self.decoder.classify(&signal);
        self.recent.push(signal);
        self.sure_classes.push(probabilities.iter().position(|&probability| probability >= SURE));
        if self.recent.len() == WINDOW_TRIALS {
            self.learn_from_recent();
            self.recent.remove(0);
            self.sure_classes.remove(0);
        }
        self.decoder.with_prior(probabilities)
    }

    fn start_visit(&mut self) {
        self.decoder.start_visit();
        self.recent.clear();
        self.sure_classes.clear();
    }
}
