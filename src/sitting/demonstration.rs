//! A first minute with no headset: a simulated person calibrates, and gives a command.

use attune_headsets::simulator::{Imagery, Intent};
use attune_signal::Task;
use leptos::prelude::*;

use super::commands::Commands;
use super::{Choice, Sitting};
use crate::app::router::{self, Route};
use crate::components::{Glyph, Icon, Notice, PageHeader, Tone};

const STEPS: [(&str, &str); 3] = [
    ("It shows cues", "The person imagines moving their left or their right hand."),
    ("It learns", "Attune stops by itself once it reads them well, in about a minute."),
    ("It obeys", "They imagine the right hand, and that becomes a command."),
];

#[component]
pub fn DemonstrationPage() -> impl IntoView {
    let (sitting, is_starting) = (Sitting::get(), RwSignal::new(false));
    let start = move |_| {
        if !untrack(|| sitting.is_simulator()) {
            sitting.receiver.connect_simulator();
        }
        is_starting.set(true);
    };
    Effect::new(move || {
        if is_starting.get() && sitting.is_simulator() {
            untrack(|| {
                sitting.choose(Choice::of(Task::MotorImagery));
                sitting.start_afresh();
                sitting.is_demonstration.set(true);
                router::navigate(Route::Calibrate);
            });
        }
    });
    let steps =
        STEPS.map(|(title, words)| view! { <li><strong>{title}</strong><span class="muted">{words}</span></li> });
    let replaced = move || sitting.receiver.source().filter(|_| !sitting.is_simulator());
    view! {
        <PageHeader title="See it work" lead="A simulated person wears the headset for you. They are gifted: real people take longer, and are less sure." />
        <ol class="instructions">{steps}</ol>
        {move || replaced().map(|source| view! { <Notice tone=Tone::Warning>{format!("Starting disconnects {}.", source.title)}</Notice> })}
        <div class="row">
            <button class="button primary large" on:click=start><Icon glyph=Glyph::Play />"Start the demonstration"</button>
            <a class="button quiet" href=Route::Files.href_with(&[("demo", "mi")])>"See how much time Attune saves"</a>
        </div>
    }
}

impl Sitting {
    /// Whether a step should start by itself. A pause waits for the user.
    pub(super) fn runs_by_itself(self) -> bool {
        self.is_demonstration.get()
            && self.is_simulator()
            && self.pause.read().is_none()
            && self.chosen().is_some_and(|choice| choice.task == Task::MotorImagery)
    }
}

/// On the stage of use: has the person want something, and says what came of it.
#[component]
pub fn FirstCommand(commands: Commands) -> impl IntoView {
    commands.presenter.want_next(Intent::Imagine(Imagery::Right));
    let words = move || match commands.recent.read().is_empty() {
        true => "The simulated person imagines their right hand…",
        false => "That was a command. Now you say what they imagine, with the buttons below or the arrow keys.",
    };
    view! { <p role="status"><strong>{words}</strong></p> }
}
