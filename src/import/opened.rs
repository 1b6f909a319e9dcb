//! A file as the library would store it.

use attune_formats::{ImportOptions, Question};
use attune_messages::import::{Opening, Reply, Request};
use attune_messages::{Bytes, Progress, session};
use attune_store::library::{Content, Judgement};
use js_sys::Uint8Array;

use crate::platform::worker::{Update, Worker, WorkerError};

pub struct Opened {
    pub content: Content,
    pub simulated: bool,
    pub judgement: Option<Judgement>,
    pub notes: Vec<String>,
    /// How often each marker or class occurs.
    pub labels: Vec<(String, usize)>,
    /// Outside the page's own memory, which never shrinks.
    pub parts: Vec<Uint8Array>,
}

impl Opened {
    pub fn bytes(&self) -> Vec<u8> {
        self.parts.iter().flat_map(Uint8Array::to_vec).collect()
    }
}

/// Opens a file that needs no other, and no further answers.
pub async fn open_alone(
    worker: Worker,
    name: &str,
    file: web_sys::Blob,
    options: ImportOptions,
) -> Result<Opened, WorkerError> {
    let opened = open(worker, Opening { paths: vec![name.into()], options }, vec![file], |_| {}).await?;
    opened.map_err(|_| WorkerError::Failed(format!("{name} leaves something unsaid. Add it on the library page.")))
}

/// A profile that a session has just made.
pub async fn open_profile(worker: Worker, bytes: Vec<u8>) -> Result<Opened, WorkerError> {
    let parts = vec![Uint8Array::from(bytes.as_slice())];
    let session::Reply::Described(reply) = worker.call(session::Request::Describe(Bytes(bytes))).await? else {
        return Err(WorkerError::Cancelled);
    };
    opened(*reply, parts)?.map_err(|_| WorkerError::Cancelled)
}

pub(super) async fn open(
    worker: Worker,
    opening: Opening,
    attached: Vec<web_sys::Blob>,
    mut on_progress: impl FnMut(Progress),
) -> Result<Result<Opened, Question>, WorkerError> {
    let mut parts = Vec::new();
    let gather = |update| match update {
        Update::Partial(Reply::Part(part)) => parts.push(Uint8Array::from(part.0.as_slice())),
        Update::Partial(_) => {}
        Update::Progress(progress) => on_progress(progress),
    };
    let reply = worker.stream_with(Request::Open(opening), attached, gather).await?;
    opened(reply, parts)
}

fn opened(reply: Reply, parts: Vec<Uint8Array>) -> Result<Result<Opened, Question>, WorkerError> {
    match reply {
        Reply::Opened { content, simulated, judgement, notes, labels } => {
            Ok(Ok(Opened { content, simulated, judgement, notes, labels, parts }))
        }
        Reply::Question(question) => Ok(Err(*question)),
        _ => Err(WorkerError::Cancelled),
    }
}
