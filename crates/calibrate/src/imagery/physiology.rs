//! What is known of imagery before any trial: a limb's rhythm weakens over its own patch of motor cortex.

use attune_signal::geometry::{self, Matrix, Vector};

use crate::{Setup, channels};

/// How far over the scalp a patch is seen, in radians.
const SPREAD: f64 = 0.35;
/// An electrode further than this from a patch does not see it.
const REACH: f64 = 0.75;

/// Words in a class's name, and the electrodes under which its rhythm weakens (Pfurtscheller and Lopes da Silva, 1999).
const PATCHES: [(&[&str], &[&str]); 5] = [
    (&["feet", "foot", "legs", "leg"], &["Cz"]),
    (&["left", "lefthand"], &["C4"]),
    (&["right", "righthand"], &["C3"]),
    (&["hands", "fists"], &["C3", "C4"]),
    (&["rest", "idle", "tongue"], &[]),
];

/// The electrodes under which a class's rhythm weakens, if its name says.
pub fn patches(class: &str) -> Option<&'static [&'static str]> {
    let name = class.to_ascii_lowercase();
    let has_one_of = |words: &[&str]| name.split(|c: char| !c.is_ascii_alphabetic()).any(|word| words.contains(&word));
    PATCHES.iter().find(|(words, _)| has_one_of(words)).map(|(_, sites)| *sites)
}

/// For each class, the one that it becomes when the head is mirrored; `None` unless every class has one.
pub fn mirrored_classes(setup: &Setup) -> Option<Vec<usize>> {
    let sites: Vec<&[&str]> = setup.classes.iter().map(|class| patches(class)).collect::<Option<_>>()?;
    let opposite = |class: usize| match sites[class] {
        ["C3"] => sites.iter().position(|other| *other == ["C4"]),
        ["C4"] => sites.iter().position(|other| *other == ["C3"]),
        _ => Some(class),
    };
    (0..sites.len()).map(opposite).collect()
}

/// Tangent features x classes, for one aligned covariance of `used`: minus the log power over each class's patch.
///
/// `None` if a class's name says nothing of the body, or no electrode tells the classes apart.
pub fn weights(setup: &Setup, used: &[usize]) -> Option<Matrix> {
    let power_at = |site: &&str| {
        let seen = |&at: &usize| {
            let channel = &setup.channels[at];
            f64::from(channels::distance(channel, site) < REACH) * channels::nearness(channel, site, SPREAD)
        };
        let pattern = Vector::from_iterator(used.len(), used.iter().map(seen));
        let pattern = pattern.try_normalize(0.0).unwrap_or(pattern);
        geometry::vectorise(&(&pattern * pattern.transpose()))
    };
    let none = Vector::zeros(used.len() * (used.len() + 1) / 2);
    let of_class =
        |class: &String| Some(patches(class)?.iter().map(power_at).fold(none.clone(), |sum, power| sum - power));
    let mut weights = Matrix::from_columns(&setup.classes.iter().map(of_class).collect::<Option<Vec<Vector>>>()?);
    let common = weights.column_mean();
    weights.column_iter_mut().for_each(|mut column| column -= &common);
    (weights.norm() > 1e-9).then_some(weights)
}
