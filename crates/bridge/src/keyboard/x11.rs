//! Through the XTEST extension of X11.

use anyhow::{Context, Result};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt as _, KEY_PRESS_EVENT, KEY_RELEASE_EVENT};
use x11rb::protocol::xtest::ConnectionExt as _;
use x11rb::rust_connection::RustConnection;

use crate::keys::Key;

pub struct Keyboard(RustConnection);

impl Keyboard {
    pub fn open(mapping: &[(String, Key)]) -> Result<Self> {
        let (display, _) = x11rb::connect(None).context("--key needs an X11 display, and none can be opened")?;
        let keyboard = Self(display);
        mapping.iter().try_for_each(|(_, key)| keyboard.code(*key).map(drop))?;
        Ok(keyboard)
    }

    pub fn set(&mut self, key: Key, is_down: bool) -> Result<()> {
        let event = if is_down { KEY_PRESS_EVENT } else { KEY_RELEASE_EVENT };
        Ok(self.0.xtest_fake_input(event, self.code(key)?, x11rb::CURRENT_TIME, x11rb::NONE, 0, 0, 0)?.check()?)
    }

    /// Looked up each time, since the layout may change.
    fn code(&self, key: Key) -> Result<u8> {
        let symbol: u32 = match key {
            Key::Left => 0xff51,
            Key::Up => 0xff52,
            Key::Right => 0xff53,
            Key::Down => 0xff54,
            Key::PageUp => 0xff55,
            Key::PageDown => 0xff56,
            Key::Backspace => 0xff08,
            Key::Tab => 0xff09,
            Key::Enter => 0xff0d,
            Key::Escape => 0xff1b,
            Key::Space => ' '.into(),
            Key::Character(letter) => letter.into(),
        };
        let (first, last) = (self.0.setup().min_keycode, self.0.setup().max_keycode);
        let layout = self.0.get_keyboard_mapping(first, last - first + 1)?.reply()?;
        let mut keys = (first..=last).zip(layout.keysyms.chunks(layout.keysyms_per_keycode.max(1).into()));
        let found = keys.find(|(_, symbols)| symbols[0] == symbol);
        Ok(found.with_context(|| format!("this keyboard has no key for {key:?} that works without Shift"))?.0)
    }
}
