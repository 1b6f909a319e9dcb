//! A critic with a slope near one measures how far made examples lie from real ones, and a generator closes the gap.

use attune_calibrate::{Job, Result};
use burn::tensor::Tensor;
use rand::RngExt;

use super::{BATCH, Conditional, Draws, N_LATENT};
use crate::parameters::{Layout, Parameters, Slot};
use crate::tensors::tensor;
use crate::training::{Reporter, Trainer};

const STEPS: usize = 150;
const CRITIC_STEPS: usize = 2;
const PEAK_RATE: f64 = 0.004;
/// The critic learns faster, so that the generator follows an up-to-date one.
const CRITIC_HASTE: f64 = 5.0;
const SLOPE_PENALTY: f32 = 2.0;
/// A few latent numbers cannot fill every direction, so made examples also get noise of this deviation.
const NOISE: f32 = 0.6;

/// A hidden layer, and for each class a linear judge of the example itself.
struct Critic {
    network: Conditional,
    by_class: Slot<2>,
}

impl Critic {
    fn score(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<1> {
        let direct = (classes.clone().matmul(parameters.get(self.by_class)) * examples.clone()).sum_dim(1);
        (self.network.output.apply(parameters, self.network.hidden(parameters, examples, classes)) + direct).mean()
    }

    /// The length of the score's gradient at each example. It is written out, since Burn has no second derivatives.
    fn slopes(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        let steepness = self.network.hidden(parameters, examples, classes).square().neg() + 1.0;
        let through_hidden = (steepness * parameters.get(self.network.output.weights).transpose())
            .matmul(parameters.get(self.network.input.weights).transpose());
        let gradient = through_hidden + classes.clone().matmul(parameters.get(self.by_class));
        (gradient.square().sum_dim(1) + 1e-8).sqrt()
    }
}

pub(super) async fn generate(draws: &mut Draws<'_>, wanted: &[usize], job: &Job) -> Result<Tensor<2>> {
    let (mut maker_layout, mut critic_layout, len) = (Layout::default(), Layout::default(), draws.len());
    let maker = Conditional::new(&mut maker_layout, N_LATENT, len, draws.n_classes);
    let network = Conditional::new(&mut critic_layout, len, 1, draws.n_classes);
    let critic = Critic { network, by_class: critic_layout.filled([draws.n_classes, len], 0.0) };
    let mut start = |layout: &Layout| Trainer::new(layout, &layout.complete(&[], &mut draws.random), &draws.device);
    let (mut making, mut judging) = (start(&maker_layout), start(&critic_layout));
    let make = |parameters: &Parameters, classes: &Tensor<2>, draws: &mut Draws| {
        let rows = classes.dims()[0];
        maker.apply(parameters, draws.noise(rows, N_LATENT), classes) + draws.noise(rows, len) * NOISE
    };

    let schedule = draws.schedule(STEPS, PEAK_RATE);
    let mut reporter = Reporter::start(schedule.stage, schedule.steps, job)?;
    for step in 0..schedule.steps {
        let fixed_maker = maker_layout.frozen(&making.weights().await?, &draws.device);
        for _ in 0..CRITIC_STEPS {
            let (real, classes) = draws.batch();
            let made = make(&fixed_maker, &classes, draws);
            let shares = tensor((0..BATCH).map(|_| draws.random.random()).collect(), [BATCH, 1], &draws.device);
            let between = made.clone() + (real.clone() - made.clone()) * shares;
            judging.step(CRITIC_HASTE * schedule.rate(step), |parameters| {
                let excess = critic.slopes(parameters, between, &classes) - 1.0;
                vec![
                    ("Critic", critic.score(parameters, made, &classes) - critic.score(parameters, real, &classes)),
                    ("Slope", excess.square().mean() * SLOPE_PENALTY),
                ]
            });
        }
        let (fixed_critic, (_, classes)) =
            (critic_layout.frozen(&judging.weights().await?, &draws.device), draws.batch());
        let losses = making.step(schedule.rate(step), |parameters| {
            vec![("Generator", critic.score(&fixed_critic, make(parameters, &classes, draws), &classes).neg())]
        });
        reporter.count(losses).await?;
    }
    Ok(make(&maker_layout.frozen(&making.weights().await?, &draws.device), &draws.one_hot(wanted), draws))
}
