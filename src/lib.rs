//! The page. Each feature is a folder, with its state and its pages, and the folders import one way.
#![cfg(target_arch = "wasm32")]

mod app;
mod class_link;
mod components;
mod embed;
mod headset;
mod import;
mod lab;
mod lessons;
mod library;
mod platform;
mod recordings;
mod results;
mod sitting;
mod steps;
mod talk;
mod tasks;
mod training;
mod transfer;

use leptos::prelude::*;
use wasm_bindgen::prelude::wasm_bindgen;

use app::{parts, shell};
use platform::{offline, router};

#[wasm_bindgen(start)]
pub fn start() {
    console_error_panic_hook::set_once();
    if let Some(splash) = document().get_element_by_id("starting") {
        splash.remove();
    }
    mount_to_body(|| {
        // Each may use the context of those before it.
        router::provide();
        offline::provide();
        class_link::provide();
        library::provide_channel();
        parts::provide();
        view! { <shell::Shell /> }
    });
}
