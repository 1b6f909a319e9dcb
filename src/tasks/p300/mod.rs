//! Spelling: a grid that flashes.

use std::rc::Rc;

use attune_messages::session::keyboard::Timing;
use attune_tasks::p300::{ALL_KEYS, COMPLETIONS, KEYS};
use attune_tasks::{Begun, Pace, p300};
use leptos::prelude::*;

use super::look::Look;
use crate::components::{Glyph, Stat, percent};
use crate::sitting::Sitting;
use crate::sitting::commands::Commands;
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;
use crate::talk::{Lights, Talk, Writing};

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
        let (screen, talk) = (Sitting::get().screen, Talk::new(None, Signal::stored(true), true));
        let mut lights = Lights::new(talk, commands.presenter, move |writing| keyboard(screen, writing));
        let certainty = move || view! { <label class="field small"><span>"How sure of the next choice"</span><progress max="1" value=commands.level></progress></label> };
        lights.settings = settings;
        lights.feedback = Some(Box::new(move || certainty().into_any()));
        Rc::new(lights)
    }
}

fn key(screen: Screen, index: usize, label: Signal<String>) -> impl IntoView {
    let name = ALL_KEYS[index];
    view! {
        <span
            data-light
            class:word=move || { label.read().chars().count() > 1 }
            class:completion=COMPLETIONS.contains(&name)
            class:lit=move || screen.is_lit(index)
            class:cued=move || screen.cue.get() == Some(index)
            style=move || format!("--letters: {}", label.read().chars().count().max(1))
        >
            {label}
        </span>
    }
}

fn keyboard(screen: Screen, writing: Writing) -> AnyView {
    let labelled = |index: usize| {
        key(screen, index, writing.held_label(ALL_KEYS[index], index, move || screen.cue.get() == Some(index)))
    };
    let keys = p300::layout().into_iter().map(labelled).collect_view();
    view! { <div class="speller keyboard" role="img" aria-label="A grid of letters, digits and words">{keys}</div> }
        .into_any()
}

fn settings(writing: Writing) -> AnyView {
    let choice = |(pace, name): (Pace, &str)| {
        view! {
            <label class="check">
                <input type="radio" name="pace" prop:checked=move || writing.pace() == pace on:change=move |_| writing.set_pace(pace) />
                {format!("{name}, {:.1} flashes a second", 0.5 / p300::flash_s(pace))}
            </label>
        }
    };
    view! {
        <fieldset>
            <legend>"Pace"</legend>
            <div class="row">{[(Pace::Slow, "Slow"), (Pace::Usual, "Usual"), (Pace::Fast, "Fast")].map(choice)}</div>
        </fieldset>
        <details><summary>"Diagnostics"</summary>{move || diagnostics(writing.transcript.read().timing)}</details>
    }
    .into_any()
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
