//! What is known of imagery before any trial: a limb's rhythm weakens over its own patch of motor cortex.

use attune_signal::geometry::{self, Matrix, Vector};
use attune_signal::montage;

use crate::Setup;

/// How far over the scalp a patch is seen, in radians.
const SPREAD: f64 = 0.35;
/// An electrode further than this from every patch sees none of them.
const REACH: f64 = 0.75;
const MOTOR_STRIP: [&str; 3] = ["C3", "Cz", "C4"];

/// The electrodes under which a class's rhythm weakens (Pfurtscheller and Lopes da Silva, 1999), by its name.
fn patches(class: &str) -> Option<&'static [&'static str]> {
    let name = class.to_ascii_lowercase();
    let has = |words: &[&str]| name.split(|c: char| !c.is_ascii_alphabetic()).any(|word| words.contains(&word));
    match () {
        () if has(&["feet", "foot", "legs", "leg"]) => Some(&["Cz"]),
        () if has(&["left", "lefthand"]) => Some(&["C4"]),
        () if has(&["right", "righthand"]) => Some(&["C3"]),
        () if has(&["hands", "fists"]) => Some(&["C3", "C4"]),
        () if has(&["rest", "idle", "tongue"]) => Some(&[]),
        () => None,
    }
}

/// The angle from a channel to an electrode; infinite for a channel of unknown place.
fn distance(channel: &str, electrode: &str) -> f64 {
    montage::position(channel).zip(montage::position(electrode)).map_or(f64::INFINITY, |(a, b)| a.distance(b))
}

/// At most `most` channels, those nearest the motor strip. Where places are unknown, all of them.
pub fn motor_channels(channels: &[String], most: usize) -> Vec<usize> {
    let away = |&channel: &usize| {
        MOTOR_STRIP.iter().map(|site| distance(&channels[channel], site)).fold(f64::INFINITY, f64::min)
    };
    let mut chosen: Vec<usize> = (0..channels.len()).collect();
    if chosen.iter().filter(|channel| away(channel).is_finite()).count() >= most {
        chosen.sort_by(|a, b| away(a).total_cmp(&away(b)));
        chosen.truncate(most);
        chosen.sort_unstable();
    }
    chosen
}

/// Tangent features x classes, for one aligned covariance of `channels`: minus the log power over each class's patch.
///
/// `None` if a class's name says nothing of the body, or no electrode tells the classes apart.
pub fn weights(setup: &Setup, channels: &[usize]) -> Option<Matrix> {
    let power_at = |site: &&str| {
        let distances =
            Vector::from_iterator(channels.len(), channels.iter().map(|&at| distance(&setup.channels[at], site)));
        let pattern = distances.map(|away| if away < REACH { (-(away / SPREAD).powi(2)).exp() } else { 0.0 });
        let pattern = pattern.try_normalize(0.0).unwrap_or(pattern);
        geometry::vectorise(&(&pattern * pattern.transpose()))
    };
    let none = Vector::zeros(channels.len() * (channels.len() + 1) / 2);
    let of_class =
        |class: &String| Some(patches(class)?.iter().map(power_at).fold(none.clone(), |sum, power| sum - power));
    let mut weights = Matrix::from_columns(&setup.classes.iter().map(of_class).collect::<Option<Vec<Vector>>>()?);
    let common = weights.column_mean();
    weights.column_iter_mut().for_each(|mut column| column -= &common);
    (weights.norm() > 1e-9).then_some(weights)
}
