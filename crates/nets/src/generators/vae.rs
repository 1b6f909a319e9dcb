//! An encoder squeezes an example into a Gaussian near the standard one, and a decoder unfolds a draw from it.

use attune_calibrate::{Job, Result};
use burn::tensor::Tensor;

use super::{BATCH, Conditional, Draws, N_LATENT};
use crate::parameters::WeightLayout;
use crate::training::Trainer;

const STEPS: usize = 200;
const PEAK_RATE: f64 = 0.02;
/// The variance that the decoder leaves unexplained, and which new examples get as noise.
const NOISE_VARIANCE: f32 = 0.4;

pub(super) async fn generate(draws: &mut Draws<'_>, wanted: &[usize], job: &Job) -> Result<Tensor<2>> {
    let (mut layout, len) = (WeightLayout::default(), draws.len());
    let encoder = Conditional::new(&mut layout, len, 2 * N_LATENT, draws.n_classes);
    let decoder = Conditional::new(&mut layout, N_LATENT, len, draws.n_classes);
    let mut trainer = Trainer::new(&layout, &layout.complete(&[], &mut draws.random), &draws.device);
    let schedule = draws.schedule(STEPS, PEAK_RATE);
    let training = trainer.run(schedule, job, |parameters, _| {
        let (real, classes) = draws.batch();
        let encoded = encoder.apply(parameters, real.clone(), &classes);
        let (mean, log_spread) = (encoded.clone().narrow(1, 0, N_LATENT), encoded.narrow(1, N_LATENT, N_LATENT));
        let spread = log_spread.clone().exp();
        let latent = mean.clone() + spread.clone() * draws.noise(BATCH, N_LATENT);
        let error = decoder.apply(parameters, latent, &classes) - real;
        let divergence = (mean.square() + spread.square() - 1.0) / 2.0 - log_spread;
        vec![
            ("Rebuilding", error.square().mean() / (2.0 * NOISE_VARIANCE)),
            ("Divergence", divergence.mean() * (N_LATENT as f32 / len as f32)),
        ]
    });
    training.await?;
    let parameters = layout.frozen(&trainer.weights().await?, &draws.device);
    let means = decoder.apply(&parameters, draws.noise(wanted.len(), N_LATENT), &draws.one_hot(wanted));
    Ok(means + draws.noise(wanted.len(), len) * NOISE_VARIANCE.sqrt())
}
