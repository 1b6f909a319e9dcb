//! Record, mark moments by key, and download.

use attune_signal::Marker;
use leptos::ev;
use leptos::prelude::*;
use wasm_bindgen::JsCast;

use crate::components::{ErrorNotice, Glyph, Icon, Notice, Tone, counted};
use crate::headset::{Receiver, Tally};
use crate::platform::router::Route;

/// As many as there are number keys.
const MOST_LABELS: usize = 9;

fn minutes_and_seconds(duration_s: u32) -> String {
    format!("{}:{:02}", duration_s / 60, duration_s % 60)
}

#[component]
pub fn Record(simulated: bool) -> impl IntoView {
    let name = if simulated { "Simulated recording" } else { "Recording" };
    let receiver = Receiver::get();
    let typed = RwSignal::new("mark".to_owned());
    let labels = Memo::new(move |_| {
        let typed = typed.get();
        let labels = typed.split(',').map(str::trim).filter(|label| !label.is_empty());
        labels.take(MOST_LABELS).map(str::to_owned).collect::<Vec<_>>()
    });
    // The event's own time, which a busy page does not shift.
    let mark = move |index: usize, event: &web_sys::Event| {
        if let Some(onset_s) = receiver.stream_s(event.time_stamp()) {
            let label = labels.read_untracked().get(index).cloned().unwrap_or_else(|| (index + 1).to_string());
            receiver.mark(Marker::new(onset_s, 0.0, label));
        }
    };
    let keys = window_event_listener(ev::keydown, move |event| {
        let is_typing = event.target().is_some_and(|target| target.has_type::<web_sys::HtmlInputElement>());
        let is_shortcut = event.ctrl_key() || event.meta_key() || event.alt_key();
        if let Ok(number @ 1..=MOST_LABELS) = event.key().parse::<usize>()
            && untrack(|| receiver.is_recording())
            && !(is_typing || is_shortcut || event.repeat())
        {
            mark(number - 1, &event);
        }
    });
    on_cleanup(move || keys.remove());

    let toggle =
        move |_| if receiver.is_recording() { receiver.stop_recording() } else { receiver.start_recording(name, None) };
    let marker_button = move |(index, label): (usize, String)| {
        view! { <button class="button" on:click=move |event| mark(index, &event)><kbd>{index + 1}</kbd> {label}</button> }
    };
    let progress = move || {
        let Tally { duration_s, markers } = receiver.recordings.tally();
        format!("{} · {}", minutes_and_seconds(duration_s), counted(markers as usize, "marker"))
    };
    view! {
        <div class="row">
            <button class="button" class:danger=move || receiver.is_recording() on:click=toggle>
                <span aria-hidden="true" class="record-dot">{move || if receiver.is_recording() { "■" } else { "●" }}</span>
                {move || if receiver.is_recording() { "Stop recording" } else { "Record" }}
            </button>
            <Show when=move || receiver.is_recording()>
                {move || labels.get().into_iter().enumerate().map(marker_button).collect_view()}
                <span class="muted number" role="timer">{progress}</span>
            </Show>
        </div>
        <label class="field" hidden=move || !receiver.is_recording()>
            <span>"Marker names"</span>
            <input bind:value=typed />
            <small>"The keys 1 to 9 mark a moment. Name them here, with commas between."</small>
        </label>
        <LastRecording />
    }
}

/// The recording that ended last.
#[component]
pub fn LastRecording() -> impl IntoView {
    let recordings = Receiver::get().recordings;
    let has_one = Memo::new(move |_| recordings.has_finished_one());
    let saved = move || {
        view! {
            <Notice tone=Tone::Good title=format!("Recorded {}", minutes_and_seconds(recordings.tally().duration_s))>
                <div class="row">
                    <button class="button small" on:click=move |_| recordings.download()>
                        <Icon glyph=Glyph::Download /> "Download as EDF+"
                    </button>
                    <a href=Route::Library.href()>"Find it in the library"</a>
                </div>
            </Notice>
        }
    };
    view! {
        <ErrorNotice error=Signal::derive(move || recordings.export_error()) />
        {move || has_one.get().then(saved)}
    }
}
