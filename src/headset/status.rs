//! The state of the connection in a few words, and its capture.

use attune_headsets::State;
use leptos::prelude::*;

use super::{Receiver, SourceKind};
use crate::components::{Glyph, Icon};
use crate::platform::browser::download;
use crate::platform::router::Route;

#[component]
pub fn SignalStatus() -> impl IntoView {
    let receiver = Receiver::get();
    let badge = move || {
        let (tone, glyph, words) = match (receiver.state(), receiver.source()) {
            (State::Idle | State::Ended | State::Failed(_), _) => return None,
            (State::Connecting, _) | (_, None) => ("neutral", Glyph::Plug, "Connecting…".to_owned()),
            (State::Stalled, _) => ("warning", Glyph::Alert, "No signal".to_owned()),
            (State::Reconnecting { .. }, _) => ("warning", Glyph::Alert, "Reconnecting…".to_owned()),
            (State::MeasuringImpedance, _) => ("neutral", Glyph::Pause, "Measuring contact…".to_owned()),
            (State::Streaming, Some(source)) => match source.kind {
                SourceKind::Headset => ("good", Glyph::Check, source.device_name.unwrap_or(source.title)),
                SourceKind::Simulator => ("", Glyph::Flask, source.title),
                SourceKind::File if source.simulated => ("", Glyph::Flask, "Playing a simulated recording".to_owned()),
                SourceKind::File => ("", Glyph::Play, "Playing a recording".to_owned()),
            },
        };
        Some(view! { <a class=format!("badge {tone}") href=Route::Check.href()><Icon glyph />{words}</a> })
    };
    view! {
        <span class="live-status" role="status">
            {badge}
            {move || receiver.is_recording().then(|| view! { <span class="badge bad">"● Recording"</span> })}
        </span>
    }
}

/// Saves the headset's newest raw bytes, which `attune replay` decodes.
#[component]
pub fn SaveCapture() -> impl IntoView {
    let receiver = Receiver::get();
    let save = move |_| {
        if let Some((name, text)) = receiver.capture() {
            download(&name, "text/plain", text.as_bytes());
        }
    };
    view! { <button class="button small" on:click=save><Icon glyph=Glyph::Download />"Save raw capture"</button> }
}
