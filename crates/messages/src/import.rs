//! Reading the files that people bring.

use attune_formats::intake::Survey;
use attune_formats::{ImportOptions, Question};
use attune_store::library::{Content, Judgement};
use serde::{Deserialize, Serialize};

use crate::Bytes;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// The path of each attached file.
    Survey(Vec<String>),
    /// Turns a file into what the library stores.
    Open(Opening),
}

/// A recording, a profile or a donor pack, which is attached, followed by its companions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Opening {
    pub paths: Vec<String>,
    pub options: ImportOptions,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    /// Partial: the path and content of a file in an archive. The survey numbers these after the attached files.
    Member(String, Bytes),
    Surveyed(Survey),
    /// Partial: the next part, as the library stores it.
    Part(Bytes),
    /// Ask again with the answers.
    Question(Box<Question>),
    Opened {
        content: Content,
        simulated: bool,
        judgement: Option<Judgement>,
        notes: Vec<String>,
        labels: Vec<(String, usize)>,
    },
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Import;
}
