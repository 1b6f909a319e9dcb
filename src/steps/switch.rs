//! Teaching the switch, and trying it.

use attune_headsets::Chunk;
use attune_headsets::simulator::Event;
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
use crate::sitting::Sitting;
use crate::sitting::outputs::{OutputSettings, Outputs};

const CUE_PITCH_HZ: f64 = 660.0;
const TRIP_PITCH_HZ: f64 = 880.0;

#[component]
pub fn SwitchPage() -> impl IntoView {
    let receiver = Receiver::get();
    view! {
        <PageHeader
            title=Route::Switch.title()
            lead="This is a signal of your eyes or your muscles, not of your brain. It sends a command, or starts and pauses any task without a hand."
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
    let teach = move |(gesture, label): (Gesture, &'static str)| {
        let start = move |_| {
            switch.forget();
            error.set(None);
            learning.set(Some(gesture));
        };
        view! { <button class="button" class:primary=move || switch.gesture.read().is_none() on:click=start>{label}</button> }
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
                    <div class="row">{[(Gesture::DoubleBlink, "Teach a double blink"), (Gesture::Clench, "Teach a jaw clench")].map(teach)}</div>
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
    let Sitting { receiver, switch, .. } = Sitting::get();
    let (elapsed_s, chime) = (RwSignal::new(0.0), Chime::new());
    let cue = Memo::new(move |_| {
        Some(elapsed_s.get() - QUIET_S).filter(|s| *s >= 0.0).map(|s| ((s / CUE_S) as usize).min(CUES - 1))
    });
    Effect::new(move || {
        if cue.get().is_some() {
            chime.ring(CUE_PITCH_HZ);
            have_simulated(receiver, gesture);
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
            done.run(taught.map(|setting| switch.arm(setting, rate_hz)).err().map(|fault| fault.to_string()));
        }
    });
    let words = move || match (cue.get(), gesture) {
        (None, _) => "Keep still, and blink as you usually do".to_owned(),
        (Some(cue), Gesture::DoubleBlink) => format!("Blink twice, quickly and firmly ({} of {CUES})", cue + 1),
        (Some(cue), Gesture::Clench) => format!("Clench your jaw for a second ({} of {CUES})", cue + 1),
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
                    <input type="checkbox" bind:checked=switch.controls />
                    "In the other tasks, let it start and pause instead"
                </label>
                <div class="row">
                    <a class="button primary" href=Route::Task.href()>"Pick a task"</a>
                    <button class="button" hidden=move || !sitting.is_simulator() on:click=move |_| have_simulated(sitting.receiver, gesture)>
                        "Have the simulated person do it"
                    </button>
                    <button class="button quiet" on:click=move |_| switch.forget()>"Turn it off"</button>
                </div>
            </section>
            <OutputSettings outputs />
        </div>
    }
}

fn have_simulated(receiver: Receiver, gesture: Gesture) {
    let events = match gesture {
        Gesture::DoubleBlink => vec![(0.5, Event::Blink), (0.9, Event::Blink)],
        Gesture::Clench => vec![(0.5, Event::Clench)],
    };
    receiver.simulate(|simulator| {
        events.into_iter().for_each(|(in_s, event)| simulator.schedule(simulator.time_s() + in_s, event))
    });
}
