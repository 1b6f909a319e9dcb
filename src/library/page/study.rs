//! Exports chosen people's recordings as a BIDS data set.

use leptos::prelude::*;

use super::activity::{Activity, Form};
use crate::library::{Entry, LibraryError, words};
use crate::platform::browser::download_blob;

/// From their random id, so that it is the same in each export, and people of two laptops do not collide.
fn code(person: &Entry) -> String {
    person.id.chars().rev().filter(char::is_ascii_alphanumeric).take(8).collect()
}

pub fn dialog(activity: Activity) -> impl IntoView {
    let (library, chosen) = (activity.library, RwSignal::new(Vec::<Entry>::new()));
    let recordings = move |person: &Entry| {
        let mut theirs = untrack(|| library.entries());
        theirs.retain(|entry| entry.belongs_to(person) && entry.recording().is_some_and(|facts| facts.n_samples > 0));
        theirs.sort_by(|a, b| a.created_ms.total_cmp(&b.created_ms));
        theirs
    };
    let on_submit = Callback::new(move |()| {
        let (people, goes_on) = (chosen.get_untracked(), activity.unless_cancelled());
        activity.run("Exporting", async move {
            let of_person =
                |person: &Entry| Vec::from_iter(recordings(person).into_iter().map(|entry| (code(person), entry)));
            let sessions: Vec<(String, Entry)> = people.iter().flat_map(of_person).collect();
            if sessions.is_empty() {
                return Err(LibraryError::Other("Tick at least one person.".into()));
            }
            let made = library.export_study(&sessions).await?;
            goes_on()?;
            let key = people.iter().map(|person| format!("{} is sub-{}.", person.name, code(person)));
            let done = format!("Downloaded study.zip ({}).", words::size(made.blob.size()));
            download_blob("study.zip", made.blob);
            Ok([done].into_iter().chain(key).chain(made.notes).collect())
        });
    });
    let tick = move |person: Entry| {
        let label = format!("{}, as sub-{}", person.name, code(&person));
        let change = move |event| {
            chosen.write().retain(|other| other.id != person.id);
            chosen.write().extend(event_target_checked(&event).then(|| person.clone()));
        };
        view! { <label class="check"><input type="checkbox" on:change=change />{label}</label> }
    };
    let people = untrack(|| library.people()).into_iter().filter(|person| !recordings(person).is_empty());
    let ticks = people.map(tick).collect_view();
    view! {
        <Form title="Export a study" action="Download it as BIDS" on_submit>
            <p>"All recordings of these people, under codes and with no date. Their EEG, and anything that they spelt while it was recorded, can still identify them."</p>
            <div class="stack tight">{ticks}</div>
        </Form>
    }
}
