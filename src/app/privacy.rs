//! What stays where, and keeping the app for use offline.

use leptos::prelude::*;

use crate::components::{Glyph, Icon, Notice, PageHeader, Tone};
use crate::platform::offline::{NextRelease, Offline, Readiness};
use crate::platform::router::Route;

#[component]
pub fn PrivacyPage() -> impl IntoView {
    let fact = |glyph: Glyph, title: &'static str, text: &'static str| {
        view! { <section class="card"><span class="tile"><Icon glyph /></span><h2>{title}</h2><p class="muted">{text}</p></section> }
    };
    view! {
        <PageHeader title="Privacy and offline use" lead="Brain signals are personal, so Attune does all its work on this device." />
        <UpdateNotice />
        <div class="grid">
            {fact(Glyph::Lock, "Nothing is sent", "There is no account, no analytics and no server that computes. The page's security policy makes your browser refuse it a connection to any other site. Only if you turn it on do commands go to a MIDI output, or to a program on this same computer.")}
            {fact(Glyph::Folder, "You hold the data", "Recordings and profiles are stored by this browser, where anyone who uses it can open them. In the library you can export them, back them up under a passphrase, or delete everything.")}
            {fact(Glyph::People, "Sharing is your choice", "A profile or a donor pack holds stretches of EEG, and EEG can identify a person even without a name. Give them only to people you trust.")}
        </div>
        <section class="card">
            <h2>"See for yourself: use it offline"</h2>
            <p>"Once Attune is saved on this device, turn off your network. Calibration works as before."</p>
            <div class="row"><OfflineControls /><a class="button quiet" href=Route::Library.href()>"Open the library"</a></div>
        </section>
    }
}

/// Whether the app works offline yet, and the way to make it so.
#[component]
pub fn OfflineControls() -> impl IntoView {
    let offline = expect_context::<Offline>();
    let status = move || match offline.readiness.get() {
        Readiness::Unsupported => ("muted", "This browser window cannot keep Attune for use offline.".to_owned()),
        Readiness::NotYet => ("visually-hidden", String::new()),
        Readiness::Saving => ("badge neutral", "Saving for use offline…".to_owned()),
        Readiness::Ready => ("badge good", "Ready to work offline".to_owned()),
        Readiness::Failed(reason) => ("muted", format!("Attune could not be saved for use offline: {reason}")),
    };
    view! {
        <span role="status" class=move || status().0>{move || status().1}</span>
        <Show when=move || matches!(offline.readiness.get(), Readiness::NotYet | Readiness::Failed(_))>
            <button class="button" on:click=move |_| offline.save()><Icon glyph=Glyph::Download />"Save for use offline"</button>
        </Show>
        <Show when=move || offline.can_install()>
            <button class="button" on:click=move |_| offline.install()>"Install as an app"</button>
        </Show>
    }
}

/// Shown only on pages where nothing runs.
#[component]
pub fn UpdateNotice() -> impl IntoView {
    let offline = expect_context::<Offline>();
    view! {
        <Show when=move || offline.update.get() != NextRelease::None>
            <Notice tone=Tone::Info title="A new version of Attune is ready">
                <div class="row between">
                    {move || match offline.update.get() {
                        NextRelease::OtherTabs => "Attune is open in another tab. Finish there and close it, then update.",
                        _ => "It starts the next time you open Attune. Updating now reloads the page and disconnects a headset.",
                    }}
                    <button class="button small" on:click=move |_| offline.apply_update()>"Update now"</button>
                </div>
            </Notice>
        </Show>
    }
}
