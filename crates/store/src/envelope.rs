//! The wrapper around everything that Attune stores: its kind, its version and a checksum.
//!
//! | Bytes | Field |
//! |---|---|
//! | 6 | `ATTUNE` |
//! | 4 | kind, such as `PROF` |
//! | 2 | version of the payload, little-endian |
//! | 8 | length of the payload, little-endian |
//! | 4 | CRC-32 of the fields above and the payload, little-endian |
//! | | payload |

use serde::{Deserialize, Serialize};

const MAGIC: &[u8; 6] = b"ATTUNE";
const CHECKSUM_AT: usize = 20;
pub const HEADER_BYTES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Profile,
    DonorPack,
    Backup,
    EncryptedBackup,
    /// A person, or what the library knows about a recording, profile or pack.
    LibraryEntry,
    /// A part of a recording in the library.
    Chunk,
    /// A page of the journal of a calibration under way.
    Journal,
    /// The words that a person has spelt.
    OwnWords,
    /// The boards that a person talks with.
    Boards,
    /// What a calibration or an alpha test came to.
    Result,
    /// A student's figures, for their teacher.
    HandIn,
}

const KINDS: [(Kind, &[u8; 4], &str); 11] = [
    (Kind::Profile, b"PROF", "profile"),
    (Kind::DonorPack, b"PACK", "donor pack"),
    (Kind::Backup, b"BACK", "backup"),
    (Kind::EncryptedBackup, b"LOCK", "backup with a passphrase"),
    (Kind::LibraryEntry, b"ITEM", "library entry"),
    (Kind::Chunk, b"CHNK", "part of a recording"),
    (Kind::Journal, b"JRNL", "unfinished calibration"),
    (Kind::OwnWords, b"WRDS", "list of own words"),
    (Kind::Boards, b"BRDS", "set of boards"),
    (Kind::Result, b"RSLT", "result in a library"),
    (Kind::HandIn, b"HAND", "result file"),
];

impl Kind {
    /// What `bytes` say they are, unchecked. The first ten bytes are enough.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let tag = bytes.strip_prefix(MAGIC)?.first_chunk()?;
        KINDS.iter().find(|(_, known, _)| *known == tag).map(|(kind, ..)| *kind)
    }

    fn tag(self) -> &'static [u8; 4] {
        KINDS[self as usize].1
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(KINDS[*self as usize].2)
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum EnvelopeError {
    #[error("this is not an Attune {0}")]
    Foreign(Kind),
    #[error("this is an Attune {found}, not a {wanted}")]
    OtherKind { found: Kind, wanted: Kind },
    #[error(
        "this {kind} has version {found}, from a newer Attune; this one reads up to version {newest}. Update Attune \
         to open it"
    )]
    Newer { kind: Kind, found: u16, newest: u16 },
    #[error("this {0} is truncated. Copy it again")]
    Truncated(Kind),
    #[error("this {0} is damaged: its checksum does not match. Use another copy")]
    Checksum(Kind),
    #[error("this {0} is damaged: its content cannot be read. Use another copy")]
    Content(Kind),
}

/// A checked envelope.
#[derive(Clone, Copy, Debug)]
pub struct Opened<'a> {
    kind: Kind,
    pub version: u16,
    pub payload: &'a [u8],
}

impl<'a> Opened<'a> {
    /// The payload as [`seal_value`] wrote it. Choose `T` by [`Self::version`].
    pub fn value<T: Deserialize<'a>>(&self) -> Result<T, EnvelopeError> {
        postcard::from_bytes(self.payload).map_err(|_| EnvelopeError::Content(self.kind))
    }
}

pub fn seal(kind: Kind, version: u16, payload: &[u8]) -> Vec<u8> {
    let length = (payload.len() as u64).to_le_bytes();
    let mut sealed = [&MAGIC[..], kind.tag(), &version.to_le_bytes(), &length, &[0; 4], payload].concat();
    let checksum = checksum(&sealed[..CHECKSUM_AT], payload);
    sealed[CHECKSUM_AT..HEADER_BYTES].copy_from_slice(&checksum);
    sealed
}

/// Seals `value` in postcard's encoding.
pub(crate) fn seal_value(kind: Kind, version: u16, value: &impl Serialize) -> Vec<u8> {
    seal(kind, version, &encode(value))
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    // Postcard refuses only sequences of unknown length, which is a matter of the type and never of the data.
    postcard::to_stdvec(value).expect("stored types have sequences of known length")
}

/// The length of the whole envelope that starts with `header`, unchecked.
pub fn sealed_len(header: &[u8]) -> Option<u64> {
    u64::from_le_bytes(*header.get(12..)?.first_chunk()?).checked_add(HEADER_BYTES as u64)
}

/// Checks that `bytes` are a whole `kind` of version `newest` or older.
pub fn open(bytes: &[u8], kind: Kind, newest: u16) -> Result<Opened<'_>, EnvelopeError> {
    match Kind::of(bytes) {
        Some(found) if found == kind => {}
        Some(found) => return Err(EnvelopeError::OtherKind { found, wanted: kind }),
        None => return Err(EnvelopeError::Foreign(kind)),
    }
    let (header, payload) = bytes.split_at_checked(HEADER_BYTES).ok_or(EnvelopeError::Truncated(kind))?;
    // Before the checksum, since a later version may compute that otherwise.
    let version = u16::from_le_bytes([header[10], header[11]]);
    if version > newest {
        return Err(EnvelopeError::Newer { kind, found: version, newest });
    }
    if sealed_len(header).is_none_or(|len| len > bytes.len() as u64) {
        return Err(EnvelopeError::Truncated(kind));
    }
    if !has_matching_checksum(bytes) {
        return Err(EnvelopeError::Checksum(kind));
    }
    Ok(Opened { kind, version, payload })
}

pub fn has_matching_checksum(sealed: &[u8]) -> bool {
    let parts = sealed.split_at_checked(HEADER_BYTES);
    parts.is_some_and(|(header, payload)| checksum(&header[..CHECKSUM_AT], payload) == header[CHECKSUM_AT..])
}

fn checksum(fields: &[u8], payload: &[u8]) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(fields);
    hasher.update(payload);
    hasher.finalize().to_le_bytes()
}
