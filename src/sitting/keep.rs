//! What a calibration leaves in the library, and how a later one starts from it.

use attune_messages::Bytes;
use attune_messages::live::journal::Journal;
use attune_signal::Task;
use attune_tasks::Words;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::HtmlInputElement;

use super::{Choice, Sitting};
use crate::app::router::{self, Route};
use crate::components::{DroppedFile, ErrorNotice, Glyph, Icon, Notice, Tone, counted};
use crate::library::{Content, Entry, words};
use crate::platform::browser::download;

/// No profile comes near this, so a larger file is something else.
const LARGEST_PROFILE_BYTES: f64 = 200e6;

/// The profile that a returning user starts from.
#[derive(Clone, Debug, PartialEq)]
pub enum Returning {
    /// The id of its entry.
    Kept(String),
    File(String, Bytes),
}

impl Sitting {
    /// Puts the profile in the library, in place of an earlier one of this calibration.
    pub(super) async fn save(self, task: Task) {
        let saved = async {
            let bytes = self.profile().await.map_err(|error| error.to_string())?;
            let name = format!("{} profile", attune_tasks::of(task).words().activity);
            self.library.save_profile(&name, bytes).await.map(drop).map_err(|error| error.to_string())
        };
        self.saved.set(Some(saved.await));
    }

    /// Goes to the quick check of a profile in the library.
    pub fn return_to(self, profile: &Entry) {
        let Content::Profile { task, .. } = profile.content else { return };
        if let Some(owner) = profile.person.as_ref().and_then(|id| self.library.entry(id)) {
            self.library.set_user(owner);
        }
        self.choose(Choice::of(task));
        self.reset();
        self.returning.set(Some(Returning::Kept(profile.id.clone())));
        router::redirect(Route::Calibrate);
    }
}

#[component]
pub fn Keep(task: Task) -> impl IntoView {
    let (sitting, error) = (Sitting::get(), RwSignal::new(None));
    let offer = move |_| {
        spawn_local(async move {
            let profile = sitting.profile().await;
            if let Ok(bytes) = &profile {
                let simulated = if sitting.is_simulated() { "simulated-" } else { "" };
                download(&format!("{simulated}{task}.attune"), "application/octet-stream", bytes);
            }
            error.try_set(profile.err().map(|error| error.to_string()));
        });
    };
    let is_saved = move || matches!(*sitting.saved.read(), Some(Ok(())));
    let failure = Signal::derive(move || error.get().or_else(|| sitting.saved.get()?.err()));
    view! {
        <section class="card">
            <h2>"Keep it"</h2>
            <p class="muted">"With your profile, next time takes only a quick check. It holds your trials, so share it with care."</p>
            <Show when=is_saved>
                <Notice tone=Tone::Good>"Saved in "<a href=Route::Library.href()>"your library"</a>", on this device."</Notice>
            </Show>
            <ErrorNotice error=failure />
            <div class="row">
                <button class="button" hidden=is_saved on:click=move |_| spawn_local(sitting.save(task))>
                    <Icon glyph=Glyph::Folder />"Save to the library"
                </button>
                <button class="button" on:click=offer><Icon glyph=Glyph::Download />"Download the profile"</button>
            </div>
        </section>
    }
}

