//! Steering: an arrow to follow, and a glider to fly.

mod lean;
mod manner;
mod quiz;

use std::rc::Rc;

use attune_messages::session::{Event, Mode};
use attune_tasks::imagery::{LEFT, RIGHT};
use attune_tasks::states::label;
use attune_tasks::{Begun, Imagery, Intent};
use leptos::prelude::*;

use super::glider::{Game, Sky, Tally};
use super::look::Look;
use crate::components::Glyph;
use crate::sitting::Sitting;
use crate::sitting::commands::Commands;
use crate::sitting::presenter::{Presenter, Wish};
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;
use lean::Lean;
use manner::Manner;
use quiz::{Answers, AskForm, Quiz, answer_label};

pub struct Steer;

impl Look for Steer {
    fn glyph(&self) -> Glyph {
        Glyph::Steer
    }

    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView {
        arrows(screen, begun).into_any()
    }

    fn usage(&self, commands: Commands, _: &Begun) -> Rc<dyn Usage> {
        let sitting = Sitting::get();
        let is_cued = RwSignal::new(sitting.outlook.read_untracked().prefers_questions);
        Rc::new(Flight { sitting, level: commands.level, game: RwSignal::default(), is_cued, quiz: Quiz::default() })
    }
}

/// The cross stays, and the arrow is small and brief, so that the eyes need not move.
fn arrows(screen: Screen, begun: &Begun) -> impl IntoView + use<> {
    let left = begun.class(LEFT);
    let side = Memo::new(move |before: Option<&Option<&'static str>>| match screen.cue.get() {
        Some(cue) => Some(if Some(cue) == left { "left" } else { "right" }),
        None => before.copied().flatten().filter(|_| screen.in_trial.get()),
    });
    let bar = move || screen.feedback.get().map(|level| format!("M0 24h{:.1}", 28.0 * level));
    view! {
        <svg
            class="imagery"
            class:in-trial=screen.in_trial
            class:cued=move || screen.cue.read().is_some()
            viewBox="-50 -50 100 100"
            aria-hidden="true"
            data-side=side
            style=format!("--trial: {}s", begun.trial_s)
        >
            <circle class="track" r="46" />
            <circle class="timer" r="46" pathLength="1" />
            <path class="cross" d="M-9 0H9M0-9V9" />
            <path class="arrow" d="M14 0h20M24-10 34 0 24 10" />
            <path class="feedback" d=bar />
        </svg>
    }
}

struct Flight {
    sitting: Sitting,
    level: RwSignal<f64>,
    game: RwSignal<Game>,
    /// Whether questions are answered, in place of the game.
    is_cued: RwSignal<bool>,
    quiz: Quiz,
}

impl Flight {
    /// A played recording's markers decide that for themselves.
    fn answers_questions(&self) -> bool {
        self.is_cued.get_untracked() && untrack(|| self.sitting.receiver.played()).is_none()
    }
}

impl Usage for Flight {
    fn hear(&self, event: &Event) {
        self.quiz.hear(event);
    }

    fn take_switch(&self) -> bool {
        self.answers_questions().then(|| self.quiz.ask(self.sitting)).is_some()
    }

    fn mode(&self) -> Mode {
        if self.answers_questions() { Mode::Questions } else { Mode::Free }
    }

    fn label(&self, command: &str) -> String {
        if self.answers_questions() { answer_label(command, self.sitting.library) } else { label(command) }
    }

    fn stage(&self) -> Option<AnyView> {
        Some(match self.answers_questions() {
            true => view! { <Answers quiz=self.quiz level=self.level /> }.into_any(),
            false => view! { <Sky game=self.game level=self.level labels=["Left hand", "Rest", "Right hand"].map(String::from) /> }.into_any(),
        })
    }

    fn at_rest(&self) -> Option<AnyView> {
        Some(view! { <Manner is_cued=self.is_cued /> }.into_any())
    }

    fn feedback(&self) -> Option<AnyView> {
        if self.answers_questions() {
            return Some(view! { <AskForm quiz=self.quiz /> }.into_any());
        }
        let Self { level, game, .. } = *self;
        let view = view! {
            <Tally game />
            <Lean level />
        };
        Some(view.into_any())
    }

    fn presenter(&self, presenter: Presenter) -> AnyView {
        let wish = |key: &str, cap: &str, label: &str, intent| Wish {
            key: key.into(),
            cap: cap.into(),
            label: label.into(),
            intent,
        };
        let label = |hand| self.label(hand);
        presenter.buttons(vec![
            wish("ArrowLeft", "←", &label(LEFT), Intent::Imagine(Imagery::Left)),
            wish("ArrowDown", "↓", "Rest", Intent::Rest),
            wish("ArrowRight", "→", &label(RIGHT), Intent::Imagine(Imagery::Right)),
        ])
    }
}
