//! What the page and its workers say to each other.
//!
//! Each topic is a module with a `Request` and a `Reply`. A page only ever talks to workers of its own build, so
//! their encoding may change freely.

pub mod commands;
pub mod embedding;
pub mod files;
mod frame;
pub mod import;
pub mod lab;
pub mod library;
pub mod midi;
pub mod papers;
pub mod session;
pub mod training;
mod words;

use serde::{Serialize, de::DeserializeOwned};

pub use frame::{Bytes, Progress, ReplyHeader, ReplyKind, RequestHeader, Topic, pack, unpack};
pub use words::counted;

/// Ties a topic's requests to its replies.
pub trait Request: Serialize + DeserializeOwned + 'static {
    type Reply: Serialize + DeserializeOwned + 'static;
    const TOPIC: Topic;
}
