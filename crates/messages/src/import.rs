//! Reading the files that people bring.

use attune_formats::library::Content;
use attune_formats::{ImportOptions, Question};
use serde::{Deserialize, Serialize};

use crate::Bytes;

/// Opens a recording, a profile or a donor pack.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub name: String,
    pub bytes: Bytes,
    /// `None` until the worker has said which it needs.
    pub companions: Option<Vec<(String, Bytes)>>,
    pub options: ImportOptions,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    /// Partial: the next part, as the library stores it.
    Part(Bytes),
    /// Ask again with those of these files that are there.
    NeedsCompanions(Vec<String>),
    /// Ask again with the answers.
    Question(Box<Question>),
    Opened {
        content: Content,
        simulated: bool,
        notes: Vec<String>,
    },
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Import;
}
