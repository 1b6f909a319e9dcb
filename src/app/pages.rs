//! The page of each route.

use leptos::prelude::*;

use super::{privacy, teach};
use crate::components::{EmptyState, Glyph, PageHeader};
use crate::headset::{check, connect};
use crate::platform::router::Route;
use crate::sitting::demonstration::DemonstrationPage;
use crate::steps::{CalibratePage, ScanPage, SwitchPage, TaskPage, UsePage};
use crate::{embed, lab, lessons, library, results, talk, training, transfer};

/// The pages of a guided calibration.
pub fn step(route: Route) -> AnyView {
    match route {
        Route::Demonstration => view! { <DemonstrationPage /> }.into_any(),
        Route::Connect => view! { <connect::ConnectPage /> }.into_any(),
        Route::Check => view! { <check::CheckPage /> }.into_any(),
        Route::Task => view! { <TaskPage /> }.into_any(),
        Route::Calibrate => view! { <CalibratePage /> }.into_any(),
        Route::Use => view! { <UsePage /> }.into_any(),
        _ => not_found(),
    }
}

/// The pages that a first calibration does without.
pub fn other(route: Route) -> AnyView {
    match route {
        Route::Library => view! { <library::page::LibraryPage /> }.into_any(),
        Route::Lab => view! { <lab::page::LabPage /> }.into_any(),
        Route::Papers => view! { <transfer::page::TransferPage /> }.into_any(),
        Route::Benchmark => view! { <training::speed_test::SpeedTestPage /> }.into_any(),
        Route::Teach => view! { <teach::TeachPage /> }.into_any(),
        Route::Switch => view! { <SwitchPage /> }.into_any(),
        Route::Scan => view! { <ScanPage /> }.into_any(),
        Route::Boards => view! { <talk::BoardsPage /> }.into_any(),
        Route::Results => view! { <results::ResultsPage /> }.into_any(),
        Route::HandIn => view! { <results::HandInPage /> }.into_any(),
        Route::Class => view! { <results::ClassPage /> }.into_any(),
        Route::Plan => view! { <lessons::PlanPage /> }.into_any(),
        Route::Embed => view! { <embed::EmbedPage /> }.into_any(),
        Route::Privacy => view! { <privacy::PrivacyPage /> }.into_any(),
        _ => not_found(),
    }
}

fn not_found() -> AnyView {
    view! {
        <PageHeader title="Page not found" />
        <EmptyState glyph=Glyph::Search title="Attune has no page at this address">
            <p>"The link may have been cut short when it was copied."</p>
            <a class="button primary" href=Route::Home.href()>"Go to the start"</a>
        </EmptyState>
    }
    .into_any()
}

/// Stands in for a page whose code is on its way or, if there is a `retry`, did not arrive.
#[component]
pub fn Awaited(route: Route, retry: Option<Callback<()>>) -> impl IntoView {
    let state = match retry {
        None => view! { <p class="muted page-loading" role="status">"Loading…"</p> }.into_any(),
        Some(retry) => view! {
            <EmptyState glyph=Glyph::Alert title="This page could not be loaded">
                <p role="alert">"Check your connection and try again. If it keeps happening, reload the page."</p>
                <button class="button primary" on:click=move |_| retry.run(())>"Try again"</button>
            </EmptyState>
        }
        .into_any(),
    };
    view! { <PageHeader title=route.title() /> {state} }
}
