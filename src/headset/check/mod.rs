//! Check the signal: traces, spectrum, each sensor's state, the alpha demonstration and recording.

pub mod alpha;
mod canvas;
mod details;
mod record;
mod self_test;
mod sensors;
mod spectrum;
mod traces;
mod wearing;

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::State;
use attune_headsets::monitor::{Assessment, Monitor};
use gloo::timers::callback::Interval;
use leptos::prelude::*;

use super::{PlaceChannels, Receiver, SaveCapture, Source, SourceKind};
use crate::components::{EmptyState, Glyph, Icon, Notice, PageHeader, Tone};
use crate::platform::router::Route;

const ASSESS_MS: u32 = 500;

#[component]
pub fn CheckPage() -> impl IntoView {
    let receiver = Receiver::get();
    let source = Memo::new(move |_| receiver.source());
    view! {
        <PageHeader title="Check the signal">
            <Show when=move || source.read().is_some()>
                <button class="button" on:click=move |_| receiver.disconnect()>"Disconnect"</button>
                <a class="button primary" href=Route::Task.href()>"Choose a task" <Icon glyph=Glyph::Arrow /></a>
            </Show>
        </PageHeader>
        {move || match source.get() {
            Some(source) => untrack(|| view! { <Check source /> }.into_any()),
            None => view! { <Disconnected /> }.into_any(),
        }}
    }
}

#[component]
fn Check(source: Source) -> impl IntoView {
    let receiver = Receiver::get();
    let range_uv = source.headset.map(|headset| headset.range_uv);
    let monitor =
        Rc::new(RefCell::new(Monitor::new(source.channels.len(), source.rate_hz, range_uv, receiver.received())));
    let assessment = RwSignal::new(Assessment::default());
    let (fed, assessed) = (monitor.clone(), monitor.clone());
    StoredValue::new_local((
        receiver.subscribe(move |chunk| fed.borrow_mut().push(chunk)),
        Interval::new(ASSESS_MS, move || assessment.set(assessed.borrow_mut().assess())),
    ));
    let origin = match source.kind {
        SourceKind::Headset => source.stream.as_ref().map(|stream| format!("This is the LSL stream {stream}.")),
        SourceKind::Simulator => Some("This signal is simulated.".to_owned()),
        SourceKind::File => {
            Some(format!("This is a recording being played: {}. {}", source.title, source.notes.join(" ")))
        }
    };
    let notes = Memo::new(move |_| receiver.vitals().notes);
    let (simulated, is_simulator) = (source.simulated, source.kind == SourceKind::Simulator);
    // Once open it stays so, or the page would jump with every blink.
    let is_needed = Memo::new(move |before: Option<&bool>| {
        before == Some(&true)
            || assessment
                .read()
                .states
                .iter()
                .flatten()
                .any(|state| *state != attune_signal::quality::ChannelState::Good)
    });
    let traces = traces::traces(&source, monitor, assessment);
    view! {
        {origin.map(|words| view! { <Notice>{words}</Notice> })}
        <Interruption />
        {move || notes.get().into_iter().map(|note| view! { <Notice tone=Tone::Warning>{note}</Notice> }).collect_view()}
        {source.lacks_places.then(|| view! { <PlaceChannels source=source.clone() /> })}
        <div class="with-aside check-page">
            <div class="stack">
                <section class="card" aria-label="Traces">{traces} <record::Record simulated />{is_simulator.then(|| view! { <wearing::Artefacts /> })}</section>
                <section class="card"><h2>"Spectrum"</h2> <spectrum::SpectrumPlot assessment /></section>
            </div>
            <div class="stack">
                <sensors::Sensors source=source.clone() assessment />
                <wearing::Wearing source=source.clone() is_needed />
                <alpha::AlphaDemo source=source.clone() assessment />
                {source.headset.map(|headset| view! { <self_test::SelfTestCard headset channels=source.channels.clone() /> })}
            </div>
        </div>
        <details::Details source assessment />
    }
}

#[component]
fn Interruption() -> impl IntoView {
    let receiver = Receiver::get();
    let title = Memo::new(move |_| match receiver.state() {
        State::Stalled => Some("The headset has gone quiet".to_owned()),
        State::Reconnecting { attempt } => Some(format!("Connection lost. Reconnecting, attempt {attempt}…")),
        _ => None,
    });
    let can_choose = move || {
        matches!(receiver.state(), State::Reconnecting { .. })
            && receiver.source().is_some_and(|source| source.headset.is_some())
    };
    let notice = |title: String| {
        view! {
            <Notice tone=Tone::Warning title>
                "Check that it is on, charged and close by. What was recorded is safe, and the pause becomes a marked gap."
            </Notice>
        }
    };
    view! {
        {move || title.get().map(notice)}
        <Show when=can_choose>
            <div class="row">
                <button class="button" on:click=move |_| receiver.choose_again()>"Choose it again"</button>
                <span class="muted small">"A browser may forget a headset after three minutes. The recording goes on."</span>
            </div>
        </Show>
    }
}

#[component]
fn Disconnected() -> impl IntoView {
    let receiver = Receiver::get();
    let state = Memo::new(move |_| receiver.state());
    let empty = move || {
        let (title, words) = match state.get() {
            State::Connecting => ("Connecting…", "The traces appear as soon as the headset answers.".to_owned()),
            State::Ended => ("The recording has ended", "Play it again, or connect a headset.".to_owned()),
            State::Failed(problem) => ("Not connected", problem.to_string()),
            _ => ("No headset is connected", "Connect one, or try the simulated headset.".to_owned()),
        };
        view! {
            <EmptyState glyph=Glyph::Headset title>
                <p>{words}</p>
                <div class="row center">
                    <a class="button primary" href=Route::Connect.href()>"Connect a headset"</a>
                    <button class="button" on:click=move |_| receiver.connect_simulator()>"Try the simulated headset"</button>
                </div>
                {receiver.has_capture().then(|| view! { <SaveCapture /> })}
            </EmptyState>
        }
    };
    view! {
        <record::LastRecording />
        {empty}
    }
}
