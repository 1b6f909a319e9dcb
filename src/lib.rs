//! The page. Each feature is a folder, with its state and its pages.
#![cfg(target_arch = "wasm32")]

pub mod app;
pub mod components;
pub mod headset;
pub mod import;
pub mod lab;
pub mod library;
pub mod platform;
pub mod recordings;
pub mod sitting;
mod switch;
pub mod tasks;
pub mod training;
pub mod transfer;

use app::{class_link, offline, parts, router, shell};
use leptos::prelude::*;
use wasm_bindgen::prelude::wasm_bindgen;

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
