//! The bytes of one message: a header, then a body whose type the header implies.

use std::fmt;

use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Which of the worker's handlers a request is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topic {
    Files,
    Import,
    Lab,
    Library,
    Session,
    Training,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RequestHeader {
    pub id: u32,
    pub topic: Topic,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReplyHeader {
    /// That of the request.
    pub id: u32,
    pub kind: ReplyKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum ReplyKind {
    /// The body is a [`Progress`].
    Progress,
    /// The body is a reply, and more will follow.
    Partial,
    /// The body is the last reply.
    Done,
    /// The body is a message for the user.
    Failed,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    /// In words for the user: "Reading donors".
    pub stage: String,
    pub done: usize,
    /// Zero where the amount of work is not known.
    pub total: usize,
    /// The training losses of the step just done, by name.
    pub losses: Vec<(String, f64)>,
}

impl Progress {
    pub fn new(stage: impl Into<String>, done: usize, total: usize) -> Self {
        Self { stage: stage.into(), done, total, losses: Vec::new() }
    }
}

pub fn pack(header: &impl Serialize, body: &impl Serialize) -> postcard::Result<Vec<u8>> {
    postcard::to_stdvec(&(header, body))
}

/// The value at the front of `bytes`, and the bytes after it.
pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> postcard::Result<(T, &[u8])> {
    postcard::take_from_bytes(bytes)
}

/// A file's contents. Serde copies these in one piece, where it would walk a `Vec<u8>` byte by byte.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Bytes(pub Vec<u8>);

impl fmt::Debug for Bytes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} bytes", self.0.len())
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Whole;

        impl Visitor<'_> for Whole {
            type Value = Bytes;

            fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str("bytes")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Bytes, E> {
                Ok(Bytes(bytes.to_vec()))
            }
        }

        deserializer.deserialize_bytes(Whole)
    }
}
