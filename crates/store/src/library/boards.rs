//! The boards that one person talks with.

use serde::{Deserialize, Serialize};

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Boards {
    /// The first is the home board.
    pub boards: Vec<Board>,
    pub pictures: Vec<Picture>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Board {
    pub name: String,
    /// In reading order.
    pub tiles: Vec<Tile>,
    /// As the JSON of the file that it came in, so that its credit goes out with it again. Empty if it had none.
    pub licence: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tile {
    pub label: String,
    /// What is said, if not the label.
    pub phrase: String,
    /// What other programs hear, if not the label in lower case.
    pub command: String,
    /// Its place among [`Boards::pictures`].
    pub picture: Option<usize>,
    pub action: Action,
}

/// What a tile does once it is said.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Action {
    #[default]
    Stay,
    Call,
    /// The board in this place.
    Open(usize),
    Keyboard,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    /// The picture itself, in base 64.
    pub data_url: String,
    /// Its width and height, in pixels.
    pub size: [u32; 2],
    /// As for a [`Board`].
    pub licence: String,
}

impl Boards {
    pub fn to_bytes(&self) -> Vec<u8> {
        envelope::seal_value(Kind::Boards, VERSION, self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        envelope::open(bytes, Kind::Boards, VERSION)?.value()
    }
}
