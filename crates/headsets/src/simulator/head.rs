//! Where the sources lie, and how much of each reaches an electrode.

use attune_signal::montage::{self, Position};
use attune_signal::random::{Random, normal, seeded};
use ndarray::Array2;

use super::{CHANNELS, Wearer};

const BACKGROUND: [&str; 20] = [
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "FC1", "FC2", "T8", "CP5", "CP1", "CP2", "CP6", "P7", "POz",
    "P8", "O1", "O2",
];
pub(crate) const BACKGROUND_SOURCES: usize = BACKGROUND.len();
const BACKGROUND_SPREAD: f64 = 0.6;
/// Place and spread in radians: the rhythms, then the evoked responses, then the eyes.
const NAMED: [(&str, f64); 10] = [
    ("C3", 0.36),
    ("C4", 0.36),
    ("Cz", 0.3),
    ("C5", 0.3),
    ("C6", 0.3),
    ("PO3", 0.6),
    ("PO4", 0.6),
    ("CPz", 0.6),
    ("Oz", 0.5),
    ("Nz", 0.45),
];
const ALPHA_SOURCES: [usize; 2] = [BACKGROUND_SOURCES + 5, BACKGROUND_SOURCES + 6];
/// More than their distance would let through, as a Muse's wearers can mostly see their alpha.
const ALPHA_BEHIND_THE_EARS: f64 = 0.25;
/// How far a source lies from its textbook place in a person, and an electrode from its own in a sitting.
const ANATOMY_SHIFT: f64 = 0.09;
const CAP_SHIFT: f64 = 0.025;
const MAINS_UV: f64 = 2.0;

#[derive(Clone, Debug)]
pub struct Head {
    /// Channels x sources: the background, the named sources, and last the mains.
    pub scalp_from_sources: Array2<f64>,
}

impl Head {
    pub fn new(person: &Wearer, channels: &[impl AsRef<str>], sitting: &mut Random) -> Self {
        let mut anatomy = seeded(person.anatomy_seed);
        let sources: Vec<(Position, f64, f64)> = (BACKGROUND.iter().map(|&name| (name, BACKGROUND_SPREAD)))
            .chain(NAMED)
            .filter_map(|(name, spread)| {
                let place = shifted(montage::position(name)?, ANATOMY_SHIFT, &mut anatomy);
                Some((place, spread, (0.15 * normal(&mut anatomy)).exp()))
            })
            .collect();
        let mut scalp_from_sources = Array2::zeros((channels.len(), sources.len() + 1));
        let spare_places = CHANNELS.iter().chain(&BACKGROUND).filter_map(|name| montage::position(name)).cycle();
        for ((name, spare), mut row) in channels.iter().zip(spare_places).zip(scalp_from_sources.rows_mut()) {
            let electrode = shifted(montage::position(name.as_ref()).unwrap_or(spare), CAP_SHIFT, sitting);
            let contact = (0.12 * normal(sitting)).exp();
            let is_behind_an_ear = matches!(name.as_ref(), "TP9" | "TP10");
            for (source, (weight, &(place, spread, strength))) in row.iter_mut().zip(&sources).enumerate() {
                // Long tails, since the skull smears every source over the whole scalp.
                let nearness = (1.0 + (electrode.distance(place) / spread).powi(2) / 2.0).powi(-2);
                let least =
                    if is_behind_an_ear && ALPHA_SOURCES.contains(&source) { ALPHA_BEHIND_THE_EARS } else { 0.0 };
                *weight = contact * strength * nearness.max(least);
            }
            row[sources.len()] = MAINS_UV * (0.3 * normal(sitting)).exp();
        }
        Self { scalp_from_sources }
    }

    pub fn n_channels(&self) -> usize {
        self.scalp_from_sources.nrows()
    }
}

fn shifted(place: Position, deviation: f64, random: &mut Random) -> Position {
    Position(place.0.map(|coordinate| coordinate + deviation * normal(random)).normalize())
}
