//! The simulated person at a keyboard: they spell what the presenter types, and take a completion that fits.

use attune_language::capitals;
use attune_messages::session::keyboard::Transcript;
use attune_tasks::Intent;
use attune_tasks::p300::{COMPLETIONS, DELETE, PAUSE, SPACE, SPEAK};
use leptos::prelude::*;

use crate::sitting::presenter::{Presenter, listen};

#[derive(Clone, Copy)]
pub struct Typist {
    presenter: Presenter,
    transcript: RwSignal<Transcript>,
    /// The names of the keys still to come.
    wishes: RwSignal<Vec<String>>,
    /// The key being watched, and how many wishes it meets.
    gaze: StoredValue<Option<(usize, usize)>>,
}

impl Typist {
    pub fn new(presenter: Presenter, transcript: RwSignal<Transcript>) -> Self {
        Self { presenter, transcript, wishes: RwSignal::default(), gaze: StoredValue::default() }
    }

    pub fn hear(self, transcript: &Transcript) {
        if transcript.events.has_moved_on {
            let n_met = self.gaze.write_value().take().map_or(0, |(_, n_met)| n_met);
            self.wishes.update(|wishes| drop(wishes.drain(..n_met)));
        }
        // The presenter has moved on with each command, which a completion gives several of.
        if transcript.events.has_moved_on || !transcript.events.strokes.is_empty() {
            self.look();
        }
    }

    pub fn view(self) -> impl IntoView {
        self.look_away();
        let wish = move |key: &str| {
            let name = match key {
                " " => SPACE.to_owned(),
                "Backspace" => DELETE.to_owned(),
                "Enter" if !is_on_a_button() => SPEAK.to_owned(),
                key if key.chars().count() == 1 => capitals(key, ""),
                key => key.to_owned(),
            };
            if !self.transcript.with_untracked(|now| now.keys.contains(&name) || now.hidden_keys.contains(&name)) {
                return false;
            }
            self.wishes.write().push(name);
            // A word is only known to have a completion once all of it is wished for.
            self.gaze.update_value(|gaze| *gaze = self.next_key().filter(|(_, n_met)| *n_met > 1).or(*gaze));
            self.look();
            true
        };
        listen(wish);
        let status = move || match self.wishes.read().join(" ") {
            word if word.is_empty() => "Looking away. Type a word, and they spell it.".to_owned(),
            word => format!("Wants to spell: {word}"),
        };
        view! {
            <p class="muted small">{status}</p>
            <div class="row">
                <button class="button small" on:click=move |_| _ = ["H", "I"].map(wish)>"Spell HI"</button>
                <button class="button small" on:click=move |_| _ = wish(PAUSE)>"Watch pause"</button>
                <button class="button small" on:click=move |_| _ = wish("back")>"Watch back"</button>
                <button class="button small" on:click=move |_| self.look_away()>"Look away"</button>
            </div>
        }
    }

    fn key(self, name: &str) -> Option<usize> {
        self.transcript.read_untracked().keys.iter().position(|key| key == name)
    }

    fn look_away(self) {
        self.wishes.write().clear();
        self.gaze.set_value(None);
        self.look();
    }

    /// Their eyes stay on a key until its selection is over.
    fn look(self) {
        let gaze = self.gaze.get_value().or_else(|| self.next_key());
        self.gaze.set_value(gaze);
        self.presenter.rest();
        gaze.into_iter().for_each(|(key, _)| self.presenter.want_next(Intent::Attend(key)));
    }

    fn next_key(self) -> Option<(usize, usize)> {
        let (wishes, transcript) = (self.wishes.read_untracked(), self.transcript.read_untracked());
        let begun = transcript.draft.rsplit(|letter: char| !letter.is_alphabetic()).next().unwrap_or_default();
        let completion = wishes.iter().position(|name| name == SPACE).and_then(|end| {
            let word = begun.to_owned() + &wishes[..end].concat();
            let place = transcript.completions.iter().position(|completion| *completion == word)?;
            Some((self.key(COMPLETIONS.get(place)?)?, end + 1))
        });
        let other_layer = || Some((self.key("more").or_else(|| self.key("letters"))?, 0));
        completion.or_else(|| self.key(wishes.first()?).map(|key| (key, 1)).or_else(other_layer))
    }
}

fn is_on_a_button() -> bool {
    document().active_element().is_some_and(|element| element.tag_name() == "BUTTON")
}
