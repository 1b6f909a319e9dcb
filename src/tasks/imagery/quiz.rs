//! Cued steering: a question is asked, and a hand answers it.

use attune_messages::commands::Message;
use attune_messages::session::{Event, Input};
use attune_tasks::Caption;
use attune_tasks::imagery::{LEFT, RIGHT};
use leptos::prelude::*;

use super::lean::Lean;
use crate::library::Library;
use crate::sitting::{Sitting, captions, voice};

/// As an answer, "Right" would read as yes.
pub fn answer_label(hand: &str, library: Library) -> String {
    captions::words(&Caption::Answer { is_yes: hand == LEFT }, &[], voice::phrases(library))
}

#[derive(Clone, Copy, Default)]
pub struct Quiz {
    /// Whether a question awaits its answer. `None` until the run can take one.
    is_asking: RwSignal<Option<bool>>,
    /// Empty for one that was asked aloud.
    question: RwSignal<String>,
    answer: RwSignal<Option<String>>,
    /// The next question, as far as it is typed.
    typed: RwSignal<String>,
}

impl Quiz {
    pub fn ask(self, sitting: Sitting) {
        if self.is_asking.get_untracked() == Some(false) {
            self.question.set(std::mem::take(&mut self.typed.write()));
            self.answer.set(None);
            sitting.send(Input::Question);
        }
    }

    pub fn hear(self, event: &Event) {
        match event {
            Event::Asking(is_asking) => self.is_asking.set(Some(*is_asking)),
            Event::Message(Message::Command { command, .. }, _) => self.answer.set(Some(command.clone())),
            _ => {}
        }
    }
}

#[component]
pub fn Answers(quiz: Quiz, level: RwSignal<f64>) -> impl IntoView {
    quiz.is_asking.set(None);
    quiz.question.set(String::new());
    quiz.answer.set(None);
    let side = move |hand: &'static str| {
        let is_chosen = move || quiz.answer.read().as_deref() == Some(hand);
        view! {
            <div class="answer" class:chosen=is_chosen>
                <strong>{move || is_chosen().then_some("✓ ")}{answer_label(hand, Library::get())}</strong>
                <span>{format!("{hand} hand")}</span>
            </div>
        }
    };
    view! {
        <div class="quiz">
            <p class="question">{quiz.question}</p>
            {side(LEFT)}
            <svg class="imagery" viewBox="-12 -12 24 24" aria-hidden="true"><path class="cross" d="M-9 0H9M0-9V9" /></svg>
            {side(RIGHT)}
            <Lean level />
        </div>
    }
}

#[component]
pub fn AskForm(quiz: Quiz) -> impl IntoView {
    let (sitting, typed) = (Sitting::get(), quiz.typed);
    let is_busy = move || quiz.is_asking.get() != Some(false);
    let ask = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        quiz.ask(sitting);
    };
    view! {
        <form class="stack tight" on:submit=ask>
            <label class="field">"Type a question, or ask it aloud"<input type="text" maxlength="120" bind:value=typed /></label>
            <button class="button primary" aria-disabled=move || is_busy().to_string()>"Ask"</button>
        </form>
    }
}
