//! The crowd: parameters that were fitted on many people, and that a new user starts from. It holds nobody's trials.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Serialize, de::DeserializeOwned};

use crate::{Error, Result};

/// With less of what the crowd knows, a user needs as many trials of their own as they would without it.
pub const SERVED_SHARE: f64 = 0.5;

/// The files of a crowd, by name.
pub type Files = BTreeMap<String, Vec<u8>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Crowd {
    /// Only the priors from physiology are left.
    Absent,
    #[default]
    Shipped,
    /// In place of the shipped one, so that it can be scored on people it has not seen.
    Fitted(Arc<Files>),
}

/// One file of a crowd. Each is declared beside the code that reads it, and so is downloaded with that code.
#[derive(Clone, Copy)]
pub struct Part {
    pub name: &'static str,
    pub shipped: &'static [u8],
}

impl Part {
    pub fn file(self, value: &impl Serialize) -> Result<(String, Vec<u8>)> {
        Ok((self.name.to_owned(), postcard::to_stdvec(value).map_err(|error| Error::Storage(error.to_string()))?))
    }
}

impl Crowd {
    pub fn shipped_if(is_wanted: bool) -> Self {
        if is_wanted { Self::Shipped } else { Self::Absent }
    }

    pub fn has(&self, part: Part) -> bool {
        self.bytes(part).is_some()
    }

    /// `None` if it has no such part. `is_whole` checks what the type cannot, such as a matrix's shape.
    pub fn read<T: DeserializeOwned>(&self, part: Part, is_whole: impl FnOnce(&T) -> bool) -> Result<Option<T>> {
        let parse = |bytes| postcard::from_bytes(bytes).ok().filter(is_whole).ok_or(Error::DamagedCrowd(part.name));
        self.bytes(part).map(parse).transpose()
    }

    fn bytes(&self, part: Part) -> Option<&[u8]> {
        match self {
            Self::Absent => None,
            Self::Shipped => Some(part.shipped),
            Self::Fitted(files) => files.get(part.name).map(Vec::as_slice),
        }
    }
}
