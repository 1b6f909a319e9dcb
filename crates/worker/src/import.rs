//! Reading the files that people bring.

use attune_engine::{Profile, pack};
use attune_formats::{ImportError, Imported, NamedFile, Problem};
use attune_messages::import::{Reply, Request};
use attune_messages::{Bytes, Progress};
use attune_store::library::{Content, Judgement, RecordingFacts, chunk};

use crate::library::summary;
use crate::{Attachment, Outbox, Outcome};

pub async fn handle(request: Request, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
    let Request { name, companions, options } = request;
    let (own, others) = attached.split_first().ok_or("no file came with the request")?;
    let bytes = own.recording(&name, &options).await?;
    if let Some(opened) = describe(&bytes).map_err(|error| format!("{name}: {error}"))? {
        outbox.send(&Reply::Part(Bytes(bytes)));
        return Ok(opened);
    }
    let file = NamedFile { name: &name, bytes: &bytes };
    if companions.is_none() {
        let names = attune_formats::companion_names(file);
        if !names.is_empty() {
            return Ok(Reply::NeedsCompanions(names));
        }
    }
    let mut contents = Vec::new();
    for (name, other) in companions.iter().flatten().zip(others) {
        contents.push((name, other.bytes(name).await?));
    }
    let others: Vec<_> = contents.iter().map(|(name, bytes)| NamedFile { name, bytes }).collect();
    let Imported { recording, notes, .. } = match attune_formats::import(file, &others, &options) {
        Err(ImportError { problem: Problem::Question(question), .. }) => return Ok(Reply::Question(question)),
        imported => imported?,
    };
    let chunks = chunk::split(&recording);
    let total = chunks.len();
    for (done, chunk) in chunks.enumerate() {
        outbox.progress(&Progress::new(format!("Reading {name}"), done, total));
        outbox.send(&Reply::Part(Bytes(chunk)));
    }
    let mut facts = RecordingFacts { finished: true, ..RecordingFacts::default() };
    facts.add(&recording);
    Ok(Reply::Opened { content: Content::Recording(facts), simulated: false, judgement: None, notes })
}

/// What a profile or a donor pack holds.
fn describe(bytes: &[u8]) -> attune_engine::Result<Option<Reply>> {
    let opened =
        |content, simulated, judgement| Some(Reply::Opened { content, simulated, judgement, notes: Vec::new() });
    if pack::is_pack(bytes) {
        let trials = pack::from_bytes(bytes)?;
        return Ok(opened(
            Content::Pack { task: trials.setup.task, summary: summary(&trials) },
            trials.simulated,
            None,
        ));
    }
    if !Profile::is_profile(bytes) {
        return Ok(None);
    }
    let profile = Profile::from_bytes(bytes)?;
    let judgement = profile.provenance.facts.get(Judgement::FACT).and_then(|name| Judgement::named(name));
    let trials = profile.trials();
    let content = Content::Profile { task: trials.setup.task, summary: summary(&trials), recording: None };
    Ok(opened(content, trials.simulated, judgement))
}
