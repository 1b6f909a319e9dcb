//! The page's copy of the text, kept in step with the worker and the library.

use attune_language::{LANGUAGES, Language};
use attune_messages::session::keyboard::{Order, Transcript};
use attune_messages::session::{Reply, Request};
use attune_talk::{Keyboard, Phrases};
use attune_tasks::Pace;
use attune_tasks::p300::COMPLETIONS;
use futures::FutureExt;
use futures::future::{LocalBoxFuture, ready};
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde::{Deserialize, Serialize};

use crate::library::Entry;
use crate::library::settings::OwnLanguage;
use crate::platform::browser::recall;
use crate::platform::offline::fetch_or_recall;
use crate::platform::speech;
use crate::platform::worker::WorkerError;
use crate::sitting::{Sitting, voice};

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

/// A keyboard holds the text; this is the page's view of it, and keeps it in the library.
#[derive(Clone, Copy)]
pub struct Writing {
    sitting: Sitting,
    /// `None` where the session has the keyboard.
    keyboard: StoredValue<Option<Keyboard>>,
    phrases: Memo<Phrases>,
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
    pub fn new(is_wanted: Signal<bool>, own_keys: Option<&[&str]>) -> Self {
        let sitting = Sitting::get();
        let preferences = move |_: Option<&Preferences>| {
            let own = serde_json::from_str(&sitting.library.note(PREFERENCES_NOTE)).ok();
            own.or_else(|| recall(PREFERENCES_KEY)).unwrap_or_default()
        };
        let writing = Self {
            sitting,
            keyboard: StoredValue::new(own_keys.map(Keyboard::new)),
            phrases: Memo::new(move |_| Phrases::of(&voice::tag(sitting.library))),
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
        let lexicon = Memo::new(move |_| match voice::shipped(sitting.library) {
            Some(language) => Lexicon::Shipped(language),
            None => Lexicon::Pasted(sitting.library.setting()),
        });
        Effect::new(move || writing.order(Order::Letters(lexicon.read().letters())));
        let language = Memo::new(move |_| {
            let is_on = is_wanted.get() && !writing.preferences.get().without_language_model;
            (is_on.then(|| lexicon.get()), writing.sitting.receiver.played().is_some())
        });
        Effect::new(move || {
            let wanted = language.get();
            spawn_local(async move {
                let (order, owner, fault) = load_language(writing.sitting, wanted.0.clone(), wanted.1).await;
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

    /// Gives the keyboard the writer's draft, at first and whenever another tab has changed it between runs.
    fn follow_draft(self) {
        let Sitting { library, receiver, running, .. } = self.sitting;
        let draft = Memo::new(move |_| {
            let is_theirs = library.user().id == self.writer.read_value().id && receiver.played().is_none();
            is_theirs.then(|| library.note(DRAFT_NOTE))
        });
        let resume = move |text: String| {
            self.kept.set_value(None);
            let reply = self.send(Order::Resume(text.clone()));
            spawn_local(async move {
                // If the worker is gone, the next order says so.
                if let Ok(transcript) = reply.await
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

    /// What the key in this place shows. `english` is its name until the keyboard has told another. Reactive.
    pub fn label(self, english: &str, place: usize) -> String {
        let transcript = self.transcript.read();
        let name = transcript.keys.get(place).map_or(english, String::as_str);
        match COMPLETIONS.iter().position(|completion| *completion == name) {
            Some(rank) => transcript.completions.get(rank).cloned().unwrap_or_default(),
            None => self.phrases.get().get(name).to_owned(),
        }
    }

    /// The same, but while it is ringed as just chosen, it keeps its word.
    pub fn held_label(
        self,
        english: &'static str,
        place: usize,
        is_ringed: impl Fn() -> bool + Send + Sync + 'static,
    ) -> Signal<String> {
        let label = move |before: Option<&String>| {
            let now = self.label(english, place);
            before.filter(|_| is_ringed()).cloned().unwrap_or(now)
        };
        Memo::new(label).into()
    }

    /// On the page's own keyboard.
    pub fn press(self, place: usize) -> Transcript {
        let transcript = self.send(Order::Press(place)).now_or_never().and_then(Result::ok).unwrap_or_default();
        self.hear(&transcript);
        transcript
    }

    pub fn pace(self) -> Pace {
        self.preferences.get().pace
    }

    pub fn set_pace(self, pace: Pace) {
        self.prefer(|preferences| preferences.pace = pace);
    }

    /// It is sent at once, and so in order.
    fn send(self, order: Order) -> LocalBoxFuture<'static, Result<Transcript, String>> {
        if let Some(keyboard) = self.keyboard.write_value().as_mut() {
            return ready(keyboard.obey(order).map(|()| keyboard.transcript()).map_err(|error| error.to_string()))
                .boxed_local();
        }
        let read = |reply| match reply {
            Ok(Reply::Transcript(transcript)) => Ok(*transcript),
            Ok(_) => Err("The worker answered out of turn.".to_owned()),
            Err(error) => Err(WorkerError::to_string(&error)),
        };
        self.sitting.worker.call(Request::Keyboard(order)).map(read).boxed_local()
    }

    pub(super) fn order(self, order: Order) {
        let reply = self.send(order);
        spawn_local(async move {
            match reply.await {
                Ok(transcript) => self.hear(&transcript),
                Err(error) => drop(self.language_fault.try_set(Some(error))),
            }
        });
    }

    pub(super) fn prefer(self, change: impl FnOnce(&mut Preferences)) {
        let mut preferences = self.preferences.get_untracked();
        change(&mut preferences);
        self.keep(PREFERENCES_NOTE, serde_json::to_string(&preferences).unwrap_or_default());
    }

    pub(super) fn speak(self, text: &str) {
        self.fault.try_set(voice::say(self.sitting.library, text).err());
    }
}

#[derive(Clone, PartialEq)]
enum Lexicon {
    Shipped(&'static Language),
    Pasted(OwnLanguage),
}

impl Lexicon {
    fn letters(&self) -> String {
        match self {
            Self::Shipped(language) => language.letters(),
            // Its note may have been deleted.
            Self::Pasted(own) if own.letters.is_empty() => LANGUAGES[0].letters(),
            Self::Pasted(own) => own.letters.clone(),
        }
    }

    async fn vocabulary(self) -> Result<String, String> {
        match self {
            Self::Shipped(language) => Ok(String::from_utf8_lossy(&fetch_or_recall(language.path).await?).into_owned()),
            Self::Pasted(own) => Ok(own.vocabulary),
        }
    }
}

/// The order that sets the language, whose words it holds, and what it lacks. With no `lexicon`, nothing is predicted.
async fn load_language(
    sitting: Sitting,
    lexicon: Option<Lexicon>,
    is_played: bool,
) -> (Order, Option<Entry>, Option<String>) {
    let without = |fault| (Order::Language { vocabulary: None, own_words: String::new() }, None, fault);
    let Some(lexicon) = lexicon else { return without(None) };
    let owner = Some(untrack(|| sitting.library.user())).filter(|_| !is_played);
    let vocabulary = match lexicon.vocabulary().await {
        Ok(vocabulary) => Some(vocabulary),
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
