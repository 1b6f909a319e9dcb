//! Why a run has stopped, and what may start it again.

use attune_headsets::State;
use attune_signal::Task;
use leptos::ev::keydown;
use leptos::prelude::*;
use web_sys::MouseEvent;

use super::Sitting;
use super::state::Pause;
use super::switch::Trip;
use crate::components::{Notice, Tone};

pub const HIDDEN: &str = "This tab was hidden, so the cues could not be seen.";

impl Sitting {
    pub fn pause_run(self, pause: Pause) {
        if self.running.get_untracked() {
            self.stop();
            self.was_stopped_by_user.set(matches!(pause, Pause::Final | Pause::BySwitch));
            self.pause.set(Some(pause));
            self.save_if_adapted();
        }
    }

    fn stay_stopped(self) {
        self.was_stopped_by_user.set(true);
        self.pause.set(Some(Pause::Final));
    }

    /// A blink or a knock can trip the switch, so it starts lights only where it stopped them. Reactive.
    fn switch_may_start(self, task: Task) -> bool {
        match *self.pause.read() {
            Some(Pause::Final) => false,
            Some(Pause::BySwitch) => self.may_show(task),
            Some(Pause::Interrupted(_) | Pause::Disconnected) | None => !attune_tasks::of(task).flashes(),
        }
    }
}

/// Between runs: says why the last one stopped, and lets the switch `start` the next where it may.
#[component]
pub fn Paused(
    task: Task,
    start: impl Fn() + Copy + 'static,
    /// Whether it starts by itself once the headset is back.
    #[prop(optional)]
    reconnects: bool,
) -> impl IntoView {
    let sitting = Sitting::get();
    let is_back = Memo::new(move |_| sitting.receiver.state() == State::Streaming);
    Effect::new(move || {
        if is_back.get() && reconnects && sitting.pause.get() == Some(Pause::Disconnected) {
            match attune_tasks::of(task).flashes() && document().hidden() {
                true => sitting.pause.set(Some(Pause::Interrupted(HIDDEN.into()))),
                false => untrack(start),
            }
        }
    });
    let switch = sitting.switch;
    let armed = move || switch.gesture.get().filter(|_| switch.controls.get() && sitting.switch_may_start(task));
    switch.on_control(move || {
        if untrack(armed).is_some() && (attune_tasks::of(task).holds_commands() || !document().hidden()) {
            start();
        }
    });
    let disarm = window_event_listener(keydown, move |event| {
        if event.key() == "Escape"
            && matches!(sitting.pause.get_untracked(), Some(Pause::BySwitch | Pause::Disconnected))
        {
            sitting.stay_stopped();
        }
    });
    on_cleanup(move || disarm.remove());
    let reason = move || {
        match sitting.pause.get()? {
        Pause::Interrupted(reason) => Some(view! { <Notice tone=Tone::Warning>{reason}</Notice> }.into_any()),
        Pause::Disconnected if is_back.get() => Some(view! { <Notice tone=Tone::Good>"The headset is back."</Notice> }.into_any()),
        Pause::Disconnected => Some(
            view! {
                <Notice tone=Tone::Warning>
                    <div class="row between">
                        <span>"The headset lost its connection."{reconnects.then_some(" Attune goes on once it is back.")}</span>
                        <button class="button small" hidden=!reconnects on:click=move |_| sitting.stay_stopped()>
                            "Stay stopped"<kbd>"Esc"</kbd>
                        </button>
                    </div>
                </Notice>
            }
            .into_any(),
        ),
        Pause::Final | Pause::BySwitch => None,
    }
    };
    let armed_notice = move || {
        let what = if attune_tasks::of(task).flashes() { "starts the lights again" } else { "starts it" };
        let words = format!("The switch is armed: a {} {what}.", armed()?.name());
        Some(view! {
            <Notice>
                <div class="row between">
                    {words}
                    <Trip switch />
                    <button class="button small" on:click=move |_| sitting.stay_stopped()>"Disarm"</button>
                </div>
            </Notice>
        })
    };
    (reason, armed_notice)
}

/// The second half of a double click on Stop falls on whatever has taken its place.
pub fn on_single_click(act: impl Fn()) -> impl Fn(MouseEvent) {
    move |click| _ = (click.detail() <= 1).then(&act)
}
