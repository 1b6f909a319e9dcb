//! P300: a speller that sums the evidence of its flashes.

use attune_calibrate::evidence::{Evidence, Selection};
use attune_calibrate::p300::toeplitz::CautiousToeplitzLda;
use attune_calibrate::p300::xdawn::XdawnTangent;
use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::live::report::Picture;
use attune_messages::live::{Decision, Reading, Shown};
use attune_signal::Trial;
use attune_tasks::p300::KEYS;

use super::picture::{class_means, clearest};
use super::{Decoding, Rule, Seat};
use crate::live::Stream;

const XDAWN_WEIGHT: f64 = 0.2;
const P300_S: std::ops::Range<f64> = 0.25..0.5;

pub struct Spell;

impl Decoding for Spell {
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
        Ok(Box::new(CautiousToeplitzLda::prepare(problem, job, true)?))
    }

    fn other_members(&self, problem: &Problem, job: &Job) -> Result<Vec<Seat>> {
        if problem.donors.is_empty() {
            return Ok(Vec::new());
        }
        Ok(vec![(XDAWN_WEIGHT, Box::new(XdawnTangent::prepare(problem, job)?))])
    }

    fn baseline(&self) -> &'static str {
        "xdawn-tangent:donors=0"
    }

    fn rule(&self, setup: &Setup, _: &dyn AnyDecoder, _: &Visit, score: f64) -> Box<dyn Rule> {
        Box::new(Spelling { target: setup.target().unwrap_or(1), evidence: Evidence::new(KEYS.len(), score) })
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

struct Spelling {
    target: usize,
    evidence: Evidence,
}

impl Rule for Spelling {
    /// One flash in six is attended whatever the user spells, so the decoder may adapt to them all.
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading {
        let mut faults = Vec::new();
        for flash in shown {
            match stream.trial(flash) {
                Ok(trial) => self.evidence.add(&flash.keys, decoder.decode_trial(&trial)[self.target]),
                Err(fault) => faults.push(fault),
            }
        }
        let level = self.evidence.posterior()[..KEYS.len()].iter().copied().fold(0.0, f64::max);
        let selection = self.evidence.selection();
        if selection != Selection::Open {
            self.evidence.clear();
        }
        let decision = match selection {
            Selection::Chosen { item, probability } => Decision::Command { choice: item, confidence: probability },
            Selection::Nobody => Decision::Idle,
            Selection::Open if 2 * faults.len() > shown.len() => Decision::Spoiled(faults[0]),
            Selection::Open => Decision::Open,
        };
        Reading { decision, level }
    }

    fn restart(&mut self) {
        self.evidence.clear();
    }
}
