//! Steps that options put around any method: choosing donors, and making more trials.

use attune_calibrate::{AnyLearner, Job, Pending, Problem};
use attune_lab::augment::{Augmentation, Augmenter, Order};
use attune_lab::selection::{self, Criterion};
use attune_nets::generators::{Generator, TrainingSet};

use super::Method;
use crate::Result;

pub fn generate<'a>(order: Order<'a>, job: &'a Job) -> Pending<'a, Vec<Vec<f32>>> {
    let Order { network, codes, classes, copies, problem } = order;
    let generator = match network {
        Augmentation::Wgan => Generator::Wgan,
        Augmentation::Lsgan => Generator::Lsgan,
        Augmentation::Dcgan => Generator::Dcgan { rows: problem.setup.channels.len() },
        _ => Generator::Vae,
    };
    let lesson = TrainingSet { examples: codes, classes, seed: problem.seed, quick: problem.options.is_quick() };
    Box::pin(async move { generator.generate(&lesson, &classes.repeat(copies), job).await })
}

/// The options that [`prepare`] heeds.
pub const OPTIONS: [&str; 4] = ["augment", "copies", "select", "donors"];

/// Shows the method the donors, inside whichever steps the options ask for.
pub async fn prepare(method: &Method, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
    let (options, n_donors) = (&problem.options, problem.donors.len());
    let augmenter = Augmenter::chosen(problem, generate)?;
    let criterion = options.get_or("select", Criterion::Accuracy)?;
    let keep =
        options.get_or("donors", if options.0.contains_key("select") { n_donors.div_ceil(2) } else { n_donors })?;
    method.check_donors(keep.min(n_donors))?;
    let alone = Problem { donors: Vec::new(), ..problem.clone() };
    let learner = match keep {
        0 => (method.prepare)(&alone, job).await?,
        _ if keep >= n_donors => (method.prepare)(problem, job).await?,
        _ => selection::selecting(problem, criterion, keep, method.prepare, job)?,
    };
    let Some(augmenter) = augmenter else { return Ok(learner) };
    Ok(augmenter.around(learner))
}
