//! Work on what the library holds.

use attune_signal::Task;
use serde::{Deserialize, Serialize};

use crate::Bytes;
use crate::training::Person;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ExportFormat {
    Edf,
    Csv,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// The chunks of a recording are attached, as one file.
    Export(ExportFormat),
    /// A zip of BIDS. For each attached recording, its participant's code and its name in messages.
    ExportStudy(Vec<(String, String)>),
    /// `classes` is as in `left=T1,right=T2`, or empty for what the files say.
    MakePack { donor: Person, task: Task, classes: String, simulated: bool },
    /// Of a profile or a donor pack. They come as the notes of [`Reply::Done`].
    Classes(Bytes),
    /// Fails unless a run on these channels can use the profile.
    CheckProfile { profile: Bytes, channels: Vec<String> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    /// Partial: the next part of the file.
    Part(Bytes),
    /// What the user should know about the file.
    Done(Vec<String>),
}

impl crate::Request for Request {
    type Reply = Reply;
    const TOPIC: crate::Topic = crate::Topic::Library;
}
