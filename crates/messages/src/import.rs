//! Reading the files that people bring.

use attune_formats::{ImportOptions, Question};
use attune_store::library::{Content, Judgement};
use serde::{Deserialize, Serialize};

use crate::Bytes;

/// Opens a recording, a profile or a donor pack, which is attached, followed by its companions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub name: String,
    /// Their names; `None` until the worker has said which it needs.
    pub companions: Option<Vec<String>>,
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
        judgement: Option<Judgement>,
        notes: Vec<String>,
    },
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Import;
}
