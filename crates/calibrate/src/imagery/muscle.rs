//! Whether something other than the motor cortex follows the cues.
//!
//! Muscle is strongest above the brain's rhythms, and at the rim of the head. So the power of each channel in each
//! band is tested against the cue, and the clearest of those places is compared with the clearest that imagery has.

use attune_signal::Trial;
use attune_signal::geometry::Matrix;

use super::bank::Bank;
use super::contrast::Contrast;
use crate::{Setup, channels};

/// The mu and beta rhythms, and then what lies above them.
const BANDS_HZ: [(f64, f64); 3] = [(8.0, 13.0), (13.0, 26.0), (30.0, 40.0)];
const BETA_BAND: usize = 1;
const MUSCLE_BAND: usize = 2;
/// Muscle changes the power of its own band by at least this share of what it changes in the beta band.
const MUSCLE_SHARE: f64 = 0.5;
/// An electrode further than this from C3, Cz and C4, in radians, is not over the motor cortex.
const MOTOR_REACH: f64 = 0.6;
/// The most that chance alone raises a suspicion, over all the channels and bands.
const FALSE_ALARM_RATE: f64 = 0.05;

/// Where the cue shows more clearly than in the motor rhythms.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Suspect {
    pub channel: usize,
    pub band_hz: (f64, f64),
}

/// `trials` are each of one hand or of the other.
pub fn suspect<'a>(setup: &Setup, trials: impl IntoIterator<Item = (&'a Trial, bool)>) -> Option<Suspect> {
    let bank = Bank::new(setup, &BANDS_HZ, 1);
    let trials: Vec<_> = trials.into_iter().map(|(trial, side)| (bank.covariances(trial), side)).collect();
    let is_distant = |channel: usize| {
        let distances = ["C3", "Cz", "C4"].map(|site| channels::distance(&setup.channels[channel], site));
        distances.iter().all(|distance| distance.is_finite() && *distance > MOTOR_REACH)
    };
    let powers = |band: usize, channel: usize| {
        // A dead channel has no logarithm, and must not hide the others.
        let power = move |bands: &[Matrix]| bands[band][(channel, channel)].max(f64::MIN_POSITIVE);
        trials.iter().map(move |(bands, side): &(Vec<Matrix>, bool)| (power(bands), *side))
    };
    let change =
        |band, channel| Contrast::of(powers(band, channel)).map(|Contrast { means: [a, b], .. }| (a - b).abs());
    let (mut suspects, mut of_brain) = (Vec::new(), 0.0_f64);
    for (band, band_hz) in BANDS_HZ.into_iter().enumerate() {
        for channel in 0..setup.channels.len() {
            let clarity = evidence(&Contrast::of(powers(band, channel).map(|(power, side)| (power.ln(), side)))?);
            // Some people's beta rhythm reaches that high, but it falls off there, and muscle does not.
            let is_muscle = band == MUSCLE_BAND && change(band, channel)? > MUSCLE_SHARE * change(BETA_BAND, channel)?;
            if is_muscle || is_distant(channel) {
                suspects.push((clarity, Suspect { channel, band_hz }));
            } else {
                of_brain = of_brain.max(clarity);
            }
        }
    }
    // Chernoff's bound on the tail, shared among the suspects.
    let by_chance = 2.0 * (suspects.len() as f64 / FALSE_ALARM_RATE).ln();
    let (clarity, clearest) = suspects.into_iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
    (clarity > by_chance.max(of_brain)).then_some(clearest)
}

/// Twice the log likelihood ratio for a difference, with Bartlett's correction: chi-squared where there is none.
fn evidence(contrast: &Contrast) -> f64 {
    let n = contrast.n as f64;
    (n - 2.5) * (contrast.separation().powi(2) * n / (4.0 * (n - 2.0))).ln_1p()
}
