//! What a calibration starts from: a returning user's profile, and donors.

pub(super) mod donors;

use attune_messages::Bytes;
use attune_signal::Task;
use leptos::prelude::*;
use leptos::task::spawn_local;
use web_sys::HtmlInputElement;

use super::host::{Outcome, failed};
use super::state::Returning;
use super::{Choice, Sitting};
use crate::components::{DroppedFile, ErrorNotice};
use crate::library::{Content, Entry, Judgement, LibraryError, words};
use crate::platform::router::{self, Route};

/// No profile comes near this, so a larger file is something else.
const LARGEST_PROFILE_BYTES: f64 = 200e6;

impl Sitting {
    /// Goes to the quick check of a profile in the library, as its owner.
    pub fn return_to(self, profile: &Entry) {
        let Content::Profile { task, .. } = profile.content else { return };
        let Some(owner) = profile.person.as_ref().and_then(|id| self.library.entry(id)) else { return };
        self.library.set_user(owner);
        self.choose(Choice::of(task));
        self.reset();
        self.returning.set(Some(Returning::Kept(profile.id.clone())));
        router::redirect(Route::Calibrate);
    }

    /// A whole new calibration, from no profile.
    pub fn start_afresh(self) {
        self.reset();
        self.returning.set(None);
    }

    /// The user's profiles for this task and this kind of signal, the preferred first. Reactive.
    pub(super) fn profiles_for(self, task: Task) -> Vec<Entry> {
        let suits = |entry: &Entry| {
            matches!(entry.content, Content::Profile { task: made_for, .. } if made_for == task)
                && entry.simulated == self.has_simulated_source()
        };
        self.library.profiles().into_iter().filter(suits).collect()
    }

    /// What the user chose, or else their preferred profile that fits.
    pub(super) async fn starting_point(self, task: Task) -> Option<Returning> {
        match self.returning.get_untracked()? {
            Returning::Kept(id) if untrack(|| self.library.profiles()).iter().any(|own| own.id == id) => {
                Some(Returning::Kept(id))
            }
            file @ Returning::File(..) => Some(file),
            _ => {
                let channels = untrack(|| self.receiver.source())?.channels;
                for profile in untrack(|| self.profiles_for(task)) {
                    if is_brain(&profile) && self.library.fits(&profile, &channels).await {
                        return Some(Returning::Kept(profile.id));
                    }
                }
                None
            }
        }
    }

    pub(super) async fn bytes_of(self, profile: Returning) -> Outcome<Bytes> {
        match profile {
            Returning::Kept(id) => self.library.file(&id).await.map(Bytes).map_err(failed),
            Returning::File(_, bytes) => Ok(bytes),
            Returning::Newest => Err(failed(LibraryError::Gone)),
        }
    }
}

/// A calibration builds on any other profile only if the user picks it.
fn is_brain(profile: &Entry) -> bool {
    profile.judgement != Some(Judgement::NotTheBrain)
}

/// Offers the user's profiles for the task. Those that do not fit the headset cannot be picked.
#[component]
pub fn ProfilePicker(task: Task, channels: Vec<String>) -> impl IntoView {
    const FILE: &str = "file";

    let sitting = Sitting::get();
    let profiles = Memo::new(move |_| sitting.profiles_for(task));
    let checked = RwSignal::new(Vec::<(Entry, bool)>::new());
    Effect::new(move || {
        let (all, channels) = (profiles.get(), channels.clone());
        checked.set(Vec::new());
        sitting.returning.set(Some(Returning::Newest));
        spawn_local(async move {
            let mut found = Vec::new();
            for profile in &all {
                found.push((profile.clone(), sitting.library.fits(profile, &channels).await));
            }
            if profiles.try_get_untracked() == Some(all) {
                if sitting.returning.get_untracked() == Some(Returning::Newest) {
                    let newest = found.iter().find(|(profile, fits)| *fits && is_brain(profile));
                    sitting.returning.set(newest.map(|(profile, _)| Returning::Kept(profile.id.clone())));
                }
                checked.set(found);
            }
        });
    });
    let value = Memo::new(move |_| match &*sitting.returning.read() {
        Some(Returning::Kept(id)) => id.clone(),
        Some(Returning::File(..)) => FILE.to_owned(),
        Some(Returning::Newest) | None => String::new(),
    });
    let options = move || {
        let kept = checked.get().into_iter().map(|(entry, fits)| {
            let about = if fits { words::date(entry.created_ms) } else { "not for this headset".to_owned() };
            (entry.id.clone(), format!("{} · {about}{}", entry.name, words::doubt(&entry)), fits)
        });
        let file = sitting.returning.with(|returning| match returning {
            Some(Returning::File(name, _)) => Some((FILE.to_owned(), name.clone(), true)),
            _ => None,
        });
        let option = |(id, label, fits): (String, String, bool)| view! { <option value=id.clone() disabled=!fits selected=value.get() == id>{label}</option> };
        kept.chain(file).chain([(String::new(), "The beginning".to_owned(), true)]).map(option).collect_view()
    };
    let pick = move |event| match event_target_value(&event) {
        id if id == FILE => {}
        id => sitting.returning.set((!id.is_empty()).then_some(Returning::Kept(id))),
    };
    view! {
        <div class="person-picker">
            <label class="field"><span>"Start from"</span><select on:change=pick prop:value=value>{options}</select></label>
            <OpenProfile class="button quiet" on_open=Callback::new(move |file| sitting.returning.set(Some(file))) />
        </div>
    }
}

/// A button that asks for a profile's file.
#[component]
pub fn OpenProfile(class: &'static str, on_open: Callback<Returning>) -> impl IntoView {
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
                on_open.try_run(Returning::File(file.path, Bytes(bytes)));
            }
        });
    };
    view! {
        <button class=class on:click=move |_| input.get().iter().for_each(|input| input.click())>"Open a profile"</button>
        <input type="file" accept=".attune" aria-label="Profile file" hidden node_ref=input on:change=open />
        <ErrorNotice error />
    }
}
