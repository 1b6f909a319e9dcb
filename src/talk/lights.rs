//! Talking by lights: the session selects among tiles that flash or flicker.

use attune_messages::session::{Event, Mode};
use attune_talk::View;
use attune_tasks::Intent;
use attune_tasks::board::Surface;
use leptos::prelude::*;

use super::settings::TalkSettings;
use super::state::Talk;
use super::tiles::{self, Spoken, tile};
use super::writing::{Remarks, Typist, Writing};
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::usage::Usage;
use crate::sitting::{captions, voice};

/// The presenter's key for each tile.
const PRESENTER_KEYS: &str = "123456789abcde";

/// A task's use, given the parts in which the tasks differ.
pub struct Lights {
    talk: Talk,
    typist: Typist,
    keyboard: std::sync::Arc<dyn Fn(Writing) -> AnyView + Send + Sync>,
    /// Further settings of writing.
    pub settings: fn(Writing) -> AnyView,
    /// Beside the stage.
    pub feedback: Option<Box<dyn Fn() -> AnyView>>,
    /// What a played recording shows, if that cannot be the keyboard.
    pub replayed: Option<Box<dyn Fn() -> AnyView>>,
}

impl Lights {
    pub fn new(
        talk: Talk,
        presenter: Presenter,
        keyboard: impl Fn(Writing) -> AnyView + Send + Sync + 'static,
    ) -> Self {
        let (typist, keyboard) = (Typist::new(presenter, talk.writing.transcript), std::sync::Arc::new(keyboard));
        Self { talk, typist, keyboard, settings: |_| ().into_any(), feedback: None, replayed: None }
    }

    /// A recording holds the responses to its own stimuli.
    fn is_replay(&self) -> bool {
        untrack(|| self.talk.sitting.receiver.played()).is_some()
    }
}

impl Usage for Lights {
    fn hear(&self, event: &Event) {
        let (talk, before) = (self.talk, self.talk.view.get_untracked());
        match event {
            Event::Transcript(transcript) => talk.writing.hear(transcript),
            _ if self.is_replay() => return,
            Event::Selected(Some(place)) => talk.choose(*place),
            Event::Selected(None) => talk.talker.write().pass(),
            _ => return,
        }
        if let Event::Transcript(transcript) = event {
            talk.read(transcript);
            self.typist.hear(transcript);
        }
        if *talk.view.read_untracked() != before {
            talk.sitting.lay_out(talk.view.read_untracked().surface());
        }
    }

    fn is_ready(&self) -> bool {
        self.talk.is_ready()
    }

    fn mode(&self) -> Mode {
        Mode::Selecting(if self.is_replay() { Surface::Calibrated } else { self.talk.view.read_untracked().surface() })
    }

    fn talks(&self) -> bool {
        true
    }

    fn spells(&self) -> bool {
        if self.is_replay() { self.replayed.is_none() } else { self.talk.is_writing() }
    }

    fn label(&self, command: &str) -> String {
        self.talk.label(command).unwrap_or_else(|| captions::name(command, voice::phrases(self.talk.sitting.library)))
    }

    fn stage(&self) -> Option<AnyView> {
        if let Some(replayed) = self.replayed.as_ref().filter(|_| self.is_replay()) {
            return Some(replayed());
        }
        let (talk, keyboard, columns) = (self.talk, self.keyboard.clone(), tiles::columns(self.talk));
        let screen = talk.sitting.screen;
        let draw = move |place: usize, label, picture| {
            let glow = move || {
                screen.glow.with(|glow| glow.get(place).copied()).unwrap_or_else(|| screen.is_lit(place).into())
            };
            let classes = move || match screen.cue.read().is_some() && talk.chosen.get() == Some(place) {
                true => "cued",
                false if screen.is_lit(place) => "lit",
                false => "",
            };
            tile(label, picture, Some(Signal::derive(glow)), Signal::derive(move || classes().into()), String::new())
        };
        Some(tiles::scene(talk, move |view| match view {
            View::Keyboard => keyboard(talk.writing),
            view => tiles::grid(talk, view, columns, draw),
        }))
    }

    fn feedback(&self) -> Option<AnyView> {
        let (talk, own) = (self.talk, self.feedback.as_ref().map(|feedback| feedback()));
        Some(view! { <Show when=move || *talk.view.read() == View::Keyboard><Remarks writing=talk.writing /></Show>{own}<Spoken talk /> }.into_any())
    }

    fn at_rest(&self) -> Option<AnyView> {
        let (talk, settings) = (self.talk, self.settings);
        let replays_keys = self.replayed.is_none();
        let is_shown = move || replays_keys || talk.sitting.receiver.played().is_none();
        Some(view! { <Show when=is_shown><TalkSettings talk writing_settings=settings /></Show> }.into_any())
    }

    fn presenter(&self, presenter: Presenter) -> AnyView {
        let (view, typist) = (self.talk.view, self.typist);
        let wish = |(key, label, intent): (char, _, _)| Wish {
            key: key.into(),
            cap: key.to_ascii_uppercase().into(),
            label,
            intent,
        };
        let controls = move || match view.get() {
            View::Keyboard => untrack(|| typist.view().into_any()),
            view => {
                let tiles = PRESENTER_KEYS.chars().zip(view.offers()).enumerate();
                let wishes = tiles.map(|(place, (key, offer))| (key, offer.label.clone(), Intent::Attend(place)));
                untrack(|| {
                    presenter.buttons(wishes.chain([('0', "Look away".to_owned(), Intent::Rest)]).map(wish).collect())
                })
            }
        };
        controls.into_any()
    }
}
