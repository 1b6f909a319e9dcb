//! The page's copy of the text, kept in step with the worker and the library.

use attune_messages::session::keyboard::{Order, Transcript};
use attune_messages::session::{Reply, Request};
use attune_tasks::Pace;
use attune_tasks::p300::{COMPLETIONS, PAUSE};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use crate::library::Entry;
use crate::platform::browser::recall;
use crate::platform::offline::fetch_or_recall;
use crate::platform::speech;
use crate::sitting::Sitting;
use crate::sitting::outputs::say;

const VOCABULARY: &str = "language/english.txt";
pub(super) const DRAFT_NOTE: &str = "Draft";
const PREFERENCES_NOTE: &str = "How to write";
/// Where earlier releases kept the preferences of the whole device.
const PREFERENCES_KEY: &str = "attune.writing";

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Preferences {
    pub without_language_model: bool,
    pub pace: Pace,
}

/// The worker holds the text; this is the page's view of it, and keeps it in the library.
#[derive(Clone, Copy)]
pub struct Writing {
    sitting: Sitting,
    pub transcript: RwSignal<Transcript>,
    pub(super) preferences: Memo<Preferences>,
    /// Whose text it is.
    writer: StoredValue<Entry>,
    /// Their draft as the library has it. `None` while the worker's text is another, such as a played recording's.
    kept: StoredValue<Option<String>>,
    /// Whose words are learnt. `None` for a played recording, and while their earlier words could not be read.
    owner: StoredValue<Option<Entry>>,
    /// Why the language model is not all there.
    pub(super) language_fault: RwSignal<Option<String>>,
    /// Why the text could not be kept, spoken, copied or learnt from.
    pub(super) fault: RwSignal<Option<String>>,
}

impl Writing {
    /// The language loads once the keyboard `is_wanted`.
    pub fn new(is_wanted: Signal<bool>) -> Self {
        let sitting = Sitting::get();
        let preferences = move |_: Option<&Preferences>| {
            let own = serde_json::from_str(&sitting.library.note(PREFERENCES_NOTE)).ok();
            own.or_else(|| recall(PREFERENCES_KEY)).unwrap_or_default()
        };
        let writing = Self {
            sitting,
            transcript: RwSignal::default(),
            preferences: Memo::new(preferences),
            writer: StoredValue::new(untrack(|| sitting.library.user())),
            kept: StoredValue::default(),
            owner: StoredValue::default(),
            language_fault: RwSignal::default(),
            fault: RwSignal::default(),
        };
        speech::load_voices();
        writing.follow_draft();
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
        if self.kept.try_get_value().flatten().is_some_and(|kept| kept != transcript.draft) {
            self.kept.set_value(Some(transcript.draft.clone()));
            self.keep(DRAFT_NOTE, transcript.draft.clone());
        }
        self.transcript.try_set(transcript.clone());
    }

    /// Gives the worker the writer's draft, at first and whenever another tab has changed it between runs.
    fn follow_draft(self) {
        let Sitting { library, receiver, running, .. } = self.sitting;
        let draft = Memo::new(move |_| {
            let is_theirs = library.user().id == self.writer.read_value().id && receiver.played().is_none();
            is_theirs.then(|| library.note(DRAFT_NOTE))
        });
        let resume = move |text: String| {
            self.kept.set_value(None);
            let reply = self.sitting.worker.call(Request::Keyboard(Order::Resume(text.clone())));
            spawn_local(async move {
                // If the worker is gone, the next order says so.
                if let Ok(Reply::Transcript(transcript)) = reply.await
                    && draft.try_get_untracked().flatten().as_ref() == Some(&text)
                {
                    self.kept.set_value(Some(text));
                    self.hear(&transcript);
                }
            });
        };
        // A run that starts by itself must find the draft there already.
        draft.get_untracked().into_iter().for_each(resume);
        let follow = move |(draft, is_running): &(Option<String>, bool), _: Option<&_>, _| match draft {
            None => self.kept.set_value(None),
            Some(text) if !is_running && self.kept.read_value().as_ref() != Some(text) => resume(text.clone()),
            Some(_) => {}
        };
        Effect::watch(move || (draft.get(), running.get()), follow, false);
    }

    fn keep(self, note: &str, text: String) {
        let keeping = self.sitting.library.keep_note(&self.writer.read_value(), note, text);
        spawn_local(async move {
            if let Err(error) = keeping.await {
                self.fault.try_set(Some(format!("This could not be kept in your library: {error}")));
            }
        });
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

    pub(super) fn order(self, order: Order) {
        let reply = self.sitting.worker.call(Request::Keyboard(order));
        spawn_local(async move {
            match reply.await {
                Ok(Reply::Transcript(transcript)) => self.hear(&transcript),
                Ok(_) => {}
                Err(error) => drop(self.language_fault.try_set(Some(error.to_string()))),
            }
        });
    }

    pub(super) fn prefer(self, change: impl FnOnce(&mut Preferences)) {
        let mut preferences = self.preferences.get_untracked();
        change(&mut preferences);
        self.keep(PREFERENCES_NOTE, serde_json::to_string(&preferences).unwrap_or_default());
    }

    pub(super) fn speak(self, text: &str) {
        self.fault.try_set(say(self.sitting.library, text).err());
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
