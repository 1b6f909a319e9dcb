//! The one way to the tools that only researchers need.

use leptos::prelude::*;

use crate::components::{Glyph, Icon, PageHeader};
use crate::platform::router::Route;

#[component]
pub fn ResearchPage() -> impl IntoView {
    let way = |(href, glyph, title, words): (String, Glyph, &'static str, &'static str)| {
        view! { <a class="choice" href=href aria-label=title><span class="tile"><Icon glyph /></span><strong>{title}</strong><span class="muted">{words}</span></a> }
    };
    let ways = [
        (
            Route::Files.href().into(),
            Glyph::File,
            "Recordings",
            "Calibrate from EEG files, and see what other people's add.",
        ),
        (Route::Lab.href().into(), Glyph::Flask, "Lab", "Compare the published ways of shortening calibration."),
        (
            Route::Papers.href().into(),
            Glyph::People,
            "Learning from others",
            "Style transfer and multi-source adaptation, drawn.",
        ),
        (
            Route::Task.href_with(&[("methods", "1")]),
            Glyph::Headset,
            "Choose the method",
            "Calibrate live with any method or network.",
        ),
        (Route::Benchmark.href().into(), Glyph::Play, "Speed test", "Time training on this device."),
    ];
    view! { <PageHeader title=Route::Research.title() /><div class="grid">{ways.map(way)}</div> }
}
