//! The dark, full-window view on which stimuli are shown, and what must be in place before it is.

use attune_headsets::State;
use attune_tasks::Begun;
use gloo::events::EventListener;
use leptos::html::Div;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;

use crate::components::{EmptyState, Glyph, Icon};
use crate::headset::SignalStatus;
use crate::platform::browser::restore_focus;
use crate::platform::router::Route;
use crate::platform::web::{Awake, call};
use crate::sitting::flashing::limit_lights;
use crate::sitting::whose::UserName;
use crate::sitting::{Pause, Sitting, captions};
use crate::tasks;

/// Shown while [`Sitting::running`]. The children stand beside the scene.
#[component]
pub fn Stage(
    begun: Begun,
    title: &'static str,
    stop_label: &'static str,
    /// In place of the task's own.
    #[prop(optional_no_strip)]
    scene: Option<AnyView>,
    /// Whether it makes sense to go on while the tab is hidden.
    #[prop(optional)]
    works_unseen: bool,
    children: Children,
) -> impl IntoView {
    let sitting = Sitting::get();
    let (screen, channels) = (sitting.screen, StoredValue::new(begun.channels.clone()));
    watch_for_interruptions(sitting, works_unseen);
    // Nobody touches the keyboard during a run, so the screen would go dark.
    StoredValue::new_local(Awake::keep());
    sitting.switch.on_control(move || sitting.pause_run(Pause::BySwitch));
    on_cleanup(|| restore_focus(None));
    let stage = NodeRef::<Div>::new();
    Effect::new(move || drop(stage.get().map(|stage| stage.focus())));
    let (lights, flashes) = (NodeRef::<Div>::new(), begun.paradigm().flashes());
    limit_lights(lights, &begun);
    view! {
        <div class="stage" node_ref=stage tabindex="-1">
            <div class="stage-scene" node_ref=lights on:click=move |_| _ = flashes.then(|| sitting.pause_run(Pause::Final))>
                <p class="stage-caption" role="status">
                    <span class="badge" hidden=move || !screen.practising.get()>"Practice"</span>
                    <span class="stage-words">{move || captions::words(&screen.caption.read(), &channels.read_value())}</span>
                </p>
                <div class="stage-stimulus">{scene.unwrap_or_else(|| tasks::of(begun.task).stimuli(screen, &begun))}</div>
                <p class="stage-fault" role="alert">{move || captions::faults(&screen.faults.read(), &channels.read_value())}</p>
            </div>
            <div class="stage-side">
                <div class="row between stage-heading">
                    <h1>{title}</h1>
                    <button class="button small" on:click=move |_| sitting.pause_run(Pause::Final)>
                        <Icon glyph=Glyph::Pause />{stop_label}<kbd>"Esc"</kbd>
                    </button>
                </div>
                <div class="row between"><SignalStatus /><UserName /></div>
                {children()}
            </div>
        </div>
    }
}

fn watch_for_interruptions(sitting: Sitting, works_unseen: bool) {
    let on_key = EventListener::new(&window(), "keydown", move |event| {
        if event.dyn_ref::<web_sys::KeyboardEvent>().is_some_and(|event| event.key() == "Escape") {
            sitting.pause_run(Pause::Final);
        }
    });
    // In full screen the browser keeps Escape to itself.
    let on_full_screen = EventListener::new(&document(), "fullscreenchange", move |_| {
        if document().fullscreen_element().is_none() {
            sitting.pause_run(Pause::Final);
        }
    });
    let on_visibility = EventListener::new(&document(), "visibilitychange", move |_| {
        if document().hidden() && !works_unseen {
            sitting.pause_because("This tab was hidden, so the cues could not be seen.");
        }
    });
    StoredValue::new_local([on_key, on_full_screen, on_visibility]);
    Effect::new(move || {
        let is_lost = match sitting.receiver.state() {
            State::Reconnecting { .. } => true,
            // Steering holds its command, which must not outlast the signal.
            State::Stalled => works_unseen,
            _ => false,
        };
        if is_lost {
            sitting.pause_because("The headset lost its connection.");
        }
    });
    on_cleanup(|| {
        if document().fullscreen_element().is_some() {
            document().exit_fullscreen();
        }
    });
}

/// Must follow a click. Where the browser refuses, the stage still fills the window.
pub fn enter_full_screen() {
    let Some(page) = document().document_element() else { return };
    // By name, since web-sys drops the promise, whose refusal would then be reported as an error.
    let request = call(&page, "requestFullscreen", &[]);
    spawn_local(async move { drop(request.await) });
}

#[component]
pub fn NoHeadset() -> impl IntoView {
    let receiver = Sitting::get().receiver;
    view! {
        <EmptyState glyph=Glyph::Headset title="No headset is connected">
            <p>"This step needs a live signal. The simulated headset will do, to see how it works."</p>
            <div class="row center">
                {move || receiver.played().map(|played| view! {
                    <button class="button" on:click=move |_| receiver.play(played.clone())>"Play the recording again"</button>
                })}
                <a class="button primary" href=Route::Connect.href()>"Connect a headset"</a>
                <button class="button" on:click=move |_| receiver.connect_simulator()>"Try the simulated headset"</button>
            </div>
        </EmptyState>
    }
}
