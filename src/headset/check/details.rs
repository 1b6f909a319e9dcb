//! Timing and diagnostics, for those who look for them.

use attune_headsets::Headset;
use attune_headsets::monitor::Assessment;
use attune_headsets::settings::LONGEST_DELAY_MS;
use leptos::prelude::*;

use crate::headset::{Receiver, SaveCapture, Source};

#[component]
pub fn Details(source: Source, assessment: RwSignal<Assessment>) -> impl IntoView {
    let receiver = Receiver::get();
    let facts = Memo::new(move |_| {
        let mains = assessment.read().mains_hz.map_or("no mains hum".to_owned(), |hz| format!("mains hum at {hz} Hz"));
        let firmware = receiver.vitals().firmware.map(|version| format!(", firmware {version}")).unwrap_or_default();
        let measured_hz = receiver.measured_rate_hz().unwrap_or(source.rate_hz);
        format!("{}{firmware}: {} Hz, measured as {measured_hz:.1} Hz; {mains}.", source.title, source.rate_hz)
    });
    let for_headset = move |headset: &'static Headset| {
        view! {
            <div class="columns">
                <LinkDelay headset />
                <div class="stack tight">
                    <div class="row"><SaveCapture /></div>
                    <p class="muted small">"For a bug report: the newest bytes from the headset, which include a minute or more of your signal."</p>
                </div>
            </div>
        }
    };
    view! {
        <details>
            <summary>"Timing and diagnostics"</summary>
            <div class="card"><p class="number">{facts}</p> {source.headset.map(for_headset)}</div>
        </details>
    }
}

#[component]
fn LinkDelay(headset: &'static Headset) -> impl IntoView {
    let receiver = Receiver::get();
    let change = move |event| {
        let delay_ms = event_target_value(&event).parse().unwrap_or(0.0);
        receiver.change_settings(|settings| headset.set_link_delay_ms(settings, delay_ms));
    };
    view! {
        <label class="field">
            <span>"Link delay (ms)"</span>
            <input
                type="number"
                min="0"
                max=LONGEST_DELAY_MS
                step="any"
                prop:value=move || headset.link_delay_ms(&receiver.settings())
                on:change=change
            />
            <small>
                {format!("The time from the scalp to this page, up to {LONGEST_DELAY_MS} ms. Markers move later by this much. \
                          Leave it at 0 unless you have measured it.")}
            </small>
        </label>
    }
}
