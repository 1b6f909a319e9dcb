//! One person's talking, from run to run of a page.

use attune_messages::session::keyboard::Transcript;
use attune_talk::{Phrases, Talker, Utterance, View, of_words, usual};
use attune_tasks::board::read_words;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::source::boards_of;
use super::writing::Writing;
use crate::library::settings::Routine;
use crate::sitting::alarm::Said;
use crate::sitting::{Pause, Sitting, voice};

const KEPT_PHRASES: usize = 6;
/// Where nothing can be spoken, a choice is heard as this.
const UNSPOKEN_HZ: f64 = 660.0;

#[derive(Clone, Copy)]
pub struct Talk {
    pub(super) sitting: Sitting,
    pub(super) talker: RwSignal<Talker>,
    pub view: Memo<View>,
    pub writing: Writing,
    /// The newest first.
    pub(super) said: RwSignal<Vec<Said>>,
    /// The place of the tile that was chosen last, while it is still shown.
    pub(super) chosen: RwSignal<Option<usize>>,
    /// Whether this way of selecting can carry a keyboard.
    pub(super) has_keyboard: Signal<bool>,
    pub(super) starts_at_keyboard: RwSignal<bool>,
    /// The words of the board as they are being typed.
    pub(super) typed: RwSignal<Option<String>>,
    is_loaded: RwSignal<bool>,
    /// Why the boards are not the user's own, or why nothing was spoken.
    pub(super) fault: RwSignal<Option<String>>,
}

impl Talk {
    /// With `own_keys` the page holds the keyboard, and without them the session does.
    pub fn new(
        own_keys: Option<&'static [&'static str]>,
        has_keyboard: Signal<bool>,
        starts_at_keyboard: bool,
    ) -> Self {
        let (sitting, talker) = (Sitting::get(), RwSignal::new(Talker::default()));
        let routine = untrack(|| sitting.is_continuing.get().then(|| sitting.library.setting::<Routine>()));
        let view = Memo::new(move |_| talker.read().view());
        let starts_at_keyboard = RwSignal::new(routine.map_or(starts_at_keyboard, |it| it.starts_at_keyboard));
        let writes = Memo::new(move |before: Option<&bool>| {
            before == Some(&true) || starts_at_keyboard.get() || *view.read() == View::Keyboard
        });
        let talk = Self {
            sitting,
            talker,
            view,
            writing: Writing::new(writes.into(), own_keys),
            said: RwSignal::default(),
            chosen: RwSignal::default(),
            has_keyboard,
            starts_at_keyboard,
            typed: RwSignal::default(),
            is_loaded: RwSignal::default(),
            fault: RwSignal::default(),
        };
        talk.follow_boards();
        // After a pause that was not theirs, the user is back where they were.
        Effect::new(move || {
            let (at_keyboard, is_final) = (starts_at_keyboard.get(), matches!(sitting.pause.get(), Some(Pause::Final)));
            if !sitting.running.get() && (is_final || sitting.pause.read().is_none()) {
                talker.write().start_over(at_keyboard);
            }
        });
        talk
    }

    /// Reactive.
    pub fn is_ready(self) -> bool {
        self.is_loaded.get() && (self.starts_at_keyboard.get() || self.typed_words().is_none_or(|words| words.is_ok()))
    }

    /// Reactive.
    pub(super) fn typed_words(self) -> Option<Result<Vec<String>, String>> {
        self.typed.read().as_ref().map(|text| read_words(text.lines()))
    }

    pub fn is_writing(self) -> bool {
        *self.view.read_untracked() == View::Keyboard
    }

    /// As its tile has it, if one is shown.
    pub fn label(self, command: &str) -> Option<String> {
        self.view
            .read_untracked()
            .offers()
            .iter()
            .find(|offer| offer.command == command)
            .map(|offer| offer.label.clone())
    }

    /// The tile in this place.
    pub(super) fn choose(self, place: usize) {
        let before = self.view.get_untracked();
        match self.talker.try_update(|talker| talker.choose(place)).flatten() {
            Some(Utterance::Phrase(phrase)) => self.say(phrase),
            Some(Utterance::Call(phrase)) => {
                self.sitting.alarm.call.set(Some(Said::now(phrase.clone())));
                self.say(phrase);
            }
            Some(Utterance::Question(question)) => self.speak(&question),
            None => {}
        }
        self.chosen.set((*self.view.read_untracked() == before).then_some(place));
    }

    /// A keyboard's text after a selection.
    pub(super) fn read(self, transcript: &Transcript) {
        transcript.events.speech.iter().filter(|text| !text.is_empty()).for_each(|text| self.say(text.clone()));
        transcript.events.exit.into_iter().for_each(|exit| self.talker.write().leave_keyboard(exit));
        self.chosen.set(None);
    }

    fn say(self, phrase: String) {
        self.speak(&phrase);
        self.said.update(|said| {
            said.insert(0, Said::now(phrase));
            said.truncate(KEPT_PHRASES);
        });
    }

    fn speak(self, text: &str) {
        let fault = voice::say(self.sitting.library, text).err();
        fault.iter().for_each(|_| self.sitting.alarm.ring(UNSPOKEN_HZ));
        self.fault.set(fault);
    }

    /// Loads them at first, and anew between runs whenever they have changed.
    fn follow_boards(self) {
        let Sitting { library, link, running, .. } = self.sitting;
        let wanted = Memo::new(move |before: Option<&Option<_>>| match before {
            Some(before) if running.get() => Option::clone(before),
            _ => (running.track(), library.catalogue()).1.map(|_| {
                let words = link.preset.with(|preset| preset.board.clone()).or_else(|| self.typed_words()?.ok());
                let entry = library.board_entry().filter(|_| words.is_none());
                (words, entry, Phrases::of(&voice::tag(library)), self.has_keyboard.get())
            }),
        });
        Effect::new(move || {
            let Some(loading) = wanted.get() else { return };
            self.is_loaded.set(false);
            spawn_local(async move {
                let (words, entry, phrases, has_keyboard) = &loading;
                let boards = match words {
                    Some(words) => Ok(of_words(words, *phrases)),
                    None => boards_of(library, entry.as_ref(), *phrases).await,
                };
                if wanted.try_get_untracked().flatten().as_ref() == Some(&loading) {
                    // Someone whose boards are damaged can still call for help.
                    self.fault.set(boards.as_ref().err().cloned());
                    let mut talker = Talker::new(boards.unwrap_or_else(|_| usual(*phrases)), *phrases, *has_keyboard);
                    talker.start_over(self.starts_at_keyboard.get_untracked());
                    self.talker.set(talker);
                    self.is_loaded.set(true);
                }
            });
        });
    }
}
