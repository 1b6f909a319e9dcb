//! What a user does in order to give a command.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Imagery {
    Left,
    Right,
    Feet,
    Tongue,
}

impl Imagery {
    /// The movement of a class called `left`, `right`, `feet` or `tongue`.
    pub fn named(class: &str) -> Option<Self> {
        match class.to_ascii_lowercase().as_str() {
            "left" => Some(Self::Left),
            "right" => Some(Self::Right),
            "feet" => Some(Self::Feet),
            "tongue" => Some(Self::Tongue),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Intent {
    #[default]
    Rest,
    Imagine(Imagery),
    /// Looks at the item with this number on the screen.
    Attend(usize),
    CloseEyes,
    /// Does sums in their head.
    Calculate,
}
