//! P300: a speller that sums the evidence of its flashes.

mod reader;
mod spelling;

use attune_calibrate::p300::realigned::Realigned;
use attune_calibrate::p300::toeplitz::CautiousToeplitzLda;
use attune_calibrate::p300::tolerant::TolerantLda;
use attune_calibrate::p300::xdawn::XdawnTangent;
use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::live::report::Picture;
use attune_signal::Trial;
use attune_signal::score::{Prediction, Score};

use super::picture::{class_means, clearest};
use super::{Decoding, Rule, Seat};
use spelling::Spelling;

/// It trusts the donors' waveform as it is, which serves best until the user has trials of their own.
const TOEPLITZ_WEIGHT: f64 = 1.0;
const XDAWN_WEIGHT: f64 = 0.4;
/// In targets.
const FEWEST_FOR_A_HINT: usize = 60;
const P300_S: std::ops::Range<f64> = 0.25..0.5;

pub struct Spell;

impl Decoding for Spell {
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
        Ok(Box::new(TolerantLda::prepare(problem, job)?))
    }

    fn other_members(&self, problem: &Problem, job: &Job) -> Result<Vec<Seat>> {
        if problem.donors.is_empty() {
            return Ok(Vec::new());
        }
        let scout = TolerantLda::prepare(problem, job)?;
        Ok(vec![
            (
                TOEPLITZ_WEIGHT,
                Box::new(Realigned::new(scout.clone(), CautiousToeplitzLda::prepare(problem, job, true)?)),
            ),
            (XDAWN_WEIGHT, Box::new(Realigned::new(scout, XdawnTangent::prepare(problem, job)?))),
        ])
    }

    fn baseline(&self) -> &'static str {
        "xdawn-tangent:donors=0"
    }

    fn rule(&self, setup: &Setup, _: &dyn AnyDecoder, visit: &Visit, score: f64) -> Box<dyn Rule> {
        Box::new(Spelling::new(setup.target().unwrap_or(1), score, !visit.trials.is_empty()))
    }

    /// Few flashes are targets, so even odds would be strong evidence for one.
    fn chances(&self, setup: &Setup) -> Vec<f64> {
        attune_calibrate::p300::probabilities(0.0, setup.target().unwrap_or(1))
    }

    /// The speller goes on learning in use, so a short calibration need only show a likely response.
    fn may_be_useful(&self, setup: &Setup, predictions: &[Prediction]) -> bool {
        let target = setup.target().unwrap_or(1);
        predictions.iter().filter(|flash| flash.class == target).count() >= FEWEST_FOR_A_HINT
            && Score::auc(predictions, target).is_some_and(|score| score.low > score.chance)
    }

    fn picture(&self, setup: &Setup, visit: &Visit) -> Picture {
        let times_s: Vec<f64> = (0..setup.trial_len()).map(|sample| sample as f64 / setup.rate_hz()).collect();
        let wave =
            |trial: &Trial, channel: usize| trial.samples_uv.row(channel).iter().map(|&uv| f64::from(uv)).collect();
        let waves = |channel: usize| class_means(setup, visit, |trial| wave(trial, channel));
        // Against the channel's own noise, or the one with the most blinks would win.
        let clarity = |channel: usize| {
            let [first, second] = &waves(channel)[..] else { return 0.0 };
            let during = (0..times_s.len()).filter(|&at| P300_S.contains(&times_s[at]));
            let noise: f32 = visit.trials.iter().map(|trial| trial.amplitudes_uv()[channel]).sum();
            during.map(|at| (first.values[at] - second.values[at]).abs()).sum::<f64>() / f64::from(noise).max(1e-9)
        };
        let channel = clearest(setup, clarity);
        Picture::Erp { channel: setup.channels[channel].clone(), classes: waves(channel), times_s }
    }
}
