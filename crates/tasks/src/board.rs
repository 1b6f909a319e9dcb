//! What is selected from in use: tiles, or a keyboard. One calibration serves them all.

use attune_signal::classes::frequency_hz;
use attune_signal::code;
use serde::{Deserialize, Serialize};

use crate::p300::{COMPLETIONS, DELETE, PAUSE, SPACE, SPEAK};
use crate::ssvep::tile_label;
use crate::{Begun, Flicker, REST};

/// Of a board whose words are typed.
pub const TILES: std::ops::RangeInclusive<usize> = 2..=12;
/// At one time, with the tiles that go back and rest.
pub const MOST_SHOWN: usize = 14;
pub const LONGEST_WORD: usize = 24;
/// Row by row, in four rows.
#[rustfmt::skip]
pub const KEYS: [&str; 32] = [
    "A", "B", "C", "D", "E", "F", "G", COMPLETIONS[0],
    "H", "I", "J", "K", "L", "M", "N", COMPLETIONS[1],
    "O", "P", "Q", "R", "S", "T", "U", SPEAK,
    "V", "W", "X", "Y", "Z", SPACE, DELETE, PAUSE,
];
/// Flickers above this are less visible, give a weaker response, and are the likeliest to provoke a seizure.
pub const FAST_ABOVE_HZ: f64 = 20.0;

/// The frequencies of one kind of flicker.
pub struct Band {
    /// The first three are those of a calibration. Further tiles take the next that are clear of those in use.
    tiles_hz: [f64; 15],
    lowest_key_hz: f64,
    key_step_hz: f64,
}

/// Strong responses that keep clear of the alpha rhythm, and of each other's harmonics.
pub const USUAL: Band = Band {
    tiles_hz: [8.57, 12.0, 15.0, 13.5, 14.25, 12.75, 15.75, 11.25, 16.5, 18.0, 18.75, 19.5, 7.0, 9.25, 10.5],
    lowest_key_hz: 8.0,
    key_step_hz: 0.25,
};
pub const FAST: Band = Band {
    tiles_hz: [21.0, 23.0, 26.0, 22.0, 24.0, 25.0, 21.5, 22.5, 23.5, 24.5, 25.5, 20.5, 26.5, 27.0, 27.5],
    lowest_key_hz: 20.4,
    key_step_hz: 0.2,
};

impl Band {
    /// Those of a calibration.
    pub fn classes(&self) -> Vec<String> {
        self.tiles_hz[..3].iter().map(|hz| format!("{hz}Hz")).chain([REST.into()]).collect()
    }

    /// Whether a screen can draw a calibration's flickers, and a headset's signal holds them.
    pub fn suits(&self, refresh_hz: f64, rate_hz: f64) -> bool {
        self.tiles_hz[..3].iter().all(|&hz| can_draw(hz, refresh_hz) && 2.5 * hz <= rate_hz)
    }

    fn of(classes: &[String]) -> &'static Self {
        let is_fast = classes.iter().filter_map(|class| frequency_hz(class)).all(|hz| hz > FAST_ABOVE_HZ);
        if is_fast { &FAST } else { &USUAL }
    }
}

pub fn can_draw(flicker_hz: f64, refresh_hz: f64) -> bool {
    2.0 * flicker_hz <= refresh_hz
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Surface {
    /// A tile for each flicker of the calibration.
    #[default]
    Calibrated,
    /// A tile for each of these commands. An empty one gives none.
    Words(Vec<String>),
    /// The one tile that ends a rest. It is lit only now and then, and nothing is learnt.
    Resting,
    Keyboard,
}

/// The words of a board, or what is wrong with them. Blank ones are passed over.
pub fn read_words<'a>(words: impl IntoIterator<Item = &'a str>) -> Result<Vec<String>, String> {
    crate::names::read(words, "tile", TILES, LONGEST_WORD)
}

#[derive(Clone, Debug, PartialEq)]
pub struct Tile {
    /// Its place among [`Board::classes`].
    pub class: usize,
    /// On a keyboard, the name of its key.
    pub word: String,
    pub flicker: Flicker,
}

/// A surface, laid out for one user's calibration.
#[derive(Clone, Debug, PartialEq)]
pub struct Board {
    /// Those of the calibration, and then one for each tile that it did not have.
    pub classes: Vec<String>,
    pub tiles: Vec<Tile>,
}

impl Board {
    pub fn of(begun: &Begun, surface: &Surface) -> Self {
        Self::new(&begun.classes, &begun.flickers, surface)
    }

    /// From the classes of a calibration, and the flickers of those that have one.
    pub fn new(calibrated: &[String], flickers: &[(usize, Flicker)], surface: &Surface) -> Self {
        let (mut board, band) = (Self { classes: calibrated.to_vec(), tiles: Vec::new() }, Band::of(calibrated));
        let words: Vec<String> = match surface {
            Surface::Calibrated => (0..flickers.len()).map(tile_label).collect(),
            Surface::Words(words) => words.iter().take(MOST_SHOWN).cloned().collect(),
            Surface::Resting => vec![String::new()],
            Surface::Keyboard => KEYS.map(String::from).into(),
        };
        let codes =
            || flickers.iter().filter_map(|(_, it)| if let Flicker::Coded(code) = it { Some(code) } else { None });
        let is_coded = codes().next().is_some();
        let (mut own, mut spare) = (flickers.iter().cloned(), code::spare(calibrated, codes()).into_iter());
        for (index, word) in words.into_iter().enumerate() {
            let (class, flicker) = match own.next().filter(|_| is_coded || *surface != Surface::Keyboard) {
                Some(own) => own,
                None if is_coded && let Some((name, code)) = spare.next() => {
                    board.new_class(name, Flicker::Coded(code))
                }
                None if *surface == Surface::Keyboard => {
                    // Down the columns, so that neighbours in frequency differ in phase (Chen et al., 2015).
                    let step = index % 8 * 4 + index / 8;
                    let hz = band.lowest_key_hz + band.key_step_hz * step as f64;
                    board.new_cosine(format!("{hz:.2}Hz@{}", 90 * (step % 4)))
                }
                None => board.new_cosine(format!("{}Hz@{}", board.clearest_hz(band), 90 * (board.classes.len() % 4))),
            };
            board.tiles.push(Tile { class, word, flicker });
        }
        board
    }

    pub fn flickers(&self) -> Vec<Flicker> {
        self.tiles.iter().map(|tile| tile.flicker.clone()).collect()
    }

    pub fn tile_of(&self, class: usize) -> Option<usize> {
        self.tiles.iter().position(|tile| tile.class == class)
    }

    fn new_cosine(&mut self, name: String) -> (usize, Flicker) {
        let flicker = Flicker::named(&name);
        self.new_class(name, flicker)
    }

    fn new_class(&mut self, name: String, flicker: Flicker) -> (usize, Flicker) {
        self.classes.push(name);
        (self.classes.len() - 1, flicker)
    }

    /// The first of the band that is clear of the tiles so far and of their harmonics, or else the clearest.
    fn clearest_hz(&self, band: &Band) -> f64 {
        const CLEAR_HZ: f64 = 0.45;
        let room_hz = |hz: f64| {
            let others = self.tiles.iter().map(|tile| tile.flicker.hz());
            others
                .flat_map(|other| [hz - other, hz - 2.0 * other, 2.0 * hz - other])
                .map(f64::abs)
                .fold(CLEAR_HZ, f64::min)
        };
        band.tiles_hz.into_iter().min_by(|a, b| room_hz(*b).total_cmp(&room_hz(*a))).unwrap_or_default()
    }
}
