//! Each sensor's state on the head, with advice, and the health of the link.

use attune_headsets::monitor::Assessment;
use attune_headsets::{Connection, LOW_BATTERY_PERCENT, State};
use attune_signal::quality::ChannelState;
use leptos::prelude::*;

use crate::components::{Electrode, ElectrodeState, HeadMap, Notice, Stat, Tone};
use crate::headset::{Receiver, Source};

const HIGH_LOSS: f64 = 0.03;

#[component]
pub fn Sensors(source: Source, assessment: RwSignal<Assessment>) -> impl IntoView {
    let receiver = Receiver::get();
    let is_streaming = Memo::new(move |_| receiver.state() == State::Streaming);
    let channels = source.channels.clone();
    let states = Memo::new(move |_| {
        let state =
            |channel: usize| assessment.read().states.get(channel).copied().flatten().filter(|_| is_streaming.get());
        channels.iter().enumerate().map(|(channel, name)| (name.clone(), state(channel))).collect::<Vec<_>>()
    });
    let electrodes = Signal::derive(move || {
        let electrode = |(name, state): (String, Option<ChannelState>)| match state {
            None => Electrode::new(name, ElectrodeState::Plain, "waiting"),
            Some(state @ ChannelState::Good) => Electrode::new(name, ElectrodeState::Good, state.label()),
            Some(state) if state.is_dead() => Electrode::new(name, ElectrodeState::Bad, state.label()),
            Some(state) => Electrode::new(name, ElectrodeState::Warning, state.label()),
        };
        states.get().into_iter().map(electrode).collect::<Vec<_>>()
    });
    view! {
        <section class="card sensors">
            <h2>"Sensors"</h2>
            <HeadMap label="The state of each sensor, nose up" electrodes />
            {move || advice(&states.read())}
            {source.headset.map(|_| view! { <Link /> })}
            {source.headset.filter(|headset| headset.measures_impedance).map(|_| view! { <Impedance states /> })}
        </section>
    }
}

/// One notice for each kind of fault.
fn advice(states: &[(String, Option<ChannelState>)]) -> AnyView {
    if states.iter().all(|(_, state)| state.is_none()) {
        return view! { <Notice>"Waiting for signal…"</Notice> }.into_any();
    }
    let mut faults: Vec<ChannelState> = Vec::new();
    for state in states.iter().filter_map(|(_, state)| *state) {
        if state != ChannelState::Good && !faults.contains(&state) {
            faults.push(state);
        }
    }
    if faults.is_empty() {
        return view! { <Notice tone=Tone::Good>"The signal is good"</Notice> }.into_any();
    }
    faults.sort_by_key(|fault| !fault.is_dead());
    let notice = |fault: ChannelState| {
        let names: Vec<&str> =
            states.iter().filter(|(_, state)| *state == Some(fault)).map(|(name, _)| name.as_str()).collect();
        let (title, remedy) = fault.advice(&names)?;
        let shared = (names.len() == states.len() && fault != ChannelState::Muscle).then_some(
            " As all are affected, check the reference contact first: the ear clips, or the middle of the forehead.",
        );
        Some(
            view! { <Notice tone=if fault.is_dead() { Tone::Bad } else { Tone::Warning } title>{remedy} {shared}</Notice> },
        )
    };
    faults.into_iter().filter_map(notice).collect_view().into_any()
}

#[component]
fn Link() -> impl IntoView {
    let receiver = Receiver::get();
    let battery = Memo::new(move |_| receiver.vitals().battery_percent.map(f32::round));
    let loss = Memo::new(move |_| receiver.vitals().loss);
    let battery_stat = move |percent: f32| {
        let note = (percent < LOW_BATTERY_PERCENT).then(|| "Charge it soon".to_owned());
        view! { <Stat label="Battery" value=format!("{percent}%") note /> }
    };
    view! {
        <div class="stats">
            {move || battery.get().map(battery_stat)}
            <Stat
                label="Signal lost"
                value=Signal::derive(move || format!("{:.1}%", 100.0 * loss.get()))
                note=Signal::derive(move || (loss.get() > HIGH_LOSS).then(|| "Move closer to the computer".to_owned()))
            />
        </div>
    }
}

#[component]
fn Impedance(states: Memo<Vec<(String, Option<ChannelState>)>>) -> impl IntoView {
    let receiver = Receiver::get();
    let impedances_ohms = Memo::new(move |_| receiver.vitals().impedances_ohms);
    let is_measuring = move || receiver.state() == State::MeasuringImpedance;
    let readings = move || {
        let reading = |((name, state), ohms): ((String, Option<ChannelState>), Option<f32>)| {
            // An amplifier at its limit hears no test tone, which would read as perfect contact.
            let is_railed = state == Some(ChannelState::Railed);
            let words =
                ohms.map(|ohms| if is_railed { " loose".into() } else { format!(" {:.0} kΩ", ohms / 1000.0) })?;
            Some(view! { <li><strong>{name}</strong> {words}</li> })
        };
        let readings: Vec<_> = states.get().into_iter().zip(impedances_ohms.get()).filter_map(reading).collect();
        let reference_ohms =
            if is_measuring() { None } else { receiver.connection(Connection::reference_ohms).flatten() };
        let reference = reference_ohms
            .map(|ohms| view! { <li><strong>"Reference"</strong> {format!(" {:.0} kΩ", ohms / 1000.0)}</li> });
        (!readings.is_empty()).then(|| {
            view! {
                <ul class="impedances number" aria-label="Impedances">{readings}{reference}</ul>
                <p class="muted small">"Lower is better. Press the sensors that stand out onto the skin, and measure again."</p>
            }
        })
    };
    view! {
        <button
            class="button"
            disabled=move || receiver.state() != State::Streaming || receiver.is_recording()
            on:click=move |_| receiver.measure_impedance()
        >
            {move || if is_measuring() { "Measuring, the signal is paused…" } else { "Measure skin contact" }}
        </button>
        {readings}
    }
}
