//! What tells the states apart: which band at which electrode, and whether that is the brain.

use attune_signal::geometry::Matrix;

use super::{ALPHA, BANDS_HZ, DELTA, MUSCLE, THETA};
use crate::imagery::bank::Bank;
use crate::{Setup, Visit, channels};

/// An electrode within this of Fpz, in radians, sees the eyes. So do those at the ears, if the reference lies there.
const EYE_REACH: f64 = 0.8;
const EAR_SITES: [&str; 2] = ["TP9", "TP10"];
/// The most that chance alone raises a suspicion, over all the channels and bands.
const FALSE_ALARM_RATE: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Brain,
    Muscle,
    Eyes,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Telling {
    pub channel: usize,
    pub band_hz: (f64, f64),
    pub origin: Origin,
    /// Twice the log likelihood ratio for a difference between the states: chi-squared where there is none.
    evidence: f64,
    /// How far the states' mean log powers lie apart, as a sum of squares.
    size: f64,
}

/// The clearest difference. Muscle or the eyes get the blame only where they beat both chance and theta and alpha,
/// since muscle spills into beta, and the eyes into theta.
pub fn clearest(setup: &Setup, visit: &Visit) -> Option<Telling> {
    let bank = Bank::new(setup, &BANDS_HZ, 1);
    let trials: Vec<(Vec<Matrix>, usize)> =
        visit.labelled().map(|(trial, class)| (bank.covariances(trial), class)).collect();
    let sees_eyes = |name: &str| {
        channels::distance(name, "Fpz") < EYE_REACH || EAR_SITES.iter().any(|site| channels::distance(name, site) < 0.1)
    };
    let (mut suspects, mut slow, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for (band, band_hz) in BANDS_HZ.into_iter().enumerate() {
        for (channel, name) in setup.channels.iter().enumerate() {
            let powers = trials.iter().map(|(bands, class)| (bands[band][(channel, channel)].max(1e-12).ln(), *class));
            let (evidence, size) = evidence_and_size(&powers.collect::<Vec<_>>(), setup.classes.len());
            let (list, origin) = match band {
                MUSCLE => (&mut suspects, Origin::Muscle),
                DELTA if sees_eyes(name) => (&mut suspects, Origin::Eyes),
                THETA if sees_eyes(name) => continue,
                THETA | ALPHA => (&mut slow, Origin::Brain),
                _ => (&mut others, Origin::Brain),
            };
            list.push(Telling { channel, band_hz, origin, evidence, size });
        }
    }
    let best = |list: &[Telling]| list.iter().copied().max_by(|a, b| a.evidence.total_cmp(&b.evidence));
    // Chernoff's bound on the tail, shared among the suspects, and what further states add by chance.
    let by_chance = 2.0 * ((suspects.len() as f64 / FALSE_ALARM_RATE).ln() + setup.classes.len() as f64 - 2.0);
    let bar = best(&slow).map_or(0.0, |slow| slow.evidence).max(by_chance);
    // A strong rhythm leaks into the bands beside it, so the largest of the clear differences is named.
    let is_leak = |suspect: &Telling| {
        slow.iter().any(|slow| slow.evidence > by_chance.max(suspect.evidence / 2.0) && slow.size > suspect.size)
    };
    best(&suspects).filter(|suspect| suspect.evidence > bar && !is_leak(suspect)).or_else(|| {
        let all = [slow.clone(), others].concat();
        let bar = best(&all)?.evidence / 2.0;
        all.into_iter().filter(|telling| telling.evidence >= bar).max_by(|a, b| a.size.total_cmp(&b.size))
    })
}

/// Of an analysis of variance, with Bartlett's correction.
fn evidence_and_size(values: &[(f64, usize)], n_classes: usize) -> (f64, f64) {
    let spread = |class: Option<usize>| {
        let own: Vec<f64> =
            values.iter().filter(|(_, its)| class.is_none_or(|class| class == *its)).map(|one| one.0).collect();
        let mean = own.iter().sum::<f64>() / own.len() as f64;
        own.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
    };
    let within: f64 = (0..n_classes).map(|class| spread(Some(class))).sum();
    if values.len() < n_classes + 3 || within < 1e-12 {
        return (0.0, spread(None) - within);
    }
    ((values.len() as f64 - 1.5 - n_classes as f64 / 2.0) * (spread(None) / within).ln(), spread(None) - within)
}
