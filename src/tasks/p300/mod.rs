//! Spelling: a grid that flashes, and the text so far.

use std::rc::Rc;

use attune_run::{Message, News};
use attune_tasks::p300::{DELETE, KEYS, SPACE};
use attune_tasks::{Begun, Intent};
use leptos::prelude::*;

use super::{Look, Usage};
use crate::components::Glyph;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::{Presenter, listen};
use crate::sitting::screen::Screen;

pub struct Spell;

impl Look for Spell {
    fn glyph(&self) -> Glyph {
        Glyph::Grid
    }

    fn stimuli(&self, screen: Screen, _: &Begun) -> AnyView {
        speller(screen).into_any()
    }

    fn usage(&self, commands: Commands, _: &Begun) -> Rc<dyn Usage> {
        Rc::new(Writing { level: commands.level, text: RwSignal::default() })
    }
}

fn speller(screen: Screen) -> impl IntoView {
    let key = |(index, name): (usize, &'static str)| {
        view! {
            <span
                class:word=matches!(name, SPACE | DELETE)
                class:lit=move || screen.is_lit(index)
                class:cued=move || screen.cue.get() == Some(index)
            >
                {name}
            </span>
        }
    };
    view! { <div class="speller" role="img" aria-label="A grid of letters">{KEYS.into_iter().enumerate().map(key).collect_view()}</div> }
}

struct Writing {
    level: RwSignal<f64>,
    text: RwSignal<String>,
}

impl Usage for Writing {
    fn hear(&self, news: &News) {
        if let News::Message(Message::Command { choice, .. }, _) = news {
            self.text.update(|text| match choice.as_str() {
                SPACE => text.push(' '),
                DELETE => drop(text.pop()),
                key => text.push_str(key),
            });
        }
    }

    fn feedback(&self) -> Option<AnyView> {
        let view = view! {
            <p class="typed">{self.text}</p>
            <label class="field small">
                <span>"How sure of the next letter"</span>
                <progress max="1" value=self.level></progress>
            </label>
        };
        Some(view.into_any())
    }

    fn at_rest(&self) -> Option<AnyView> {
        let text = Some(self.text.get_untracked()).filter(|text| !text.is_empty())?;
        Some(view! { <section class="card"><h2>"You spelled"</h2><p class="typed">{text}</p></section> }.into_any())
    }

    fn presenter(&self, presenter: Presenter) -> AnyView {
        typist(presenter).into_any()
    }
}

fn typist(presenter: Presenter) -> impl IntoView {
    let queue = move |key: &str| {
        let name = match key {
            " " => SPACE,
            "Backspace" => DELETE,
            key => key,
        };
        let index = KEYS.iter().position(|known| known.eq_ignore_ascii_case(name));
        index.map(|index| presenter.want_next(Intent::Attend(index))).is_some()
    };
    listen(queue);
    let status = move || {
        let name = |intent: &Intent| if let Intent::Attend(key) = intent { KEYS[*key] } else { "" };
        match presenter.wishes().iter().map(name).collect::<Vec<_>>().join(" ") {
            word if word.is_empty() => "Looking away. Type a word, and they spell it.".to_owned(),
            word => format!("Wants to spell: {word}"),
        }
    };
    view! {
        <p class="muted small">{status}</p>
        <div class="row">
            <button class="button small" on:click=move |_| _ = ["H", "I"].map(queue)>"Spell HI"</button>
            <button class="button small" on:click=move |_| presenter.rest()>"Look away"</button>
        </div>
    }
}
