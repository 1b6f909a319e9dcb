//! The keys that a command may press, by name.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Left,
    Right,
    Up,
    Down,
    Enter,
    Space,
    Tab,
    Escape,
    Backspace,
    PageUp,
    PageDown,
    /// The key that bears this ASCII character, with no modifier.
    Character(char),
}

const NAMED: [Key; 11] = [
    Key::Left,
    Key::Right,
    Key::Up,
    Key::Down,
    Key::Enter,
    Key::Space,
    Key::Tab,
    Key::Escape,
    Key::Backspace,
    Key::PageUp,
    Key::PageDown,
];

/// `COMMAND=KEY`.
pub fn parse_mapping(text: &str) -> Result<(String, Key), String> {
    let (command, name) =
        text.split_once('=').filter(|(command, _)| !command.is_empty()).ok_or("write it as left=Left")?;
    let names = NAMED.map(|key| format!("{key:?}"));
    let key = match (name.as_bytes(), names.iter().position(|known| known.eq_ignore_ascii_case(name))) {
        (_, Some(index)) => NAMED[index],
        ([letter], _) if letter.is_ascii_graphic() => Key::Character(letter.to_ascii_lowercase().into()),
        _ => return Err(format!("'{name}' is no key; use one character, or {}", names.join(", "))),
    };
    Ok((command.to_owned(), key))
}
