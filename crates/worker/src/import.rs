//! Reading the files that people bring.

use attune_engine::{Profile, Source, pack};
use attune_formats::intake::{self, Glance};
use attune_formats::{ImportError, Imported, NamedFile, Problem, Question, archive, check_head, limits};
use attune_messages::import::{Opening, Reply, Request};
use attune_messages::{Bytes, Progress};
use attune_store::library::{Content, RecordingFacts, chunk};

use crate::stored::describe;
use crate::{Attachment, Outbox, Outcome};

pub async fn handle(request: Request, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
    match request {
        Request::Survey(paths) => survey(paths, attached, outbox).await,
        Request::Open(opening) => open(&opening, attached, outbox).await,
    }
}

async fn survey(paths: Vec<String>, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
    limits::check_file_count(paths.len())?;
    let (mut glances, mut members, total) = (Vec::new(), Vec::new(), paths.len());
    for (path, file) in paths.into_iter().zip(attached) {
        outbox.progress(&Progress::new("Looking through the files", glances.len(), total));
        let glance = async {
            let head = file.head(Glance::head_bytes(&path)).await?;
            if !archive::is_zip(&head) {
                return Ok(Glance::of(path.clone(), &head));
            }
            for (path, bytes) in archive::members(NamedFile { name: &path, bytes: &file.content().await? })? {
                members.push(Glance::of(path.clone(), &bytes));
                outbox.send(&Reply::Member(path, Bytes(bytes)));
            }
            Ok(Glance::neighbour(path.clone()))
        };
        glances.push(glance.await.unwrap_or_else(|problem| Glance::refused(path.clone(), problem)));
    }
    glances.extend(members);
    Ok(Reply::Surveyed(intake::survey(&glances)))
}

/// What a file turns out to be.
pub enum Read {
    /// A profile or a donor pack.
    Trials(Vec<u8>),
    Recording(Imported),
    Question(Box<Question>),
}

pub async fn read(Opening { paths, options }: &Opening, attached: &[Attachment]) -> Outcome<Read> {
    let (name, own) = paths.first().zip(attached.first()).ok_or("no file came with the request")?;
    let largest = attached.iter().map(Attachment::len).max().unwrap_or(0);
    let checked = async {
        limits::check_file_size(largest)?;
        check_head(&own.head(Glance::head_bytes(name)).await?, largest, options)
    };
    checked.await.map_err(|problem| ImportError { file: name.clone(), problem })?;
    let mut contents = Vec::new();
    for (name, file) in paths.iter().zip(attached) {
        contents.push(file.bytes(name).await?);
    }
    if pack::is_pack(&contents[0]) || Profile::is_profile(&contents[0]) {
        return Ok(Read::Trials(contents.swap_remove(0)));
    }
    let files: Vec<_> = paths.iter().zip(&contents).map(|(name, bytes)| NamedFile { name, bytes }).collect();
    match attune_formats::import(files[0], &files[1..], options) {
        Err(ImportError { problem: Problem::Question(question), .. }) => Ok(Read::Question(question)),
        imported => Ok(Read::Recording(imported?)),
    }
}

async fn open(opening: &Opening, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
    let (read, name) = (read(opening, attached).await?, &opening.paths[0]);
    let Imported { recording, notes, .. } = match read {
        Read::Question(question) => return Ok(Reply::Question(question)),
        Read::Recording(imported) => imported,
        Read::Trials(bytes) => {
            let opened = describe(&bytes).map_err(|error| format!("{name}: {error}"))?;
            outbox.send(&Reply::Part(Bytes(bytes)));
            return Ok(opened);
        }
    };
    let chunks = chunk::split(&recording);
    let total = chunks.len();
    for (done, chunk) in chunks.enumerate() {
        outbox.progress(&Progress::new(format!("Reading {name}"), done, total));
        outbox.send(&Reply::Part(Bytes(chunk)));
    }
    let mut facts = RecordingFacts { finished: true, ..RecordingFacts::default() };
    facts.add(&recording);
    let labels = Source::recording(name, recording).counts().into_iter().collect();
    Ok(Reply::Opened { content: Content::Recording(facts), simulated: false, judgement: None, notes, labels })
}
