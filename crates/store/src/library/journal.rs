//! The pages from which a calibration resumes. Only the calibration can read what is on them.

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;

pub fn seal(page: &[u8]) -> Vec<u8> {
    envelope::seal(Kind::Journal, VERSION, page)
}

pub fn open(sealed: &[u8]) -> Result<&[u8], EnvelopeError> {
    Ok(envelope::open(sealed, Kind::Journal, VERSION)?.payload)
}
