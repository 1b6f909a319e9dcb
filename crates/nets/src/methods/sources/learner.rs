//! Training on the sources, and adapting to the trials that the user has given so far.

use std::rc::Rc;

use attune_calibrate::{Job, Learner, Problem, Result, p300};
use attune_signal::Trial;
use attune_signal::random::{Random, seeded};
use rand::seq::IndexedRandom;

use super::{BATCH, Candidate, Heads, SourcesDecoder, balanced_guesses, most_promising, selection};
use crate::batches::{Examples, stack, stacks};
use crate::host;
use crate::input::{Input, RATE_HZ, Signal, UserTrials};
use crate::layers::{Pass, Statistics};
use crate::methods::preset::Preset;
use crate::methods::recipe::check_length;
use crate::models::{Architecture, BackboneShape, P3Shape};
use crate::network::Network;
use crate::tensors::read;
use crate::training::{Reporter, Schedule, Trainer};

const PAPER_EPOCHS: usize = 300;
const PAPER_RATE: f64 = 3e-4;
const WEIGHT_DECAY: f32 = 0.01;
/// The trials of each source that stand for it in use.
const KEPT_TRIALS: usize = 64;

/// Each source's targets, and its other flashes.
struct Sources(Vec<[Vec<Signal>; 2]>);

impl Sources {
    fn gather(candidates: &[Candidate], input: &Input, target: usize) -> Self {
        let n_sources = candidates.iter().filter_map(|candidate| candidate.source).max().map_or(0, |last| last + 1);
        let mut sources = vec![[Vec::new(), Vec::new()]; n_sources];
        for (donor, source) in candidates.iter().filter_map(|candidate| Some((&candidate.donor, candidate.source?))) {
            for Examples { signals, classes } in donor.visits.chunks(1).map(|visit| input.examples(visit)) {
                for (signal, class) in signals.into_iter().zip(classes) {
                    sources[source][usize::from(class != target)].push(signal);
                }
            }
        }
        Self(sources)
    }

    /// `each` trials of every source, half of them targets, in the order that [`Heads`] expects.
    fn draw(&self, each: usize, random: &mut Random) -> Vec<Signal> {
        let kinds = self.0.iter().flatten().flat_map(|kind| std::iter::repeat_n(kind, each / 2));
        kinds.filter_map(|kind| kind.choose(random).cloned()).collect()
    }

    /// The steps in which the source with most targets shows each of them once.
    fn epoch(&self) -> usize {
        self.0.iter().map(|[targets, _]| targets.len().div_ceil(BATCH / 2)).max().unwrap_or(1)
    }
}

#[derive(Clone)]
pub struct SourceAdaptation {
    pub candidates: Rc<[Candidate]>,
    preset: Preset,
    target: usize,
    adapts: bool,
    sources: Rc<Sources>,
    /// Untrained, and the same after training on the sources alone.
    starts: [Network; 2],
    user: UserTrials,
}

impl SourceAdaptation {
    pub async fn prepare(problem: &Problem, n_sources: usize, job: &Job) -> Result<Self> {
        let (preset, target, input) = (Preset::of(problem)?, p300::target(&problem.setup)?, Input::new(&problem.setup));
        job.step("Sorting the donors by their response", 0, 1)?;
        let candidates = selection::select(problem, &preset, target, n_sources)?;
        let sources = Sources::gather(&candidates, &input, target);
        let taps = [2.0, 5.0].map(|parts| ((RATE_HZ / parts) as usize) | 1);
        let architecture = Architecture {
            backbone: BackboneShape::P3(P3Shape { filters: [4, 8], taps, dropout: 0.2 }),
            channels: input.channels().len(),
            samples: input.samples(),
            classes: sources.0.len(),
        };
        check_length(architecture, &problem.setup)?;
        let untrained = Network::untrained(architecture, &mut seeded(preset.seed));
        let (sources, starts) = (Rc::new(sources), [untrained.clone(), untrained]);
        let adapts = problem.options.get_or("adapt", true)?;
        let mut learner = Self {
            candidates: candidates.into(),
            preset,
            target,
            adapts,
            sources,
            starts,
            user: UserTrials::new(input),
        };

        let epoch = learner.sources.epoch();
        let default = ((25 * epoch).clamp(80, 500), 0.005);
        let (steps, rate) = preset.pick(default, (PAPER_EPOCHS * epoch, PAPER_RATE));
        let schedule = preset.schedule("Learning from the donors", steps, rate);
        let kinds: Vec<Examples> = learner.sources.0.iter().flatten().cloned().map(Examples::unlabelled).collect();
        let key = host::key((preset, schedule, &learner.starts[0], WEIGHT_DECAY), &kinds);
        let trained = host::cached(key, learner.train(&learner.starts[0], schedule, &[], job)).await?;
        learner.starts[1] = trained.0;
        Ok(learner)
    }

    pub(super) fn adapts(&self) -> bool {
        self.adapts
    }

