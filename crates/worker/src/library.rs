//! Work on what the library holds.

use attune_engine::session::Session;
use attune_engine::{ClassMap, Participant, Plan, Profile, Source, TrialSet, donors, pack, trials};
use attune_formats::{edf, text};
use attune_messages::Bytes;
use attune_messages::library::{ExportFormat, Reply, Request};

use crate::{Attachment, Outbox, Outcome};

pub async fn handle(request: Request, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
    let send = |bytes: Vec<u8>| outbox.send(&Reply::Part(Bytes(bytes)));
    let mut notes = Vec::new();
    match request {
        Request::Export(format) => {
            let chunks = attached.first().ok_or("no recording came with the request")?;
            let recording = attune_formats::join_chunks(&chunks.bytes("The recording").await?, &mut notes)?;
            match format {
                ExportFormat::Edf => edf::write(&recording)?.chunks(1 << 22).for_each(|part| send(part.to_vec())),
                ExportFormat::Csv => text::write_in_blocks(&recording).for_each(|block| send(block.into_bytes())),
            }
        }
        Request::MakePack { donor, task, classes, simulated } => {
            let classes = (!classes.trim().is_empty()).then(|| classes.parse::<ClassMap>()).transpose()?;
            let trials = donors::pack(&Plan { classes, simulated, ..Plan::new(task) }, &Participant::read(donor)?)?;
            notes.push(summary(&trials));
            send(pack::to_bytes(&trials));
        }
        Request::Classes(file) => notes.extend(Source::read("The donor".into(), &file.0)?.labels()),
        Request::CheckProfile { profile, channels } => {
            let profile = Profile::from_bytes(&profile.0)?;
            trials::own_rows(&profile.epoching.setup, "this headset", &channels)?;
            Session::using(profile)?;
        }
    }
    Ok(Reply::Done(notes))
}

/// Such as "80 trials of left, right on 8 channels".
pub fn summary(trials: &TrialSet) -> String {
    let count: usize = trials.visits.iter().map(|visit| visit.trials.len()).sum();
    format!("{count} trials of {} on {} channels", trials.setup.classes.join(", "), trials.setup.channels.len())
}
