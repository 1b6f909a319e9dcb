//! Plain training of a whole classifier on labelled batches.

use attune_calibrate::{Job, Result};
use attune_signal::random::{Random, seeded};

use crate::batches::Batch;
use crate::host;
use crate::layers::Pass;
use crate::losses::cross_entropy;
use crate::network::Network;
use crate::training::{Schedule, Trainer};

/// `network` with new weights. Its batch norms' statistics are the caller's to refresh.
pub async fn train(
    network: Network,
    schedule: Schedule,
    weight_decay: f32,
    seed: u64,
    job: &Job,
    draw: impl FnMut(&mut Random) -> Batch,
) -> Result<Network> {
    let zeros = vec![0.0; network.weights.len()];
    train_toward(network, schedule, (&zeros, weight_decay), seed, job, draw).await
}

/// The same, with weights that decay toward an anchor.
pub(crate) async fn train_toward(
    network: Network,
    schedule: Schedule,
    (anchor, weight_decay): (&[f32], f32),
    seed: u64,
    job: &Job,
    mut draw: impl FnMut(&mut Random) -> Batch,
) -> Result<Network> {
    let (classifier, mut random) = (network.classifier(), seeded(seed));
    let mut trainer =
        Trainer::new(&classifier.layout, &network.weights, &host::device()).pulled_toward(anchor, weight_decay);
    let training = trainer.run(schedule, job, |parameters, _| {
        let batch = draw(&mut random);
        let logits = classifier.logits(&mut Pass::new(parameters).with_dropout(&mut random), batch.trials);
        vec![("Classes", cross_entropy(logits, &batch.classes))]
    });
    training.await?;
    Ok(Network { weights: trainer.weights().await?, ..network })
}
