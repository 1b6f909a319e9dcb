//! The text that a keyboard writes, whichever way its keys are chosen: its language, its speech and its keeping.

mod typist;
mod views;

use attune_messages::live::keyboard::{Order, Transcript};
use attune_messages::live::{Reply, Request};
use attune_tasks::Pace;
use attune_tasks::p300::{COMPLETIONS, PAUSE};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use crate::app::offline::fetch_or_recall;
use crate::library::Entry;
use crate::platform::browser::{recall, remember};
use crate::platform::speech;
use crate::sitting::Sitting;
pub use typist::Typist;
pub use views::{Settings, Text, Written};

const VOCABULARY: &str = "language/english.txt";
const PREFERENCES_KEY: &str = "attune.writing";

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Preferences {
    without_language_model: bool,
    pace: Pace,
}

/// The worker holds the text; this is the page's view of it.
#[derive(Clone, Copy)]
pub struct Writing {
    sitting: Sitting,
    pub transcript: RwSignal<Transcript>,
    preferences: RwSignal<Preferences>,
    /// Whose words are learnt. `None` for a played recording, and while their earlier words could not be read.
    owner: StoredValue<Option<Entry>>,
    /// Why the language model is not all there.
    language_fault: RwSignal<Option<String>>,
    /// Why the text could not be spoken, copied or learnt from.
    fault: RwSignal<Option<String>>,
}

impl Writing {
    /// The language loads once the keyboard `is_wanted`.
    pub fn new(is_wanted: Signal<bool>) -> Self {
        let writing = Self {
            sitting: Sitting::get(),
            transcript: RwSignal::default(),
            preferences: RwSignal::new(recall(PREFERENCES_KEY).unwrap_or_default()),
            owner: StoredValue::default(),
            language_fault: RwSignal::default(),
            fault: RwSignal::default(),
        };
        speech::load_voices();
        let pace = Memo::new(move |_| writing.preferences.get().pace);
        Effect::new(move || writing.order(Order::Pace(pace.get())));
        let language = Memo::new(move |_| {
            (
                is_wanted.get() && !writing.preferences.get().without_language_model,
                writing.sitting.receiver.played().is_some(),
            )
        });
        Effect::new(move || {
            let wanted @ (is_on, is_played) = language.get();
            spawn_local(async move {
                let (order, owner, fault) = load_language(writing.sitting, is_on, is_played).await;
                if language.try_get_untracked() == Some(wanted) {
                    writing.owner.set_value(owner);
                    writing.language_fault.set(fault);
                    writing.order(order);
                }
            });
        });
        writing
    }

    pub fn hear(self, transcript: &Transcript) {
        if let Some(sentence) = &transcript.events.speech {
            self.speak(sentence);
        }
        if let Some((words, owner)) = transcript.events.own_words.clone().zip(self.owner.try_get_value().flatten()) {
            let library = self.sitting.library;
            spawn_local(async move {
                if let Err(error) = library.keep_own_words(&owner, &words).await {
                    self.fault.try_set(Some(format!("Your words could not be kept: {error}")));
                }
            });
        }
        self.transcript.try_set(transcript.clone());
    }

    /// What the key of this name shows. While it is ringed as just chosen, it keeps its word.
    pub fn label(self, name: &'static str, is_ringed: impl Fn() -> bool + Send + Sync + 'static) -> Signal<String> {
        let label = Memo::new(move |before: Option<&String>| {
            let transcript = self.transcript.read();
            match (before.filter(|_| is_ringed()), COMPLETIONS.iter().position(|completion| *completion == name)) {
                (Some(before), _) => before.clone(),
                (_, Some(place)) => transcript.completions.get(place).cloned().unwrap_or_default(),
                _ if name == PAUSE && transcript.is_paused => "resume".to_owned(),
                _ => name.to_owned(),
            }
        });
        label.into()
    }

    fn order(self, order: Order) {
        let reply = self.sitting.worker.call(Request::Keyboard(order));
        spawn_local(async move {
            match reply.await {
                Ok(Reply::Transcript(transcript)) => self.hear(&transcript),
                Ok(_) => {}
                Err(error) => drop(self.language_fault.try_set(Some(error.to_string()))),
            }
        });
    }

    fn prefer(self, change: impl FnOnce(&mut Preferences)) {
        self.preferences.update(change);
        remember(PREFERENCES_KEY, &self.preferences.get_untracked());
    }

    fn speak(self, text: &str) {
        self.fault.try_set(speech::say(text).err());
    }
}

/// The order that sets the language, whose words it holds, and what it lacks.
async fn load_language(sitting: Sitting, is_on: bool, is_played: bool) -> (Order, Option<Entry>, Option<String>) {
    let without = |fault| (Order::Language { vocabulary: None, own_words: String::new() }, None, fault);
    if !is_on {
        return without(None);
    }
    let owner = Some(untrack(|| sitting.library.user())).filter(|_| !is_played);
    let vocabulary = match fetch_or_recall(VOCABULARY).await {
        Ok(bytes) => Some(String::from_utf8_lossy(&bytes).into_owned()),
        Err(reason) => {
            return without(Some(format!("Words are not predicted, as their list could not be fetched: {reason}")));
        }
    };
    let own_words = match &owner {
        Some(owner) => sitting.library.own_words(owner).await,
        None => Ok(String::new()),
    };
    match own_words {
        Ok(own_words) => (Order::Language { vocabulary, own_words }, owner, None),
        Err(error) => {
            let fault = format!("Your own words could not be read, so no new ones are kept: {error}");
            (Order::Language { vocabulary, own_words: String::new() }, None, Some(fault))
        }
    }
}
