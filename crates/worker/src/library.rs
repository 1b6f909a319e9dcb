//! Work on what the library holds.

use std::io::{BufWriter, Write};

use attune_engine::session::Session;
use attune_engine::{ClassMap, Participant, Plan, Profile, Source, donors, pack, trials};
use attune_formats::study::{Study, Zip};
use attune_formats::{edf, text};
use attune_messages::Bytes;
use attune_messages::library::{ExportFormat, Reply, Request};

use crate::stored::summary;
use crate::{Attachment, Outbox, Outcome};

const PART_BYTES: usize = 1 << 22;

pub async fn handle(request: Request, attached: &[Attachment], outbox: Outbox<Reply>) -> Outcome<Reply> {
    let send = |bytes: Vec<u8>| outbox.send(&Reply::Part(Bytes(bytes)));
    let mut notes = Vec::new();
    match request {
        Request::Export(format) => {
            let chunks = attached.first().ok_or("no recording came with the request")?;
            let recording = attune_formats::join_chunks(&chunks.bytes("The recording").await?, &mut notes)?;
            match format {
                ExportFormat::Edf => edf::write(&recording)?.chunks(PART_BYTES).for_each(|part| send(part.to_vec())),
                ExportFormat::Csv => text::write_in_blocks(&recording).for_each(|block| send(block.into_bytes())),
            }
        }
        Request::ExportStudy(sessions) => {
            let (mut study, mut zip) = (Study::default(), Zip::new(BufWriter::new(Parts(send))));
            for ((code, name), chunks) in sessions.iter().zip(attached) {
                let named = |error: &dyn std::fmt::Display| format!("{name}: {error}");
                let joined = attune_formats::join_chunks_with_predictions(&chunks.bytes(name).await?, &mut notes);
                let mut recording = joined.map_err(|error| named(&error))?;
                notes.extend(edf::fit_ranges(&mut recording));
                zip.add(study.session(code, recording).map_err(|error| named(&error))?)?;
            }
            zip.add(study.finish())?;
            zip.finish()?;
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

struct Parts<F>(F);

impl<F: Fn(Vec<u8>)> Write for Parts<F> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let part = &bytes[..bytes.len().min(PART_BYTES)];
        self.0(part.to_vec());
        Ok(part.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
