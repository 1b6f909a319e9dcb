//! Batches through all groups, and Adam on what comes back.

use attune_calibrate::classify::softmax;
use attune_calibrate::{Job, Progress, Result};
use attune_signal::random::{Random, seeded};

use super::group::{Group, LANES, Normalising};
use super::{PowerDecoder, SHAPE};
use crate::batches::Drawn;
use crate::fitter::{Course, Fitter};
use crate::input::Input;
use crate::layers::dropout_mask;
use crate::losses::class_shares;
use crate::network::Network;
use crate::training::finite;

/// Burn's defaults.
const DECAYS: [f32; 2] = [0.9, 0.999];
const EPSILON: f32 = 1e-5;

fn groups_of(network: &Network) -> Vec<Group> {
    (0..SHAPE.filters).step_by(LANES).map(|first| Group::new(network.architecture, first)).collect()
}

/// No sum crosses groups, so the result is the same on any number of cores.
#[cfg(not(target_arch = "wasm32"))]
fn on_all_cores(groups: &mut [Group], work: impl Fn(&mut Group) + Sync) {
    let (own, others) = groups.split_at_mut(groups.len() / 2);
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| others.iter_mut().for_each(&work));
        own.iter_mut().for_each(&work);
    });
}

/// Workers share memory only on an isolated page, which could not talk to a page that opened it.
#[cfg(target_arch = "wasm32")]
fn on_all_cores(groups: &mut [Group], work: impl Fn(&mut Group)) {
    groups.iter_mut().for_each(work);
}

/// Trials x classes, of the batch that the groups have seen.
fn probabilities(groups: &[Group], network: &Network) -> Vec<Vec<f64>> {
    let n_classes = network.architecture.classes;
    let biases = &network.weights[network.weights.len() - n_classes..];
    let logit = |at: usize| biases[at % n_classes] + groups.iter().map(|group| group.logits[at]).sum::<f32>();
    Vec::from_iter((0..groups[0].logits.len()).map(logit).map(f64::from)).chunks(n_classes).map(softmax).collect()
}

/// The class probabilities of each trial. Their own statistics first take `share` of the batch norm's.
pub(super) fn predict(network: &mut Network, batch: &Drawn, share: f32) -> Vec<Vec<f64>> {
    let mut groups = groups_of(network);
    for group in &mut groups {
        group.forward(&network.weights, batch, Normalising { known: &network.statistics.0[0], share }, &[]);
        group.write_statistics(&mut network.statistics.0[0]);
    }
    probabilities(&groups, network)
}

/// A training under way.
pub struct Descent {
    pub network: Network,
    course: Course,
    groups: Vec<Group>,
    /// For each weight, Adam's two.
    moments: Vec<[f32; 2]>,
    n_steps: i32,
}

impl Descent {
    pub fn new(network: Network, course: Course) -> Self {
        Self {
            groups: groups_of(&network),
            moments: vec![[0.0; 2]; network.weights.len()],
            n_steps: 0,
            network,
            course,
        }
    }

    /// The loss, and its gradient for each weight.
    pub fn gradient(&mut self, batch: &Drawn, random: &mut Random) -> (f32, Vec<f32>) {
        let (is_fine_tuning, Self { network, groups, .. }) = (self.course.keeps_statistics, self);
        let ((n_filters, n_steps), n_classes) = (network.architecture.feature_shape(), network.architecture.classes);
        let mask = dropout_mask(batch.classes.len() * n_filters * n_steps, SHAPE.dropout, random);
        let normalising = Normalising { known: &network.statistics.0[0], share: f32::from(!is_fine_tuning) };
        // A few steps are over before another core wakes.
        let each = |groups: &mut [Group], work: &(dyn Fn(&mut Group) + Sync)| match is_fine_tuning {
            true => groups.iter_mut().for_each(work),
            false => on_all_cores(groups, work),
        };
        each(groups, &|group| group.forward(&network.weights, batch, normalising, &mask));

        let (mut loss, mut of_logits, shares) = (0.0, Vec::new(), class_shares(&batch.classes, n_classes));
        for (own, &class) in probabilities(groups, network).iter().zip(&batch.classes) {
            loss -= shares[class] * own[class].ln() as f32;
            of_logits
                .extend((0..n_classes).map(|other| shares[class] * (own[other] as f32 - f32::from(other == class))));
        }
        each(groups, &|group| group.backward(batch, &of_logits, !is_fine_tuning));

        let mut gradient = vec![0.0; network.weights.len()];
        groups.iter_mut().for_each(|group| group.write_gradient(&mut gradient));
        let of_biases = &mut gradient[network.weights.len() - n_classes..];
        of_logits.iter().enumerate().for_each(|(at, of_logit)| of_biases[at % n_classes] += of_logit);
        (loss, gradient)
    }

    /// One step of Adam. Returns the loss before it.
    pub fn step(&mut self, rate: f64, batch: &Drawn, random: &mut Random) -> f32 {
        let (loss, gradient) = self.gradient(batch, random);
        self.n_steps += 1;
        let (Course { anchor, pull, trained, .. }, weights) = (&self.course, &mut self.network.weights);
        let [first_share, second_share] = DECAYS.map(|decay| 1.0 - decay.powi(self.n_steps));
        for at in trained.clone() {
            let (slope, [first, second]) = (gradient[at] + pull * (weights[at] - anchor[at]), &mut self.moments[at]);
            *first += (slope - *first) * (1.0 - DECAYS[0]);
            *second += (slope * slope - *second) * (1.0 - DECAYS[1]);
            weights[at] -= rate as f32 * *first / first_share / ((*second / second_share).sqrt() + EPSILON);
        }
        loss
    }
}

/// For networks of [`SHAPE`] alone.
#[derive(Clone)]
pub struct Direct;

impl Fitter for Direct {
    type Decoder = PowerDecoder;

    async fn train(
        network: Network,
        course: Course,
        job: &Job,
        mut draw: impl FnMut(&mut Random) -> Drawn,
    ) -> Result<Network> {
        let (schedule, name, mut random) = (course.schedule, course.loss_name(), seeded(course.seed));
        let (mut descent, mut unreported) = (Descent::new(network, course), Vec::new());
        job.step(schedule.stage, 0, schedule.steps)?;
        for done in 1..=schedule.steps {
            unreported.push(descent.step(schedule.rate(done - 1), &draw(&mut random), &mut random));
            if schedule.is_report_due(done) {
                let count = unreported.len() as f64;
                let losses = vec![(name.to_owned(), unreported.drain(..).map(f64::from).sum::<f64>() / count)];
                job.report(Progress { stage: schedule.stage.to_owned(), done, total: schedule.steps, losses })?;
            }
        }
        Ok(Network { weights: finite(descent.network.weights)?, ..descent.network })
    }

    async fn refresh(network: &mut Network, batches: impl Iterator<Item = Drawn>, prior: f32) -> Result<()> {
        let mut seen = prior;
        for batch in batches {
            seen += batch.shape[0] as f32;
            predict(network, &batch, batch.shape[0] as f32 / seen);
        }
        Ok(())
    }

    fn decoder(input: Input, network: Network) -> PowerDecoder {
        PowerDecoder { input, network }
    }
}
