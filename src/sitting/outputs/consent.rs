//! What one person has allowed to hear their text.

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::ErrorNotice;
use crate::library::Library;
use crate::platform::speech;

#[derive(Clone, Copy)]
pub struct Consent {
    /// Of the note that holds it.
    name: &'static str,
    label: &'static str,
}

impl Consent {
    pub const OTHER_TABS: Self =
        Self { name: "Spelt text goes to other tabs", label: "Let every other tab of this site hear what I spell" };
    pub const SYSTEM_VOICE: Self = Self {
        name: "The system's voice may speak",
        label: "Speak with the system's voice, which may send the words over the network",
    };

    /// By the present user. Reactive.
    pub fn is_given(self, library: Library) -> bool {
        !library.note(self.name).is_empty()
    }
}

#[component]
pub fn ConsentBox(consent: Consent) -> impl IntoView {
    let (library, error) = (Library::get(), RwSignal::new(None::<String>));
    let change = move |event| {
        let answer = if event_target_checked(&event) { "yes" } else { "" };
        let keeping = library.keep_note(&untrack(|| library.user()), consent.name, answer.to_owned());
        spawn_local(async move {
            error.try_set(keeping.await.err().map(|reason| format!("Your choice could not be kept: {reason}")));
        });
    };
    view! {
        <label class="check">
            <input type="checkbox" prop:checked=move || consent.is_given(library) on:change=change />
            {consent.label}
        </label>
        <ErrorNotice error />
    }
}

/// Nothing, where a voice is known to stay on the device.
#[component]
pub fn VoiceConsent() -> impl IntoView {
    speech::may_use_network().then(|| view! { <ConsentBox consent=Consent::SYSTEM_VOICE /> })
}
