//! Connect a headset, start the simulator or play a recording.

mod bridge;
mod choices;
mod extra;
mod open_recording;
mod playback;
mod unsupported;
mod wiring;

use attune_headsets::simulator::Wearer;
use attune_headsets::{Failure, Headset, Link, State};
use leptos::prelude::*;

use super::{Receiver, SaveCapture, SaveReport};
use crate::components::{Folded, Glyph, Icon, Notice, PageHeader, Tone};
use crate::platform::browser::may_be_android;
use crate::platform::link::is_supported;
use crate::platform::router::{self, Route};
use bridge::Bridge;
use choices::choices;
use extra::ExtraElectrode;
use playback::PlayRecording;
use unsupported::Unsupported;
use wiring::WiringEditor;

#[component]
pub fn ConnectPage() -> impl IntoView {
    let receiver = Receiver::get();
    let remembered = untrack(|| receiver.settings().last_headset).and_then(|name| Headset::named(&name));
    let chosen = RwSignal::new(remembered.filter(|headset| is_supported(headset)));
    let is_choosing_file = RwSignal::new(false);

    // A stream that begins while this page is open leads on to the check.
    let running = untrack(|| receiver.source());
    Effect::new(move || {
        let is_link_to_simulator = router::query("source").is_some_and(|source| source == "simulator");
        match receiver.source() {
            Some(source) if Some(&source) != running.as_ref() => {
                if is_link_to_simulator {
                    router::redirect(Route::Check)
                } else {
                    router::navigate(Route::Check)
                }
            }
            _ => {}
        }
    });
    Effect::new(move || {
        if router::query("source").is_some_and(|source| source == "simulator") {
            let is_muse = router::query("as").is_some_and(|headset| headset == "muse");
            untrack(|| if is_muse { receiver.connect_simulated_muse() } else { receiver.connect_simulator() });
        }
    });

    let connected = move |title: String| {
        view! {
            <Notice tone=Tone::Good title=format!("Connected: {title}")>
                <div class="row">
                    <a class="button primary" href=Route::Check.href()>"Check the signal"</a>
                    <button class="button" on:click=move |_| receiver.disconnect()>"Disconnect"</button>
                </div>
            </Notice>
        }
    };
    view! {
        <PageHeader title="Connect a headset" />
        {move || receiver.source().map(|source| connected(source.title))}
        <Unsupported />
        <fieldset>
            <legend class="visually-hidden">"Your headset"</legend>
            <div class="grid headsets">{choices().map(|headset| view! { <Choice headset chosen /> }).collect_view()}</div>
        </fieldset>
        {move || chosen.get().map(|headset| view! { <Connector headset /> })}
        <Bridge chosen />
        <h2>"No headset?"</h2>
        <div class="row">
            <button class="button" on:click=move |_| receiver.connect_simulator()><Icon glyph=Glyph::Flask />"Try the simulated headset"</button>
            <button class="button" on:click=move |_| is_choosing_file.set(true)><Icon glyph=Glyph::Play />"Play a recording"</button>
        </div>
        <Folded summary="Other simulations">
            <p class="muted">"The usual simulated person is gifted, and has eight electrodes."</p>
            <div class="row">
                <button class="button small" on:click=move |_| receiver.connect_simulated_muse()>"Simulate a Muse"</button>
                <button class="button small" on:click=move |_| receiver.connect_simulated(&Wearer::typical(1))>"Simulate a typical person"</button>
                <button class="button small" on:click=move |_| receiver.connect_simulated(&Wearer::weak())>"Simulate a weak signal"</button>
            </div>
        </Folded>
        {move || is_choosing_file.get().then(|| view! { <PlayRecording on_close=move |()| is_choosing_file.set(false) /> })}
    }
}

#[component]
fn Choice(headset: &'static Headset, chosen: RwSignal<Option<&'static Headset>>) -> impl IntoView {
    let receiver = Receiver::get();
    let (glyph, link) = match headset.link {
        Link::Serial { usb_ids: Some(_), .. } => (Glyph::Plug, "USB dongle"),
        _ => (Glyph::Bluetooth, "Bluetooth"),
    };
    let relatives = headset.family().skip(1).map(|relative| relative.title).collect::<Vec<_>>().join(", ");
    let choose = move |_| {
        // The last attempt's failure was about another headset.
        if receiver.source().is_none() {
            receiver.disconnect();
        }
        chosen.set(Some(headset));
    };
    view! {
        <label class="choice">
            <input
                type="radio"
                name="headset"
                value=headset.name
                disabled=!is_supported(headset)
                prop:checked=move || chosen.get() == Some(headset)
                on:change=choose
            />
            <span class="tile"><Icon glyph /></span>
            <strong>{headset.title}</strong>
            <span class="muted small">
                {format!("{} sensors · {link}", headset.channels.len())}
                {(!relatives.is_empty()).then(|| format!(". Also {relatives}"))}
            </span>
        </label>
    }
}

#[component]
fn Connector(headset: &'static Headset) -> impl IntoView {
    let receiver = Receiver::get();
    let state = Memo::new(move |_| receiver.state());
    let has_port_filter = matches!(headset.link, Link::Serial { usb_ids: Some(_), .. });
    let failure = move || {
        let State::Failed(problem) = state.get() else { return None };
        let tone = if matches!(problem, Failure::NothingChosen) { Tone::Warning } else { Tone::Bad };
        Some(view! {
            <Notice tone title="Not connected">
                <p>{problem.to_string()}</p>
                <div class="row">
                    <SaveReport headset lines=vec![format!("Handshake (look into it): {problem}")] />
                    {receiver.has_capture().then(|| view! { <SaveCapture /> })}
                </div>
            </Notice>
        })
    };
    let is_connecting = move || state.get() == State::Connecting;
    view! {
        <section class="card" aria-label="Connect">
            <p>{headset.preparation}</p>
            {(has_port_filter && may_be_android()).then(|| view! {
                <Notice tone=Tone::Warning>"If this device runs Android, it cannot reach a USB dongle. Use a computer."</Notice>
            })}
            <div class="row">
                <button class="button primary large" disabled=is_connecting on:click=move |_| receiver.connect(headset, false)>
                    {move || if is_connecting() { "Connecting…".to_owned() } else { format!("Connect {}", headset.title) }}
                </button>
                <button class="button" hidden=move || !is_connecting() on:click=move |_| receiver.disconnect()>"Cancel"</button>
                <button
                    class="button quiet"
                    hidden=move || !has_port_filter || is_connecting()
                    on:click=move |_| receiver.connect(headset, true)
                >
                    "Show all ports"
                </button>
            </div>
            {failure}
            {headset.free_wiring.then(|| view! { <WiringEditor headset /> })}
            {headset.takes_extra_electrode().then(|| view! { <ExtraElectrode headset /> })}
        </section>
    }
}
