//! Motor imagery: steering by evidence that is summed until it is sure enough for this user.

mod gauge;
mod skill;
mod steering;
mod windows;

use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::imagery::muscle::{self, Suspect};
use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit, channels};
use attune_messages::live::report::Picture;
use attune_messages::live::{LEFT, REST, RIGHT};
use attune_nets::methods::style::STYLE_CHANNELS;
use attune_signal::Trial;
use attune_signal::quality::sensor_in_words;
use attune_signal::score::Prediction;

use super::picture::power_maps;
use super::{Decoding, Facts, Findings, Rule, centre_afresh};
use steering::Steering;

const RHYTHM_HZ: (f64, f64) = (8.0, 30.0);

pub struct Steer;

impl Decoding for Steer {
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
        Ok(Box::new(DonorPrior::prepare(problem, job)?))
    }

    /// With those that a borrowed style would read.
    fn donor_channels(&self, setup: &Setup) -> Option<Vec<usize>> {
        let of_style = channels::nearest(&setup.channels, &setup.task.physiology().sites, STYLE_CHANNELS);
        let of_prior = DonorPrior::channels(setup);
        let is_read = |channel: &usize| of_prior.contains(channel) || of_style.contains(channel);
        Some((0..setup.channels.len()).filter(is_read).collect())
    }

    fn baseline(&self) -> &'static str {
        "tangent-lr:donors=0"
    }

    /// Off its centre, an imagery decoder sees one command throughout, and would refuse to follow it.
    fn recentre(&self, decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
        centre_afresh(decoder, windows);
    }

    fn rule(&self, setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit, score: f64) -> Box<dyn Rule> {
        Box::new(Steering::new(setup, decoder, visit, score))
    }

    /// It reads each channel's power, so a change of size is a command.
    fn fault_limit(&self) -> f32 {
        2.0
    }

    fn vital_sites(&self) -> &'static [&'static str] {
        &["C3", "C4"]
    }

    fn bets_on_probabilities(&self) -> bool {
        true
    }

    fn may_be_useful(&self, setup: &Setup, predictions: &[Prediction]) -> bool {
        skill::may_be_useful(setup, predictions)
    }

    fn other_explanation(&self, setup: &Setup, visit: &Visit) -> Option<String> {
        // Beside other classes, rest differs from them all by the cue on the screen.
        let is_imagined = |class: &usize| setup.classes.len() == 2 || Some(*class) != setup.class(REST);
        let imagined = |from: usize| (from..setup.classes.len()).filter(is_imagined);
        let mut pairs = imagined(0).flat_map(|left| imagined(left + 1).map(move |right| Hands { left, right }));
        let Suspect { channel, band_hz: (low, high) } =
            pairs.find_map(|pair| muscle::suspect(setup, pair.trials(visit)))?;
        Some(format!(
            "{} follows the cues at {low} to {high} Hz more clearly than your motor rhythms do. That points to muscle \
             or movement, not to imagery.",
            sensor_in_words(&setup.channels[channel])
        ))
    }

    fn facts(&self, setup: &Setup, findings: &Findings) -> Facts {
        skill::facts(setup, findings)
    }

    fn feedback(&self, setup: &Setup, decoder: &dyn AnyDecoder, window: &Trial) -> f64 {
        (Hands::of(setup).lean(&decoder.fork().decode_trial(&windows::as_trial(setup, window))) / 2.0).tanh()
    }

    fn picture(&self, setup: &Setup, visit: &Visit) -> Picture {
        Picture::Desynchronisation { channels: setup.channels.clone(), classes: power_maps(setup, visit, RHYTHM_HZ) }
    }
}

/// The two classes that steer. A profile from files may have others too.
#[derive(Clone, Copy)]
struct Hands {
    left: usize,
    right: usize,
}

impl Hands {
    fn of(setup: &Setup) -> Self {
        Self { left: setup.class(LEFT).unwrap_or(0), right: setup.class(RIGHT).unwrap_or(1) }
    }

    fn class(self, is_right: bool) -> usize {
        if is_right { self.right } else { self.left }
    }

    /// The log odds of right against left.
    fn lean(self, probabilities: &[f64]) -> f64 {
        let log = |class: usize| probabilities[class].max(f64::MIN_POSITIVE).ln();
        log(self.right) - log(self.left)
    }

    /// Each with whether it is of the right hand.
    fn trials(self, visit: &Visit) -> impl Iterator<Item = (&Trial, bool)> {
        let of_hands = visit.labelled().filter(move |(_, class)| [self.left, self.right].contains(class));
        of_hands.map(move |(trial, class)| (trial, class == self.right))
    }
}
