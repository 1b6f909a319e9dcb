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
use crate::sitting::pause::HIDDEN;
use crate::sitting::whose::UserName;
use crate::sitting::{Pause, Sitting, captions, voice};
use crate::tasks;

/// Shown while [`Sitting::running`]. The children stand beside the scene.
#[component]
pub fn Stage(
    /// `None` for a run that needs no session, and so no headset.
    #[prop(optional)]
    begun: Option<Begun>,
    title: &'static str,
    stop_label: &'static str,
    /// In place of the task's own.
    #[prop(optional_no_strip)]
    scene: Option<AnyView>,
    /// Whether it makes sense to go on while the tab is hidden.
    #[prop(optional)]
    works_unseen: bool,
    /// Gets each trip of the switch, and says whether it had a use for it. If not, the run pauses.
    #[prop(optional)]
    take_switch: Option<Box<dyn Fn() -> bool>>,
    children: Children,
) -> impl IntoView {
    let sitting = Sitting::get();
    let (screen, phrases) = (sitting.screen, voice::phrases(sitting.library));
    let channels = StoredValue::new(begun.iter().flat_map(|begun| begun.channels.clone()).collect::<Vec<_>>());
    watch_for_interruptions(sitting, works_unseen, begun.is_some());
    // Nobody touches the keyboard during a run, so the screen would go dark.
    StoredValue::new_local(Awake::keep());
    sitting.switch.on_control(move || {
        if !take_switch.as_ref().is_some_and(|take| take()) {
            sitting.pause_run(Pause::BySwitch);
        }
    });
    on_cleanup(|| restore_focus(None));
    let stage = NodeRef::<Div>::new();
    Effect::new(move || drop(stage.get().map(|stage| stage.focus())));
    let (lights, flashes) = (NodeRef::<Div>::new(), begun.as_ref().is_some_and(|begun| begun.paradigm().flashes()));
    begun.iter().for_each(|begun| limit_lights(lights, begun));
    let scene = scene.or_else(|| begun.map(|begun| tasks::of(begun.task).stimuli(screen, &begun)));
    view! {
        <div class="stage" node_ref=stage tabindex="-1">
            <div class="stage-scene" lang=phrases.tag() node_ref=lights on:click=move |_| _ = flashes.then(|| sitting.pause_run(Pause::Final))>
                <p class="stage-caption" role="status">
                    <span class="badge" hidden=move || !screen.practising.get()>{phrases.get("Practice")}</span>
                    <span class="stage-words">{move || captions::words(&screen.caption.read(), &channels.read_value(), phrases)}</span>
                </p>
                <div class="stage-stimulus">{scene}</div>
                <p class="stage-fault" role="alert">{move || captions::faults(&screen.faults.read(), &channels.read_value(), phrases)}</p>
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

fn watch_for_interruptions(sitting: Sitting, works_unseen: bool, needs_headset: bool) {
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
            sitting.pause_run(Pause::Interrupted(HIDDEN.into()));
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
        if is_lost && needs_headset {
            sitting.pause_run(Pause::Disconnected);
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
