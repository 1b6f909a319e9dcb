//! The motor-imagery network that ships with Attune, and how it comes to serve any montage.
//!
//! It reads two aligned channels, one over each hand area. Symmetric whitening leaves each channel nearest to what it
//! was, so those two mean much the same in every montage, and it was trained on many.

use attune_calibrate::imagery::physiology;
use attune_calibrate::{Job, Problem, Result, Setup, Visit};
use attune_signal::random::seeded;
use attune_signal::{Task, Trial, montage};
use ndarray::Axis;

use super::{Donors, Recipe};
use crate::batches::Examples;
use crate::input::Input;
use crate::models::Backbone;
use crate::network::Network;

/// Made by the command in `docs/networks.md`, from the recordings credited in `weights/README.md`.
const STORED: &[u8] = include_bytes!("../../weights/imagery.network");
const HAND_AREAS: [&str; 2] = ["C3", "C4"];
/// How far an electrode may be from a hand area, in radians: FC5 or CP1, not Cz.
const REACH: f64 = 0.5;
const STEPS: usize = 1500;
const PEAK_RATE: f64 = 0.01;

/// The montages that it is trained on: headsets, caps, and sets that only come near the hand areas.
const MONTAGES: [&[&str]; 8] = [
    &["C3", "C4"],
    &["C3", "Cz", "C4"],
    &["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"],
    &["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"],
    &["F3", "Fz", "F4", "T7", "C3", "Cz", "C4", "T8", "P3", "Pz", "P4"],
    &["FC3", "FCz", "FC4", "C5", "C3", "C1", "Cz", "C2", "C4", "C6", "CP3", "CPz", "CP4"],
    &["FC1", "FC2", "CP3", "CP4", "Pz"],
    &["Fz", "FC3", "FC4", "Cz", "Pz"],
];

pub fn network() -> Option<Network> {
    postcard::from_bytes(STORED).ok()
}

/// Among `channels` of the setup, the one nearest to each hand area.
fn hand_channels(setup: &Setup, channels: &[usize]) -> Option<Vec<usize>> {
    let nearest = |area: &&str| {
        let area = montage::position(area)?;
        let away = |row: usize| Some((montage::position(&setup.channels[channels[row]])?.distance(area), row));
        let (distance, row) = (0..channels.len()).filter_map(away).min_by(|a, b| a.0.total_cmp(&b.0))?;
        (distance <= REACH).then_some(row)
    };
    HAND_AREAS.iter().map(nearest).collect()
}

/// Which of the shipped classes, left hand and right hand, a class is.
fn hand(class: &str) -> Option<usize> {
    let area = physiology::patches(class)?;
    HAND_AREAS.iter().rev().position(|opposite| area == [*opposite])
}

/// Puts the shipped weights into `network`, if it is an imagery EEGNet with a channel near each hand area.
/// Returns whether it can then tell the setup's classes apart.
pub(crate) fn transplant(network: &mut Network, setup: &Setup, channels: &[usize]) -> bool {
    let fits = |shipped: &Network| {
        setup.task == Task::MotorImagery && shipped.architecture.backbone == network.architecture.backbone
    };
    let Some((shipped, rows)) = self::network().filter(fits).zip(hand_channels(setup, channels)) else { return false };
    let (from, to) = (shipped.classifier(), network.classifier());
    let (Backbone::Eegnet(from_backbone), Backbone::Eegnet(to_backbone)) = (&from.backbone, &to.backbone) else {
        return false;
    };

    // Other channels start at zero, and fine-tuning may bring them in.
    let filters = network.weights[to_backbone.spatial.range()].chunks_exact_mut(channels.len());
    for (filter, known) in filters.zip(shipped.weights[from_backbone.spatial.range()].chunks_exact(rows.len())) {
        filter.fill(0.0);
        rows.iter().zip(known).for_each(|(&row, &weight)| filter[row] = weight);
    }
    let between = &shipped.weights[from_backbone.spatial.range().end..from.head_range().start];
    network.weights[to_backbone.spatial.range().end..to.head_range().start].copy_from_slice(between);
    network.statistics = shipped.statistics.clone();

    let hands: Vec<Option<usize>> = setup.classes.iter().map(|class| hand(class)).collect();
    let ((_, known_steps), (_, steps)) = (shipped.architecture.feature_shape(), network.architecture.feature_shape());
    let known_head = &shipped.weights[from.head.weights.range()];
    for (feature, weights) in network.weights[to.head.weights.range()].chunks_exact_mut(hands.len()).enumerate() {
        // A longer trial repeats the last step that the shipped head has.
        let known = feature / steps * known_steps + (feature % steps).min(known_steps - 1);
        for (weight, hand) in weights.iter_mut().zip(&hands) {
            *weight = hand.map_or(0.0, |hand| known_head[known * HAND_AREAS.len() + hand]);
        }
    }
    for (bias, hand) in network.weights[to.head.bias.range()].iter_mut().zip(&hands) {
        *bias = hand.map_or(0.0, |hand| shipped.weights[from.head.bias.range()][hand]);
    }
    hands.contains(&Some(0)) && hands.contains(&Some(1)) && hands.len() == 2
}

/// Trains the network to ship, on donors with a full cap whose classes are left and right, in that order.
pub async fn fit(problem: &Problem, job: &Job) -> Result<Network> {
    let mut sittings = Vec::new();
    for (done, names) in MONTAGES.iter().enumerate() {
        job.step("Making montages", done, MONTAGES.len())?;
        let rows: Vec<usize> = names.iter().filter_map(|name| montage::find(&problem.setup.channels, name)).collect();
        let channels = rows.iter().map(|&row| problem.setup.channels[row].clone()).collect();
        let setup = Setup { channels, ..problem.setup.clone() };
        let input = Input::new(&setup);
        let Some(hands) = hand_channels(&setup, input.channels()) else { continue };
        for (donor, averaged) in problem.donors.iter().flat_map(|donor| [(donor, false), (donor, true)]) {
            let visits: Vec<Visit> = donor.visits.iter().map(|visit| as_montage(visit, &rows, averaged)).collect();
            let Examples { signals, classes } = input.examples(&visits);
            sittings.push(Examples {
                signals: signals.iter().map(|signal| signal.select(Axis(0), &hands)).collect(),
                classes,
            });
        }
    }
    let setup = Setup { channels: HAND_AREAS.map(str::to_owned).to_vec(), ..problem.setup.clone() };
    let recipe = Recipe::new(&Problem { setup: setup.clone(), ..problem.clone() }, &Input::new(&setup))?;
    let start = Network::untrained(recipe.architecture, &mut seeded(recipe.seed));
    let schedule = recipe.schedule("Learning from the donors", STEPS, PEAK_RATE);
    Donors { sittings }.required()?.train(&recipe, schedule, &start, job).await
}

/// A visit as these rows alone would have recorded it, against its own reference or the average of the whole cap.
fn as_montage(visit: &Visit, rows: &[usize], averaged: bool) -> Visit {
    let convert = |trial: &Trial| {
        let mut samples_uv = trial.samples_uv.select(Axis(0), rows);
        if let Some(average) = trial.samples_uv.mean_axis(Axis(0)).filter(|_| averaged) {
            samples_uv -= &average;
        }
        Trial { samples_uv, ..*trial }
    };
    Visit { trials: visit.trials.iter().map(convert).collect(), classes: visit.classes.clone() }
}
