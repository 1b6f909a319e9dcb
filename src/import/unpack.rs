//! Turns what was dropped into the files that are to be opened.

use attune_formats::bids;
use attune_messages::files::{Reply, Request};

use crate::components::DroppedFile;
use crate::platform::worker::{Update, Worker, WorkerError};

/// Each zip archive gives way to its files, and a BIDS data set to its recordings and their tables. Also says why any
/// archive could not be unpacked.
pub async fn unpack(
    worker: Worker,
    dropped: Vec<DroppedFile>,
) -> Result<(Vec<DroppedFile>, Vec<(DroppedFile, String)>), WorkerError> {
    let (mut files, mut refusals) = (Vec::new(), Vec::new());
    for file in dropped {
        if !file.path.to_lowercase().ends_with(".zip") {
            files.push(file);
            continue;
        }
        let mut members = Vec::new();
        let gather = |update| {
            if let Update::Partial(Reply::Member(path, bytes)) = update {
                members.push(DroppedFile::from_bytes(&path, &bytes.0));
            }
        };
        match worker.stream_with(Request::Unpack(file.path.clone()), vec![file.blob()], gather).await {
            Err(WorkerError::Failed(reason)) => refusals.push((file.clone(), reason)),
            outcome => drop(outcome?),
        }
        // A lone recording stands where its archive stood, and several make a folder of it.
        let folder = if members.len() == 1 { file.folder() } else { &file.path[..file.path.len() - ".zip".len()] };
        members
            .iter_mut()
            .filter(|_| !folder.is_empty())
            .for_each(|member| member.path = format!("{folder}/{}", member.path));
        files.extend(members);
    }
    bids::keep_recordings(&mut files, |file| &file.path);
    Ok((files, refusals))
}
