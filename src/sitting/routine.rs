//! The next morning: one press leads through the browser's chooser and the short check to the user's board.

use attune_headsets::{Headset, State};
use attune_signal::Task;
use leptos::prelude::*;

use super::{Choice, Consent, Returning, Sitting};
use crate::components::{Glyph, Icon, Notice, Tone};
use crate::library::Entry;
use crate::library::settings::Routine;
use crate::platform::browser::remember;
use crate::platform::router::{self, Route};

/// Tells the first page that the library is worth loading. It names nobody.
pub const ROUTINE_KEY: &str = "attune.continues";

impl Sitting {
    /// At the start of a run. `task` is `None` for scanning. The simulator, a file and the bridge make no routine.
    pub fn note_routine(self, task: Option<Task>, starts_at_keyboard: bool) {
        let headset = match untrack(|| self.receiver.source()).map(|source| source.headset) {
            Some(Some(headset)) => headset.name.to_owned(),
            None if task.is_none() => String::new(),
            _ => return,
        };
        remember(ROUTINE_KEY, &true);
        let last_ms = js_sys::Date::now();
        self.library.change_setting(|routine| *routine = Routine { headset, task, starts_at_keyboard, last_ms });
    }

    /// Whether a step should start by itself. A pause waits for the user.
    pub fn runs_by_itself(self) -> bool {
        (self.is_continuing.get() || self.is_demonstrating()) && self.pause.read().is_none()
    }

    fn take_up(self, routine: &Routine) {
        self.switch.recall();
        routine.task.into_iter().for_each(|task| self.choose(Choice::of(task)));
        self.reset();
        self.returning.set(Some(Returning::Newest));
        self.consent.set(Consent::WithinGuideline);
        self.is_continuing.set(true);
        router::navigate(if routine.task.is_some() { Route::Calibrate } else { Route::Scan });
    }
}

/// For whoever used this device last.
#[component]
pub fn Continue() -> impl IntoView {
    let sitting = Sitting::get();
    let library = sitting.library;
    let latest = Memo::new(move |_| {
        let routines = library.people().into_iter().map(|person| (library.setting_of::<Routine>(&person), person));
        let latest =
            routines.filter(|(routine, _)| routine.last_ms > 0.0).max_by(|a, b| a.0.last_ms.total_cmp(&b.0.last_ms));
        // A teacher's link may have picked another task.
        latest.filter(|(routine, _)| {
            sitting.link.preset.with(|preset| preset.task.is_none() || preset.task == routine.task)
        })
    });
    move || latest.get().map(|(routine, person)| untrack(|| offer(sitting, routine, person)))
}

fn offer(sitting: Sitting, routine: Routine, person: Entry) -> impl IntoView {
    let (receiver, headset, is_pressed) = (sitting.receiver, Headset::named(&routine.headset), RwSignal::new(false));
    let flashes = routine.task.is_some_and(|task| attune_tasks::of(task).flashes());
    let is_connected = move || headset.is_none() || receiver.source().is_some_and(|source| source.headset.is_some());
    Effect::new(move || {
        if is_pressed.get() && is_connected() {
            untrack(|| sitting.take_up(&routine));
        }
    });
    let label = format!("Continue as {}", person.name);
    let press = move |_| {
        sitting.library.set_user(person.clone());
        sitting.alarm.prime();
        headset.filter(|_| !untrack(is_connected)).into_iter().for_each(|headset| receiver.connect(headset, false));
        is_pressed.set(true);
    };
    let progress = move || match receiver.state() {
        _ if !is_pressed.get() => None,
        State::Failed(problem) => {
            Some(view! { <Notice tone=Tone::Warning title="Not connected">{problem.to_string()}</Notice> }.into_any())
        }
        _ => Some(view! { <p role="status">"Connecting…"</p> }.into_any()),
    };
    view! {
        <section class="card" aria-label="Continue">
            <div class="row">
                <button class="button primary large" on:click=press><Icon glyph=Glyph::Play />{label}</button>
                {headset.map(|headset| view! { <span class="muted">{format!("Put the {} on, and turn it on.", headset.title)}</span> })}
            </div>
            {flashes.then(|| view! {
                <Notice tone=Tone::Warning title="This starts flashing light">
                    "It can trigger a seizure. Press only if it is safe for everyone who can see this screen. Esc ends it."
                </Notice>
            })}
            {progress}
        </section>
    }
}
