//! A critic measures how far made examples lie from real ones, and a generator closes the gap.

use attune_calibrate::{Error, Job, Result};
use burn::tensor::Tensor;
use rand::RngExt;

use super::convolutional::{Scanning, Unfolding};
use super::{BATCH, Conditional, Draws, Generator, N_LATENT};
use crate::parameters::{Parameters, Slot, WeightLayout};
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

pub(super) trait Maker {
    fn make(&self, parameters: &Parameters, latent: Tensor<2>, classes: &Tensor<2>) -> Tensor<2>;
}

/// Both give a row for each example.
pub(super) trait Judge {
    fn scores(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<2>;

    /// Of the score, by the example. It is written out, since Burn has no second derivatives.
    fn gradients(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<2>;
}

impl Maker for Conditional {
    fn make(&self, parameters: &Parameters, latent: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        self.apply(parameters, latent, classes)
    }
}

impl Judge for Conditional {
    fn scores(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        self.output.apply(parameters, self.hidden(parameters, examples, classes))
    }

    fn gradients(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        let steepness = self.hidden(parameters, examples, classes).square().neg() + 1.0;
        (steepness * parameters.get(self.output.weights).transpose())
            .matmul(parameters.get(self.input.weights).transpose())
    }
}

/// A network, and for each class a linear judge of the example itself.
struct Critic {
    network: Box<dyn Judge>,
    by_class: Slot<2>,
    is_least_squares: bool,
}

impl Critic {
    fn scores(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<2> {
        let direct = (classes.clone().matmul(parameters.get(self.by_class)) * examples.clone()).sum_dim(1);
        self.network.scores(parameters, examples, classes) + direct
    }

    /// How far the examples are from being taken for real ones, or for made ones.
    fn loss(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>, as_real: bool) -> Tensor<1> {
        let scores = self.scores(parameters, examples, classes);
        match self.is_least_squares {
            true => (scores - f32::from(as_real)).square().mean(),
            false => scores.mean() * if as_real { -1.0 } else { 1.0 },
        }
    }

    /// The Wasserstein distance needs a slope of one.
    fn slope_loss(&self, parameters: &Parameters, examples: Tensor<2>, classes: &Tensor<2>) -> Tensor<1> {
        let direct = classes.clone().matmul(parameters.get(self.by_class));
        let gradients = self.network.gradients(parameters, examples, classes) + direct;
        ((gradients.square().sum_dim(1) + 1e-8).sqrt() - 1.0).square().mean() * SLOPE_PENALTY
    }
}

pub(super) async fn generate(kind: Generator, draws: &mut Draws<'_>, wanted: &[usize], job: &Job) -> Result<Tensor<2>> {
    let (mut maker_layout, mut critic_layout, len) = (WeightLayout::default(), WeightLayout::default(), draws.len());
    let (maker, network): (Box<dyn Maker>, Box<dyn Judge>) = match kind {
        Generator::Dcgan { rows } if rows == 0 || len % rows != 0 => {
            return Err(Error::Unsuitable(format!("an example of {len} values cannot be {rows} equal rows")));
        }
        Generator::Dcgan { rows } => (
            Box::new(Unfolding::new(&mut maker_layout, [rows, len / rows], draws.n_classes)),
            Box::new(Scanning::new(&mut critic_layout, [rows, len / rows])),
        ),
        _ => (
            Box::new(Conditional::new(&mut maker_layout, N_LATENT, len, draws.n_classes)),
            Box::new(Conditional::new(&mut critic_layout, len, 1, draws.n_classes)),
        ),
    };
    let by_class = critic_layout.filled([draws.n_classes, len], 0.0);
    let critic = Critic { network, by_class, is_least_squares: kind == Generator::Lsgan };
    let mut start =
        |layout: &WeightLayout| Trainer::new(layout, &layout.complete(&[], &mut draws.random), &draws.device);
    let (mut making, mut judging) = (start(&maker_layout), start(&critic_layout));
    let make = |parameters: &Parameters, classes: &Tensor<2>, draws: &mut Draws| {
        let rows = classes.dims()[0];
        maker.make(parameters, draws.noise(rows, N_LATENT), classes) + draws.noise(rows, len) * NOISE
    };

    let schedule = draws.schedule(STEPS, PEAK_RATE);
    let mut reporter = Reporter::start(schedule, job)?;
    for step in 0..schedule.steps {
        let fixed_maker = maker_layout.frozen(&making.weights().await?, &draws.device);
        for _ in 0..CRITIC_STEPS {
            let (real, classes) = draws.batch();
            let made = make(&fixed_maker, &classes, draws);
            let shares = tensor((0..BATCH).map(|_| draws.random.random()).collect(), [BATCH, 1], &draws.device);
            let between = made.clone() + (real.clone() - made.clone()) * shares;
            judging.step(CRITIC_HASTE * schedule.rate(step), |parameters| {
                let telling =
                    critic.loss(parameters, made, &classes, false) + critic.loss(parameters, real, &classes, true);
                let slope =
                    (!critic.is_least_squares).then(|| ("Slope", critic.slope_loss(parameters, between, &classes)));
                [("Critic", telling)].into_iter().chain(slope).collect()
            });
        }
        let (fixed_critic, (_, classes)) =
            (critic_layout.frozen(&judging.weights().await?, &draws.device), draws.batch());
        let losses = making.step(schedule.rate(step), |parameters| {
            vec![("Generator", critic.loss(&fixed_critic, make(parameters, &classes, draws), &classes, true))]
        });
        reporter.count(losses).await?;
    }
    Ok(make(&maker_layout.frozen(&making.weights().await?, &draws.device), &draws.one_hot(wanted), draws))
}
