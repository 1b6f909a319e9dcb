//! The imagery networks that were pre-trained on the crowd, and how they come to serve any montage.
//!
//! They read aligned channels. Symmetric whitening leaves each channel nearest to what it was, so one at C3 means much
//! the same in every montage, and they were trained with some of the crowd's sites missing.

use attune_calibrate::crowd::Part;
use attune_calibrate::imagery::crowd::{HAND_AREAS, Montage, SITES};
use attune_calibrate::{Job, Problem, Result};
use attune_signal::Task;
use attune_signal::random::{Random, seeded};
use ndarray::Array2;
use rand::RngExt;

use super::{BackboneKind, Donors, Recipe};
use crate::batches::Examples;
use crate::fitter::{Autodiff, Course, Fitter};
use crate::input::Input;
use crate::models::{Backbone, Classifier};
use crate::network::Network;
use crate::parameters::Slot;

macro_rules! part {
    ($name:literal) => {
        Part { name: $name, shipped: include_bytes!(concat!("../../../calibrate/crowd/", $name)) }
    };
}

/// Each with its steps of training and its weight decay.
const NETWORKS: [(BackboneKind, Part, usize, f32); 2] = [
    (BackboneKind::Power, part!("imagery.power-net"), 4000, 1e-2),
    (BackboneKind::Eegnet, part!("imagery.eegnet"), 1500, 1e-3),
];
const PEAK_RATE: f64 = 0.01;
/// The pairs among [`SITES`] that smaller headsets lack.
const MISSING: [&[usize]; 4] = [&[2, 5], &[0, 1, 2, 5], &[2, 5, 6, 7], &[0, 1, 2, 5, 6, 7]];
/// The share of the batches in which some are.
const MISSING_SHARE: f64 = 0.12;

/// The crowd's network of one kind, where it can read the user's montage.
pub struct CrowdNetwork {
    network: Network,
    pub montage: Montage,
}

impl CrowdNetwork {
    pub fn of(problem: &Problem, kind: BackboneKind) -> Result<Option<Self>> {
        let montage = Montage::of(&problem.setup).filter(|_| problem.setup.task == Task::MotorImagery);
        let Some((montage, (_, part, ..))) = montage.zip(NETWORKS.into_iter().find(|(own, ..)| *own == kind)) else {
            return Ok(None);
        };
        let is_whole = |Network { architecture, .. }: &Network| {
            (architecture.channels, architecture.classes) == (SITES.len(), HAND_AREAS.len())
                && architecture.backbone == super::recipe::backbone(Task::MotorImagery, kind)
        };
        Ok(problem.crowd.read(part, is_whole)?.map(|network| Self { network, montage }))
    }

    /// Puts its weights into a network of the same kind that reads the montage's channels.
    pub(crate) fn transplant(&self, network: &mut Network) {
        let (known, Montage { channels, rows, hands }) = (&self.network, &self.montage);
        let (from, to) = (known.classifier(), network.classifier());
        let blocks =
            from.layout.ranges().zip(to.layout.ranges()).take_while(|(at, _)| *at != from.head.weights.range());
        for (source, target) in blocks {
            let is_spatial = spatial_filters(&from).iter().any(|slot| slot.range() == source);
            let (source, target) = (&known.weights[source], &mut network.weights[target]);
            if !is_spatial {
                target.copy_from_slice(source);
                continue;
            }
            // Other channels start at zero, and fine-tuning may bring them in.
            target.fill(0.0);
            for (filter, over_sites) in target.chunks_exact_mut(channels.len()).zip(source.chunks_exact(SITES.len())) {
                rows.iter().zip(over_sites).for_each(|(row, &weight)| row.iter().for_each(|&row| filter[row] = weight));
            }
        }
        network.statistics = known.statistics.clone();

        let n_classes = network.architecture.classes;
        let ((_, known_steps), (_, steps)) = (known.architecture.feature_shape(), network.architecture.feature_shape());
        let (known_head, known_bias) = known.weights[from.head_range()].split_at(from.head.weights.range().len());
        network.weights[to.head_range()].fill(0.0);
        for (feature, weights) in network.weights[to.head_range()].chunks_exact_mut(n_classes).enumerate() {
            // A longer trial repeats the last step that the crowd's head has.
            let at = feature / steps * known_steps + (feature % steps).min(known_steps - 1);
            let source = if feature == to.n_features() { known_bias } else { &known_head[at * hands.len()..] };
            hands.iter().zip(source).for_each(|(&hand, &weight)| weights[hand] = weight);
        }
    }
}

fn spatial_filters(classifier: &Classifier) -> &[Slot<2>] {
    match &classifier.backbone {
        Backbone::Eegnet(backbone) => std::slice::from_ref(&backbone.spatial),
        Backbone::Power(backbone) => &backbone.spatial,
        _ => &[],
    }
}

/// The networks' files, from donors on the crowd's sites whose classes are left and right.
pub async fn fit(problem: &Problem, job: &Job) -> Result<Vec<(String, Vec<u8>)>> {
    let input = Input::new(&problem.setup);
    let whole = Donors::aligned(problem, &input, job)?.required()?;
    let partial = MISSING.iter().map(|missing| without(problem, missing, job)).collect::<Result<Vec<Donors>>>()?;
    let mut files = Vec::new();
    for (kind, part, steps, decay) in NETWORKS {
        let recipe = Recipe::with_backbone(problem, &input, kind)?;
        let start = Network::untrained(recipe.architecture, &mut seeded(recipe.seed));
        let draw = |random: &mut Random| match random.random_bool(MISSING_SHARE) {
            true => partial[random.random_range(0..MISSING.len() as u32) as usize].pick(&recipe, random),
            false => whole.pick(&recipe, random),
        };
        let schedule = recipe.schedule("Learning from the crowd", steps, PEAK_RATE);
        let course = Course::new(&start, schedule, decay, recipe.seed);
        // As the shipped files were made. Over so many steps, other rounding leads to other weights.
        let network = Autodiff::train(start, course, job, draw).await?;
        files.push(part.file(&whole.settle::<Autodiff>(&recipe, network).await?)?);
    }
    Ok(files)
}

/// The donors as a headset without these sites would have aligned them, with zeros in their place.
fn without(problem: &Problem, missing: &[usize], job: &Job) -> Result<Donors> {
    let kept: Vec<usize> = (0..SITES.len()).filter(|site| !missing.contains(site)).collect();
    let widening = Array2::from_shape_fn((SITES.len(), kept.len()), |(site, row)| f32::from(kept[row] == site));
    let widen = |Examples { signals, classes }| Examples {
        signals: Vec::from_iter(signals.iter().map(|signal| widening.dot(signal))),
        classes,
    };
    let sittings = Donors::aligned(problem, &Input::on_channels(&problem.setup, kept), job)?.sittings;
    Ok(Donors { sittings: sittings.into_iter().map(widen).collect() })
}
