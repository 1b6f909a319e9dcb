//! Spelling: a grid that flashes, and the text so far.

use std::rc::Rc;

use attune_messages::session::Event;
use attune_messages::session::keyboard::Timing;
use attune_tasks::p300::{ALL_KEYS, COMPLETIONS, KEYS, PAUSE};
use attune_tasks::{Begun, Pace, p300};
use leptos::prelude::*;

use super::look::Look;
use super::writing::{Settings, Text, Typist, Writing, Written};
use crate::components::{Glyph, Stat, percent};
use crate::sitting::Sitting;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::Presenter;
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;

pub struct Spell;

impl Look for Spell {
    fn glyph(&self) -> Glyph {
        Glyph::Grid
    }

    fn stimuli(&self, screen: Screen, _: &Begun) -> AnyView {
        let keys = (0..KEYS.len()).map(|index| key(screen, index, Signal::stored(KEYS[index].to_owned())));
        view! { <div class="speller" role="img" aria-label="A grid of letters">{keys.collect_view()}</div> }.into_any()
    }

    fn usage(&self, commands: Commands, _: &Begun) -> Rc<dyn Usage> {
        let writing = Writing::new(Signal::stored(true));
        let typist = Typist::new(&ALL_KEYS, commands.presenter, writing.transcript);
        Rc::new(Spelling { level: commands.level, screen: Sitting::get().screen, writing, typist })
    }
}

fn key(screen: Screen, index: usize, label: Signal<String>) -> impl IntoView {
    let name = ALL_KEYS[index];
    view! {
        <span
            data-light
            class:word={name.len() > 1}
            class:completion=COMPLETIONS.contains(&name)
            class:resumes={name == PAUSE}
            class:lit=move || screen.is_lit(index)
            class:cued=move || screen.cue.get() == Some(index)
            style=move || format!("--letters: {}", label.read().len().max(1))
        >
            {label}
        </span>
    }
}

struct Spelling {
    level: RwSignal<f64>,
    screen: Screen,
    writing: Writing,
    typist: Typist,
}

impl Usage for Spelling {
    fn hear(&self, event: &Event) {
        if let Event::Transcript(transcript) = event {
            self.writing.hear(transcript);
        }
        self.typist.hear(event);
    }

    fn spells(&self) -> bool {
        true
    }

    fn stage(&self) -> Option<AnyView> {
        let (screen, transcript) = (self.screen, self.writing.transcript);
        let labelled = |index: usize| {
            key(screen, index, self.writing.label(ALL_KEYS[index], move || screen.cue.get() == Some(index)))
        };
        let grid = view! {
            <div class="speller keyboard" class:paused=move || transcript.read().is_paused role="img" aria-label="A grid of letters, digits and words">
                {p300::layout().into_iter().map(labelled).collect_view()}
            </div>
        };
        Some(grid.into_any())
    }

    fn feedback(&self) -> Option<AnyView> {
        let view = view! {
            <Text writing=self.writing />
            <label class="field small">
                <span>"How sure of the next letter"</span>
                <progress max="1" value=self.level></progress>
            </label>
        };
        Some(view.into_any())
    }

    fn at_rest(&self) -> Option<AnyView> {
        let writing = self.writing;
        let in_words =
            |(pace, name): (Pace, &str)| (pace, format!("{name}, {:.1} flashes a second", 0.5 / p300::flash_s(pace)));
        let paces = [(Pace::Slow, "Slow"), (Pace::Usual, "Usual"), (Pace::Fast, "Fast")].map(in_words).to_vec();
        let view = view! {
            <Written writing />
            <Settings writing paces>
                <details><summary>"Diagnostics"</summary>{move || diagnostics(writing.transcript.read().timing)}</details>
            </Settings>
        };
        Some(view.into_any())
    }

    fn presenter(&self, _: Presenter) -> AnyView {
        self.typist.view().into_any()
    }
}

fn diagnostics(timing: Option<Timing>) -> AnyView {
    let Some(Timing { delay_s, is_inverted, probability }) = timing else {
        let words =
            "The default method estimates the delay and sign of your response, once it has a key to learn from.";
        return view! { <p class="muted">{words}</p> }.into_any();
    };
    view! {
        <div class="stats">
            <Stat label="Delay" value=format!("{:+.0} ms", 1000.0 * delay_s) note="Against the textbook response" />
            <Stat label="Sign" value={if is_inverted { "Inverted" } else { "Upright" }.to_owned()} />
            <Stat label="How sure" value=percent(probability) note="Of both, to within 31 ms" />
        </div>
        <p class="muted small">
            "Your screen, the radio, the reference electrode and your own response all play a part. Attune allows for it."
        </p>
    }
    .into_any()
}
