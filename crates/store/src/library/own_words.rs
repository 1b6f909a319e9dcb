//! The words that one person has spelt, as the text that the language model keeps of them.

use crate::envelope::{self, EnvelopeError, Kind};

/// Version 1 has its lines in the order in which they were last written, so that its end reads as a message.
const VERSION: u16 = 2;

pub fn seal(words: &str) -> Vec<u8> {
    envelope::seal(Kind::OwnWords, VERSION, words.as_bytes())
}

pub fn open(sealed: &[u8]) -> Result<String, EnvelopeError> {
    Ok(String::from_utf8_lossy(envelope::open(sealed, Kind::OwnWords, VERSION)?.payload).into_owned())
}

/// What to store in place of `sealed`, if that is of version 1.
pub fn upgrade(sealed: &[u8]) -> Option<Vec<u8>> {
    let words = String::from_utf8_lossy(envelope::open(sealed, Kind::OwnWords, 1).ok()?.payload);
    let mut lines: Vec<&str> = words.split_inclusive('\n').collect();
    lines.sort_by_key(|line| line.split(' ').nth(1));
    Some(seal(&lines.concat()))
}
