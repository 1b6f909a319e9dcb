//! The user's own states: which one they are in, and what tells them apart.

mod following;

use attune_calibrate::states::prior::StatePrior;
use attune_calibrate::states::telling::{self, Origin, Telling};
use attune_calibrate::{AnyDecoder, AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::live::report::Picture;
use attune_signal::Trial;
use attune_signal::quality::sensor_in_words;

use super::picture::{class_means, power_maps, spectrum_of};
use super::{Decoding, Rule, centre_afresh};
use following::Following;

const SHOWN_HZ: (f64, f64) = (2.0, 45.0);

pub struct States;

impl Decoding for States {
    fn main_method(&self, problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
        Ok(Box::new(StatePrior::prepare(problem, job)?))
    }

    fn baseline(&self) -> &'static str {
        "tangent-lr:donors=0"
    }

    fn budgets(&self) -> [usize; 4] {
        [0, 2, 5, 10]
    }

    fn simulated_trials(&self) -> usize {
        20
    }

    fn recentre(&self, decoder: &mut dyn AnyDecoder, windows: &[Trial]) {
        centre_afresh(decoder, windows);
    }

    fn rule(&self, setup: &Setup, _: &dyn AnyDecoder, _: &Visit, _: f64) -> Box<dyn Rule> {
        Box::new(Following::new(setup))
    }

    /// A state may change a channel's size several times over.
    fn fault_limit(&self) -> f32 {
        20.0
    }

    fn bets_on_probabilities(&self) -> bool {
        true
    }

    fn other_explanation(&self, setup: &Setup, visit: &Visit) -> Option<String> {
        let Telling { channel, band_hz: (low, high), origin, .. } = telling::clearest(setup, visit)?;
        let cause = match origin {
            Origin::Brain => return None,
            Origin::Muscle => "muscle",
            Origin::Eyes => "blinks or eye movement",
        };
        Some(format!(
            "{} tells the states apart at {low} to {high} Hz more clearly than any brain rhythm does. That points to {cause}.",
            sensor_in_words(&setup.channels[channel])
        ))
    }

    fn picture(&self, setup: &Setup, visit: &Visit) -> Picture {
        let clearest = telling::clearest(setup, visit);
        let (channel, band_hz) = clearest.map_or((0, SHOWN_HZ), |telling| (telling.channel, telling.band_hz));
        let spectrum = spectrum_of(setup, 1.0);
        let bins = |trial: &Trial| -> Vec<(f64, f64)> {
            spectrum(trial, channel).map(|spectrum| spectrum.band(SHOWN_HZ.0, SHOWN_HZ.1).collect()).unwrap_or_default()
        };
        Picture::States {
            channel: setup.channels[channel].clone(),
            frequencies_hz: visit.trials.iter().take(1).flat_map(bins).map(|bin| bin.0).collect(),
            spectra: class_means(setup, visit, |trial| bins(trial).iter().map(|bin| bin.1.sqrt()).collect()),
            band_hz,
            channels: setup.channels.clone(),
            maps: power_maps(setup, visit, band_hz),
        }
    }
}