    /// The network and its discriminators after training on the sources, and on the user's `signals` if there are any.
    async fn train(
        &self,
        start: &Network,
        schedule: Schedule,
        signals: &[Signal],
        job: &Job,
    ) -> Result<(Network, Vec<f32>)> {
        let (classifier, device, mut random) = (start.classifier(), host::device(), seeded(self.preset.seed));
        let heads = Heads::new(&classifier);
        let weights = heads.layout.complete(&start.weights, &mut random);
        let mut trainer = Trainer::new(&heads.layout, &weights, &device)
            .pulled_toward(&vec![0.0; weights.len()], self.preset.pick(WEIGHT_DECAY, 0.0));
        let mut reporter = Reporter::start(schedule, job)?;
        // Ranking takes a pass over all of the user's trials, so it is kept to a share of the work.
        let ranked_every = self.sources.epoch().max(self.preset.pick(signals.len() / BATCH, 1));
        let known: Vec<Option<bool>> =
            (0..signals.len()).map(|index| Some(self.user.class(index)? == self.target)).collect();
        let mut votes = Vec::new();
        for step in 0..schedule.steps {
            if step % ranked_every == 0 && !signals.is_empty() {
                let (network, discriminators) = self.settled(start, trainer.weights().await?).await?;
                votes = self.votes(&network, &discriminators, signals).await?;
            }
            let mut trials = self.sources.draw(BATCH, &mut random);
            let n_source_trials = trials.len();
            let guesses = if self.preset.is_paper { Vec::new() } else { balanced_guesses(&votes, &known, &mut random) };
            let chosen: Vec<usize> = match self.preset.is_paper {
                true => selected(&votes, &known).sample(&mut random, BATCH).copied().collect(),
                false => guesses.iter().map(|guess| guess.index).collect(),
            };
            trials.extend(chosen.iter().map(|&index| signals[index].clone()));
            let losses = trainer.step(schedule.rate(step), |parameters| {
                let features =
                    classifier.features(&mut Pass::new(parameters).with_dropout(&mut random), stack(&trials, &device));
                let sources = features.clone().narrow(0, 0, n_source_trials);
                let known: Vec<Option<bool>> = chosen.iter().map(|&index| known[index]).collect();
                match (!chosen.is_empty()).then(|| features.narrow(0, n_source_trials, chosen.len())) {
                    Some(user) if !guesses.is_empty() => heads.balanced_losses(parameters, sources, user, &guesses),
                    user => heads.losses(parameters, sources, user.map(|user| (user, &known[..]))),
                }
            });
            reporter.count(losses).await?;
        }
        self.settled(start, trainer.weights().await?).await
    }

    fn kept_trials(&self) -> Vec<Signal> {
        self.sources.draw(KEPT_TRIALS, &mut seeded(self.preset.seed))
    }

    /// The network of these weights, with the sources' batch-norm statistics, and the discriminators' weights.
    async fn settled(&self, start: &Network, mut weights: Vec<f32>) -> Result<(Network, Vec<f32>)> {
        let discriminators = weights.split_off(start.weights.len());
        let mut network =
            Network { weights, statistics: Statistics::standard(&start.classifier().layout), ..start.clone() };
        network.refresh(stacks(&self.kept_trials(), &host::device()), 0.0).await?;
        Ok((network, discriminators))
    }

    async fn votes(&self, network: &Network, discriminators: &[f32], signals: &[Signal]) -> Result<Vec<f32>> {
        let (heads, device) = (Heads::new(&network.classifier()), host::device());
        let parameters = heads.layout.frozen(&[&network.weights[..], discriminators].concat(), &device);
        let [sources, user] = [&self.kept_trials()[..], signals].map(|signals| network.features(signals, &device));
        read(heads.vote(&parameters, sources, user)).await
    }
}

/// The paper's selection, and every flash that has a label.
fn selected(votes: &[f32], known: &[Option<bool>]) -> Vec<usize> {
    let guessed = most_promising(votes).into_iter().filter(|&index| known[index].is_none());
    guessed.chain((0..known.len()).filter(|&index| known[index].is_some())).collect()
}

impl Learner for SourceAdaptation {
    type Decoder = SourcesDecoder;

    fn add(&mut self, trial: &Trial, class: Option<usize>) {
        self.user.add(trial, class);
    }

    fn start_visit(&mut self) {
        self.user.start_visit();
    }

    async fn fit(&self, job: &Job) -> Result<SourcesDecoder> {
        let (signals, [untrained, pretrained], epoch) = (self.user.aligned(), &self.starts, self.sources.epoch());
        let (network, discriminators) = if signals.len() < BATCH || !self.adapts {
            let heads = Heads::new(&pretrained.classifier());
            self.settled(pretrained, heads.layout.complete(&pretrained.weights, &mut seeded(self.preset.seed))).await?
        } else {
            let default = (pretrained, 100, 0.001);
            let (start, steps, rate) = self.preset.pick(default, (untrained, PAPER_EPOCHS * epoch, PAPER_RATE));
            self.train(start, self.preset.schedule("Adapting to your signal", steps, rate), &signals, job).await?
        };
        let source_features = read(network.features(&self.kept_trials(), &host::device())).await?;
        Ok(SourcesDecoder::new(self.user.input.clone(), self.target, network, discriminators, source_features))
    }
}
