//! Teaching the switch, and trying it.

use attune_headsets::Chunk;
use attune_messages::commands::Outlet;
use attune_messages::midi::Midi;
use attune_signal::switch::{CUE_S, CUES, CueSchedule, Gesture, QUIET_S, TEACHING_S};
use leptos::prelude::*;
use ndarray::{Array2, Axis};

use super::stage::NoHeadset;
use crate::components::{ErrorNotice, Notice, PageHeader, Tone, counted};
use crate::headset::{Receiver, Source};
use crate::platform::router::Route;
use crate::platform::sound::{Chime, ring_once};
use crate::sitting::outputs::{OutputSettings, Outputs};
use crate::sitting::switch::Trip;
use crate::sitting::{Sitting, voice};

const CUE_PITCH_HZ: f64 = 660.0;
const TRIP_PITCH_HZ: f64 = 880.0;

#[component]
pub fn SwitchPage() -> impl IntoView {
    let receiver = Receiver::get();
    view! {
        <PageHeader
            title=Route::Switch.title()
            lead="This is a signal of your eyes or your muscles, not of your brain. It lets you talk with nothing flashing, or start and pause any task without a hand."
        />
        {move || match receiver.source() {
            Some(source) => view! { <Teacher source /> }.into_any(),
            None => view! { <NoHeadset /> }.into_any(),
        }}
    }
}

#[component]
fn Teacher(source: Source) -> impl IntoView {
    let switch = Sitting::get().switch;
    let (learning, error) = (RwSignal::new(None), RwSignal::new(None));
    let teach = move |gesture: Gesture| {
        let label = format!("Teach a {}", gesture.name());
        let start = move |_| {
            switch.forget();
            error.set(None);
            learning.set(Some(gesture));
        };
        view! { <button class="button" class:primary=move || gesture == Gesture::LongBlink && switch.gesture.read().is_none() on:click=start>{label}</button> }
    };
    let (rate_hz, simulated) = (source.rate_hz, source.simulated);
    let done = Callback::new(move |fault| {
        error.set(fault);
        learning.set(None);
    });
    view! {
        <section class="card">
            <h2>"Teach it"</h2>
            {move || match learning.get() {
                Some(gesture) => view! { <Cues gesture rate_hz done /> }.into_any(),
                None => view! {
                    <p class="muted">{format!("It takes {TEACHING_S} seconds: keep still, and then follow {CUES} cues. Blinks need a sensor near the eyes.")}</p>
                    <div class="row">{Gesture::EVERY.map(teach)}</div>
                }
                .into_any(),
            }}
            <ErrorNotice error />
        </section>
        {move || switch.gesture.get().map(|gesture| view! { <Taught gesture simulated /> })}
    }
}

/// `done` gets what went wrong, if anything.
#[component]
fn Cues(gesture: Gesture, rate_hz: f64, done: Callback<Option<String>>) -> impl IntoView {
    let Sitting { receiver, switch, library, .. } = Sitting::get();
    let (elapsed_s, chime) = (RwSignal::new(0.0), Chime::new());
    let cue = Memo::new(move |_| {
        Some(elapsed_s.get() - QUIET_S).filter(|s| *s >= 0.0).map(|s| ((s / CUE_S) as usize).min(CUES - 1))
    });
    Effect::new(move || {
        if cue.get().is_some() {
            chime.ring(CUE_PITCH_HZ);
            switch.simulate(gesture);
        }
    });
    let signal = StoredValue::new(Some(Vec::<Array2<f32>>::new()));
    StoredValue::new_local(receiver.subscribe(move |chunk| {
        signal.try_update_value(|signal| match (chunk, signal.as_mut()) {
            (Chunk::Samples(samples_uv), Some(parts)) => parts.push(samples_uv.clone()),
            _ => *signal = None,
        });
        elapsed_s.try_update(|elapsed_s| *elapsed_s += chunk.n_samples() as f64 / rate_hz);
    }));
    Effect::new(move || {
        let Some(parts) = elapsed_s.with(|_| signal.read_value().as_ref().map(Vec::len)) else {
            return done.run(Some("The signal dropped out. Move closer to this device, and try again.".into()));
        };
        if parts > 0 && elapsed_s.get() >= TEACHING_S {
            let parts = signal.get_value().unwrap_or_default();
            let samples_uv = ndarray::concatenate(Axis(1), &Vec::from_iter(parts.iter().map(|part| part.view())))
                .unwrap_or_default();
            let taught = CueSchedule::default().teach(gesture, samples_uv.view(), rate_hz);
            done.run(taught.map(|setting| switch.teach(&setting)).err().map(|fault| fault.to_string()));
        }
    });
    let phrases = voice::phrases(library);
    let words = move || {
        let Some(cue) = cue.get() else { return phrases.get("Keep still, and blink as you usually do").to_owned() };
        let english = match gesture {
            Gesture::LongBlink => "Close your eyes for a second ({} of {})",
            Gesture::DoubleBlink => "Blink twice, quickly and firmly ({} of {})",
            Gesture::Clench => "Clench your jaw for a second ({} of {})",
        };
        phrases.fill(english, &[&(cue + 1).to_string(), &CUES.to_string()])
    };
    view! {
        <div class="alpha-cue"><strong role="alert">{words}</strong></div>
        <progress aria-label="Time" max=TEACHING_S value=elapsed_s></progress>
        <div class="row"><button class="button" on:click=move |_| done.run(None)>"Cancel"</button></div>
    }
}

#[component]
fn Taught(gesture: Gesture, simulated: bool) -> impl IntoView {
    let sitting = Sitting::get();
    let (switch, outputs) = (sitting.switch, Outputs::new(Outlet::of_switch(simulated), Midi::new(&[], false)));
    let before = switch.trips.get_untracked();
    switch.on_trip(move |gesture| {
        ring_once(TRIP_PITCH_HZ);
        outputs.send_switch(gesture);
    });
    view! {
        <div class="columns">
            <section class="card">
                <h2>"Try it"</h2>
                <Notice tone=Tone::Good>{format!("Each {} now sends the command “switch”.", gesture.name())}</Notice>
                <p class="tally" role="status">{move || format!("Tripped {}", counted((switch.trips.get() - before) as usize, "time"))}</p>
                <label class="check">
                    <input type="checkbox" prop:checked=switch.controls on:change=move |event| switch.let_control(event_target_checked(&event)) />
                    "In the other tasks, let it start and pause instead"
                </label>
                <div class="row">
                    <a class="button primary" href=Route::Scan.href()>"Talk with it"</a>
                    <a class="button" href=Route::Task.href()>"Pick a task"</a>
                    <Trip switch />
                    <button class="button quiet" on:click=move |_| switch.turn_off()>"Turn it off"</button>
                </div>
            </section>
            <OutputSettings outputs />
        </div>
    }
}
