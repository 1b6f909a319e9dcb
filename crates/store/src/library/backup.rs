//! The whole library as one file of envelopes: a [`Head`], then each [`Item`] followed by its [`Block`]s.
//!
//! They are written and read one at a time, so a backup may be larger than memory. With a passphrase, every payload
//! after the head is encrypted with AES-256-GCM under a key from PBKDF2-SHA-256; the page does that with Web Crypto.

use serde::{Deserialize, Serialize, Serializer};

use crate::envelope::{self, EnvelopeError, Kind};

const VERSION: u16 = 1;
/// OWASP's figure for PBKDF2 with SHA-256.
pub const ITERATIONS: u32 = 600_000;
/// More would only keep the browser busy.
const MOST_ITERATIONS: u32 = 20_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Head {
    pub items: u32,
    pub lock: Option<Lock>,
}

/// How the key comes from the passphrase.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lock {
    /// Random for each backup, and so is its key.
    pub salt: [u8; 16],
    pub iterations: u32,
}

/// An entry exactly as stored, so that even one from a newer version is kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Item<'a> {
    pub id: &'a str,
    pub entry: &'a [u8],
    pub blocks: u32,
}

/// Some of an entry's parts, in order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Block<'a>(#[serde(borrow)] pub Vec<Part<'a>>);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part<'a>(#[serde(serialize_with = "as_bytes")] pub &'a [u8]);

/// The same encoding as a sequence of bytes, in one copy.
pub(super) fn as_bytes<S: Serializer>(bytes: &&[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

impl Head {
    fn kind(self) -> Kind {
        if self.lock.is_some() { Kind::EncryptedBackup } else { Kind::Backup }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        envelope::seal_value(self.kind(), VERSION, &self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Result<Self, EnvelopeError> {
        let kind = Kind::of(bytes).filter(|kind| *kind == Kind::EncryptedBackup).unwrap_or(Kind::Backup);
        let head: Self = envelope::open(bytes, kind, VERSION)?.value()?;
        let is_sound = head.lock.is_none_or(|lock| (1..=MOST_ITERATIONS).contains(&lock.iterations));
        if is_sound { Ok(head) } else { Err(EnvelopeError::Content(kind)) }
    }

    /// `block` counts from 1, and is 0 for the item itself. The nonce ties a payload to its place and to the count of
    /// items, so that none can be moved or dropped unseen.
    pub fn nonce(self, item: u32, block: u32) -> Vec<u8> {
        [item, block, self.items].map(u32::to_le_bytes).concat()
    }

    /// `payload` is an encoded item or block, encrypted if there is a lock.
    pub fn seal(self, payload: &[u8]) -> Vec<u8> {
        envelope::seal(self.kind(), VERSION, payload)
    }

    pub fn open(self, sealed: &[u8]) -> Result<&[u8], EnvelopeError> {
        match envelope::open(sealed, self.kind(), VERSION) {
            Err(EnvelopeError::Foreign(kind)) if sealed.len() < envelope::HEADER_BYTES => {
                Err(EnvelopeError::Truncated(kind))
            }
            Err(EnvelopeError::Foreign(_) | EnvelopeError::Newer { .. }) => Err(EnvelopeError::Checksum(self.kind())),
            opened => Ok(opened?.payload),
        }
    }
}

/// The payload for an [`Item`] or a [`Block`].
pub fn encode(value: &impl Serialize) -> Vec<u8> {
    envelope::encode(value)
}

pub fn decode<'a, T: Deserialize<'a>>(payload: &'a [u8]) -> Result<T, EnvelopeError> {
    postcard::from_bytes(payload).map_err(|_| EnvelopeError::Content(Kind::Backup))
}
