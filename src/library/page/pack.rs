//! Makes a donor pack of one person, and says what it gives away before it is downloaded.

use leptos::prelude::*;

use super::activity::{Activity, Form};
use crate::components::{Notice, Tone};
use crate::library::classes::{Mapping, MappingFields};
use crate::library::{Content, Entry, LibraryError, words};
use crate::platform::browser::download_blob;

pub fn dialog(activity: Activity, person: Entry) -> impl IntoView {
    let entries = untrack(|| activity.library.entries());
    let theirs = || entries.iter().rev().filter(|entry| entry.person.as_ref() == Some(&person.id));
    let last_task =
        theirs().find_map(|entry| if let Content::Profile { task, .. } = entry.content { Some(task) } else { None });
    let markers = theirs().filter_map(Entry::recording).flat_map(|facts| facts.labels.clone()).collect();
    let mapping = Mapping::new(last_task.unwrap_or_default(), markers);
    let title = format!("Make a donor pack of {}", person.name);
    let make = Callback::new(move |keep_here: bool| {
        let (person, task) = (person.clone(), mapping.task.get_untracked());
        let donations = activity.library.pack_material(&person, task);
        // A profile knows its classes.
        let has_classes = donations.iter().any(|entry| entry.recording().is_none());
        let classes = mapping.text().or_else(|missing| if has_classes { Ok(String::new()) } else { Err(missing) });
        let goes_on = activity.unless_cancelled();
        activity.run("Making the pack", async move {
            if donations.is_empty() {
                return Err(LibraryError::Other(format!(
                    "{} has no profile for this task and no recording with markers.",
                    person.name
                )));
            }
            let pack =
                activity.library.make_pack(&person, &donations, task, classes.map_err(LibraryError::Other)?).await?;
            goes_on()?;
            let holds = pack.notes.join(" ");
            if keep_here {
                let Entry { id, name, .. } = activity.library.save_pack(&person, task, pack.blob).await?;
                activity.library.edit(&id, |pack| pack.donor = true).await?;
                return Ok(vec![format!("{name} is now a donor on this device: {holds}.")]);
            }
            let (name, size) = (format!("{}-donor.{}", task.name(), words::PACK_ENDING), words::size(pack.blob.size()));
            download_blob(&name, pack.blob);
            Ok(vec![format!("Downloaded {name} ({size}): {holds}.")])
        });
    });
    let (on_submit, keep) = (Callback::new(move |()| make.run(false)), Callback::new(move |()| make.run(true)));
    view! {
        <Form title action="Download the pack" on_submit other=("Use it on this device", keep)>
            <p>
                "A donor pack shortens other people's calibration. It is one small file that holds short, filtered "
                "stretches of this person's EEG, the class of each, and the names of the channels. It holds no name and no date."
            </p>
            <Notice tone=Tone::Warning title="Share it only with their consent">
                {words::PACK_WARNING} " A file that has been handed on cannot be taken back."
            </Notice>
            <MappingFields mapping />
        </Form>
    }
}
