//! The words that one person has spelt, as the text that the language model keeps of them.

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;

pub fn seal(words: &str) -> Vec<u8> {
    envelope::seal(Kind::OwnWords, VERSION, words.as_bytes())
}

pub fn open(sealed: &[u8]) -> Result<String, EnvelopeError> {
    Ok(String::from_utf8_lossy(envelope::open(sealed, Kind::OwnWords, VERSION)?.payload).into_owned())
}
