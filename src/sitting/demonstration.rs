//! A first minute with no headset: a simulated person calibrates, and gives a command.

use attune_signal::Task;
use attune_tasks::{Imagery, Intent};
use leptos::prelude::*;

use super::commands::Commands;
use super::{Choice, Sitting};
use crate::components::{Glyph, Icon, Notice, PageHeader, Tone};
use crate::platform::router::{self, Route};

const STEPS: [(&str, &str); 3] = [
    ("It shows cues", "The person imagines moving their left or their right hand."),
    ("It learns", "Attune stops by itself once it reads them well, in about a minute."),
    ("It obeys", "They imagine the right hand, and that becomes a command."),
];

/// Context. The demonstration is nobody's: it reads and stores nothing of the tab's person, and follows no class link.
#[derive(Clone, Copy)]
struct Demonstration {
    sitting: Sitting,
    /// While it lasts, the choice that the tab had before.
    set_aside: StoredValue<Option<Option<Choice>>>,
}

/// Called once at start-up, since the demonstration outlives its page.
pub fn provide() {
    let sitting = Sitting::get();
    let demonstration = Demonstration { sitting, set_aside: StoredValue::default() };
    provide_context(demonstration);
    Effect::new(move || {
        let is_on_its_way = matches!(router::route(), Route::Demonstration | Route::Calibrate | Route::Use);
        if !(sitting.library.is_nobody() && is_on_its_way) {
            untrack(|| demonstration.end());
        }
    });
}

impl Demonstration {
    fn begin(self) {
        let sitting = self.sitting;
        self.set_aside.write_value().get_or_insert_with(|| sitting.choice.get_untracked());
        sitting.library.be_nobody();
        sitting.link.suspend();
        sitting.choice.set(Some(Choice::of(Task::MotorImagery)));
        sitting.start_afresh();
        sitting.is_demonstration.set(true);
        router::navigate(Route::Calibrate);
    }

    fn end(self) {
        let Some(choice) = self.set_aside.write_value().take() else { return };
        self.sitting.library.stop_being_nobody();
        self.sitting.link.resume();
        self.sitting.choice.set(choice);
    }
}

#[component]
pub fn DemonstrationPage() -> impl IntoView {
    let (sitting, is_starting) = (Sitting::get(), RwSignal::new(false));
    let demonstration = expect_context::<Demonstration>();
    let start = move |_| {
        // Anew, since a simulator that is connected may be playing a weak signal or a fault.
        sitting.receiver.connect_simulator();
        is_starting.set(true);
    };
    Effect::new(move || {
        if is_starting.get() && sitting.is_simulator() {
            untrack(|| demonstration.begin());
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
    /// Reactive.
    pub fn is_demonstrating(self) -> bool {
        self.is_demonstration.get()
            && self.is_simulator()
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
