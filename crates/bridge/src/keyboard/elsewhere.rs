//! On Windows and macOS.

use anyhow::{Context, Result};
use enigo::{Direction, Enigo, Keyboard as _, Settings};

use crate::keys::Key;

pub struct Keyboard(Enigo);

impl Keyboard {
    pub fn open(_mapping: &[(String, Key)]) -> Result<Self> {
        let advice = "cannot press keys; on macOS, allow the terminal under Accessibility";
        Enigo::new(&Settings::default()).map(Self).context(advice)
    }

    pub fn set(&mut self, key: Key, is_down: bool) -> Result<()> {
        let key = match key {
            Key::Left => enigo::Key::LeftArrow,
            Key::Right => enigo::Key::RightArrow,
            Key::Up => enigo::Key::UpArrow,
            Key::Down => enigo::Key::DownArrow,
            Key::Enter => enigo::Key::Return,
            Key::Space => enigo::Key::Space,
            Key::Tab => enigo::Key::Tab,
            Key::Escape => enigo::Key::Escape,
            Key::Backspace => enigo::Key::Backspace,
            Key::PageUp => enigo::Key::PageUp,
            Key::PageDown => enigo::Key::PageDown,
            Key::Character(letter) => enigo::Key::Unicode(letter),
        };
        Ok(self.0.key(key, if is_down { Direction::Press } else { Direction::Release })?)
    }
}