/// Offers the user's profiles that suit the task, the newest by default.
#[component]
pub fn ProfilePicker(task: Task) -> impl IntoView {
    const FILE: &str = "file";

    let sitting = Sitting::get();
    let profiles = Memo::new(move |_| {
        let suits = |entry: &Entry| {
            matches!(entry.content, Content::Profile { task: made_for, .. } if made_for == task)
                && entry.simulated == sitting.has_simulated_source()
        };
        sitting.library.profiles().into_iter().filter(suits).collect::<Vec<_>>()
    });
    Effect::new(move || {
        let all: Vec<Returning> = profiles.get().into_iter().map(|entry| Returning::Kept(entry.id)).collect();
        let current = sitting.returning.get_untracked().filter(|current| all.contains(current));
        sitting.returning.set(current.or(all.into_iter().next()));
    });
    let value = Memo::new(move |_| match &*sitting.returning.read() {
        Some(Returning::Kept(id)) => id.clone(),
        Some(Returning::File(..)) => FILE.to_owned(),
        None => String::new(),
    });
    let options = move || {
        let kept = profiles
            .get()
            .into_iter()
            .map(|entry| (entry.id.clone(), format!("{} · {}", entry.name, words::date(entry.created_ms))));
        let file = sitting.returning.with(|returning| match returning {
            Some(Returning::File(name, _)) => Some((FILE.to_owned(), name.clone())),
            _ => None,
        });
        let option = |(id, label): (String, String)| view! { <option value=id.clone() selected=value.get() == id>{label}</option> };
        kept.chain(file).chain([(String::new(), "The beginning".to_owned())]).map(option).collect_view()
    };
    let pick = move |event| match event_target_value(&event) {
        id if id == FILE => {}
        id => sitting.returning.set((!id.is_empty()).then_some(Returning::Kept(id))),
    };
    view! {
        <div class="person-picker">
            <label class="field"><span>"Start from"</span><select on:change=pick prop:value=value>{options}</select></label>
            <OpenProfile class="button quiet" on_open=Callback::new(move |(name, bytes)| sitting.returning.set(Some(Returning::File(name, bytes)))) />
        </div>
    }
}

/// A button that asks for a profile's file, and hands over its name and contents.
#[component]
pub fn OpenProfile(class: &'static str, on_open: Callback<(String, Bytes)>) -> impl IntoView {
    let error = RwSignal::new(None);
    let input = NodeRef::<leptos::html::Input>::new();
    let open = move |event| {
        let input = event_target::<HtmlInputElement>(&event);
        let Some(file) = input.files().and_then(|files| files.get(0)) else { return };
        input.set_value("");
        let file = DroppedFile { path: file.name(), file };
        spawn_local(async move {
            let bytes = match file.file.size() > LARGEST_PROFILE_BYTES {
                true => Err(format!("{} is too large to be a profile; choose an .attune file.", file.path)),
                false => file.bytes().await,
            };
            error.try_set(bytes.as_ref().err().cloned());
            if let Ok(bytes) = bytes {
                on_open.try_run((file.path, Bytes(bytes)));
            }
        });
    };
    view! {
        <button class=class on:click=move |_| input.get().iter().for_each(|input| input.click())>"Open a profile"</button>
        <input type="file" accept=".attune" aria-label="Profile file" hidden node_ref=input on:change=open />
        <ErrorNotice error />
    }
}

/// Offers to resume a calibration that a reload, a crash or the user broke off.
#[component]
pub fn Unfinished() -> impl IntoView {
    let sitting = Sitting::get();
    let library = sitting.library;
    let found = RwSignal::new(None::<Result<Journal, String>>);
    let id = Memo::new(move |_| library.journal().map(|entry| entry.id));
    Effect::new(move || {
        found.set(None);
        if id.read().is_some() {
            spawn_local(async move {
                let pages = library.read_journal().await.map_err(|error| error.to_string());
                let journal = pages.and_then(|pages| Journal::from_entries(&pages).map_err(|error| error.to_string()));
                found.try_set(Some(journal));
            });
        }
    });
    let resume = move |_| {
        if let Some(Ok(journal)) = found.get_untracked() {
            sitting.resume(journal);
            router::navigate(Route::Calibrate);
        }
    };
    move || {
        let (words, can_resume) = match found.read().as_ref().filter(|_| id.read().is_some())? {
            Ok(journal) => {
                let Words { activity: task, lesson: unit, .. } = attune_tasks::of(journal.recipe.task).words();
                let can_resume = sitting.can_resume(journal);
                let next = if can_resume { "" } else { " Connect the same headset to go on." };
                (format!("{task}: {} kept.{next}", counted(journal.lessons.len(), unit)), can_resume)
            }
            Err(error) => (error.clone(), false),
        };
        Some(view! {
            <Notice title="You have an unfinished calibration">
                <p>{words}</p>
                <div class="row">
                    <button class="button primary small" hidden=!can_resume on:click=resume>"Take it up again"</button>
                    <button class="button small" on:click=move |_| sitting.discard()>"Discard it"</button>
                </div>
            </Notice>
        })
    }
}
