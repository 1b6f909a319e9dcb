//! The first page.

use std::f64::consts::TAU;

use leptos::prelude::*;

use super::privacy::{OfflineControls, UpdateNotice};
use crate::class_link::ClassLink;
use crate::components::{Glyph, Icon, Notice};
use crate::platform::router::Route;

#[component]
pub fn HomePage() -> impl IntoView {
    view! {
        <UpdateNotice />
        <ClassNotice />
        <section class="hero">
            <div class="stack">
                <h1>"A brain-computer interface, tuned to you in " <em>"a few minutes"</em></h1>
                <p class="lead">"Put on an EEG headset, follow a few cues, then talk or play. There is nothing to install."</p>
                <div class="row">
                    <a class="button primary large" href=Route::Connect.href()><Icon glyph=Glyph::Headset />"Connect a headset"</a>
                    <a class="button large" href=Route::Demonstration.href()><Icon glyph=Glyph::Play />"Try without a headset"</a>
                </div>
                <p class="muted small">"Made for Muse, BrainBit, OpenBCI Cyton and Ganglion, and g.tec Unicorn."</p>
            </div>
            <Waves />
        </section>
        <div class="row">
            <a class="button" href=Route::Scan.href()><Icon glyph=Glyph::Keyboard />"Talk with a switch"</a>
            <a class="button" href=Route::Connect.href_with(&[("source", "simulator")])><Icon glyph=Glyph::Wave />"Use a simulated headset"</a>
            <OfflineControls />
        </div>
    }
}

#[component]
fn ClassNotice() -> impl IntoView {
    let link = expect_context::<ClassLink>();
    view! {
        <Show when=move || !link.summary().is_empty()>
            <Notice title="Set up for your class">
                <div class="row between">
                    <span>{move || link.summary()} {move || link.loading.get().then_some(" (fetching the packs…)")}</span>
                    <button class="button small" on:click=move |_| link.leave()>"Use my own settings"</button>
                </div>
            </Notice>
        </Show>
    }
}

/// A drawing, not data: tangled waves that fall into tune.
#[component]
fn Waves() -> impl IntoView {
    let wave = |index: usize| {
        let n = index as f64;
        let points = (0..=160).map(|step| {
            let x = f64::from(step) / 160.0;
            let progress = ((x - 0.15) / 0.5).clamp(0.0, 1.0);
            let tuned = progress * progress * (3.0 - 2.0 * progress);
            let tangle = 16.0 * (TAU * (5.0 + 1.3 * n) * x + 2.1 * n).sin() + 8.0 * (TAU * (17.0 - n) * x + n).sin();
            let y =
                (1.0 - tuned) * (tangle + 52.0 * (n - 2.0)) + tuned * (58.0 * (TAU * 3.6 * x).sin() + 9.0 * (n - 2.0));
            format!("{:.0},{y:.1} ", 480.0 * x)
        });
        let points: String = points.collect();
        view! { <polyline points=points /> }
    };
    view! { <svg class="waves" viewBox="0 -150 480 300" aria-hidden="true">{(0..5).map(wave).collect_view()}</svg> }
}
