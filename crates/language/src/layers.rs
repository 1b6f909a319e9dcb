//! Fits an alphabet to a keyboard. What has no key of its own is on a second layer, one selection away.

use crate::Key;

/// On the second layer, after the further letters and as far as there is room.
const MARKS_AND_DIGITS: &str = ".?'0123456789,!";

/// What each of a keyboard's English keys does on its two layers. The first 26 `letters` take the places of A to Z.
pub fn layers(english: &[Key], letters: &str) -> [Vec<Key>; 2] {
    let letter = |place: usize| letters.chars().nth(place).map_or(Key::Blank, Key::Character);
    let on_first = |key: &Key| match *key {
        Key::Character(character @ 'A'..='Z') => letter(character as usize - 'A' as usize),
        Key::Pause => Key::More,
        key => key,
    };
    let first: Vec<Key> = english.iter().map(on_first).collect();
    let mut further =
        letters.chars().chain(MARKS_AND_DIGITS.chars()).map(Key::Character).filter(|key| !first.contains(key));
    let on_second = |key: &Key| match key {
        Key::Character(' ') => Key::Back,
        Key::Delete => Key::Pause,
        Key::Pause => Key::Letters,
        _ => further.next().unwrap_or(Key::Blank),
    };
    let second = english.iter().map(on_second).collect();
    [first, second]
}
