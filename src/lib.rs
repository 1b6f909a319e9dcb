//! The page.
#![cfg(target_arch = "wasm32")]

pub mod browser;
pub mod components;
pub mod files;
pub mod guided;
pub mod import;
pub mod lab;
pub mod library;
pub mod live;
pub mod offline;
pub mod pages;
mod papers;
mod parts;
pub mod preset;
pub mod router;
pub mod shell;
pub mod training;
pub mod worker;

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
        preset::provide();
        library::provide_channel();
        parts::provide();
        view! { <shell::Shell /> }
    });
}
