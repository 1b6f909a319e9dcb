//! A module for each route.

pub mod benchmark;
pub mod calibrate;
pub mod check;
pub mod connect;
pub mod files;
pub mod home;
pub mod lab;
pub mod library;
pub mod papers;
pub mod privacy;
pub mod task;
pub mod teach;
pub mod use_it;

use leptos::prelude::*;

use crate::components::{EmptyState, Glyph, PageHeader};
use crate::router::Route;

pub fn page(route: Route) -> AnyView {
    match route {
        Route::Home => view! { <home::HomePage /> }.into_any(),
        Route::Files => view! { <files::FilesPage /> }.into_any(),
        Route::Connect => view! { <connect::ConnectPage /> }.into_any(),
        Route::Check => view! { <check::CheckPage /> }.into_any(),
        Route::Task => view! { <task::TaskPage /> }.into_any(),
        Route::Calibrate => view! { <calibrate::CalibratePage /> }.into_any(),
        Route::Use => view! { <use_it::UsePage /> }.into_any(),
        Route::Library => view! { <library::LibraryPage /> }.into_any(),
        Route::Lab => view! { <lab::LabPage /> }.into_any(),
        Route::Papers => view! { <papers::PapersPage /> }.into_any(),
        Route::Benchmark => view! { <benchmark::BenchmarkPage /> }.into_any(),
        Route::Teach => view! { <teach::TeachPage /> }.into_any(),
        Route::Privacy => view! { <privacy::PrivacyPage /> }.into_any(),
        Route::NotFound => view! {
            <PageHeader title="Page not found" />
            <EmptyState glyph=Glyph::Search title="Attune has no page at this address">
                <p>"The link may have been cut short when it was copied."</p>
                <a class="button primary" href=Route::Home.href()>"Go to the start"</a>
            </EmptyState>
        }
        .into_any(),
    }
}
