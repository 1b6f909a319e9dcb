//! Small things that every page needs from the browser.

use futures::channel::oneshot;
use gloo::file::{Blob, ObjectUrl};

use super::web::property;
use gloo::timers::callback::Timeout;
use leptos::prelude::{document, window};
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{HtmlAnchorElement, Url};

/// Always use this. Given a slice, `gloo` passes a view of our memory, and the blob is empty if that grows meanwhile.
pub fn blob(bytes: &[u8], media_type: &str) -> web_sys::Blob {
    Blob::new_with_options(js_sys::Uint8Array::from(bytes).buffer(), Some(media_type)).into()
}

/// Offers `bytes` to the user as a file.
pub fn download(file_name: &str, media_type: &str, bytes: &[u8]) {
    download_blob(file_name, blob(bytes, media_type));
}

pub fn download_blob(file_name: &str, blob: web_sys::Blob) {
    const TIME_TO_START_MS: u32 = 60_000;

    let url = ObjectUrl::from(blob);
    if let Ok(link) = document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>) {
        link.set_href(&url);
        link.set_download(file_name);
        link.click();
    }
    Timeout::new(TIME_TO_START_MS, move || drop(url)).forget();
}

/// The words of something that JavaScript threw.
pub fn describe(error: &JsValue) -> String {
    let message = property(error, "message").as_string();
    message.or_else(|| error.as_string()).unwrap_or_else(|| "unknown error".to_owned())
}

/// The full address of `path`, taken from the folder that the app is served from.
pub fn site_url(path: &str) -> String {
    let page = window().location().href().unwrap_or_default();
    Url::new_with_base(path, &page).map_or_else(|_| path.to_owned(), |url| url.href())
}

/// The full address of a file of this very build. Each build has a folder of its own, so versions cannot mix.
pub fn asset_url(name: &str) -> String {
    let start = document().get_element_by_id("start").and_then(|script| script.get_attribute("src"));
    site_url(&format!("{}{name}", start.unwrap_or_default().trim_end_matches("start.js")))
}

/// Milliseconds on the clock of animation frames and input events.
pub fn now_ms() -> f64 {
    window().performance().map_or(0.0, |performance| performance.now())
}

/// For what should differ each time. Tests fix it, through `Math.random`.
pub fn random_seed() -> u64 {
    js_sys::Math::random().to_bits()
}

/// What is changed on the screen straight after this is drawn in the frame whose time it gives.
pub async fn next_frame_ms() -> f64 {
    let (sender, receiver) = oneshot::channel();
    let _request = gloo::render::request_animation_frame(move |frame_ms| {
        // Nobody need be waiting any more.
        let _ = sender.send(frame_ms);
    });
    receiver.await.unwrap_or_else(|_| now_ms())
}

/// Whether a CSS media query holds just now.
pub fn media_matches(query: &str) -> bool {
    window().match_media(query).ok().flatten().is_some_and(|media| media.matches())
}

pub fn user_agent() -> String {
    window().navigator().user_agent().unwrap_or_default()
}

pub fn is_android() -> bool {
    user_agent().contains("Android")
}

/// Android's larger tablets, and its phones with "Desktop site", call themselves Linux.
pub fn may_be_android() -> bool {
    is_android() || (user_agent().contains("Linux") && window().navigator().max_touch_points() > 0)
}

/// Safari, and so every browser on iOS, takes `ws://localhost` for mixed content, and has no setting for that.
pub fn blocks_local_sockets() -> bool {
    let agent = user_agent();
    agent.contains("AppleWebKit") && !agent.contains("Chrome/") && site_url("").starts_with("https:")
}

/// A setting from an earlier visit. Keys start with `attune`, so that deleting everything finds them.
pub fn recall<T: DeserializeOwned>(key: &str) -> Option<T> {
    serde_json::from_str(&window().local_storage().ok()??.get_item(key).ok()??).ok()
}

/// Where storage is refused or full, the setting lasts only for this visit.
pub fn remember(key: &str, value: &impl Serialize) {
    if let (Ok(Some(storage)), Ok(text)) = (window().local_storage(), serde_json::to_string(value)) {
        let _ = storage.set_item(key, &text);
    }
}

/// Once what held the focus has left the page, gives it to `before`, or else to the page's next step.
pub fn restore_focus(before: Option<web_sys::Element>) {
    let restore = move || {
        let found =
            ["main .button.primary.large", "main"].map(|wanted| document().query_selector(wanted).ok().flatten());
        for element in before.into_iter().chain(found.into_iter().flatten()) {
            if document().active_element().is_none_or(|now| now.tag_name() == "BODY") {
                let _ = element.unchecked_into::<web_sys::HtmlElement>().focus();
            }
        }
    };
    Timeout::new(0, restore).forget();
}

/// By the user's own clock.
pub fn time_of_day() -> String {
    let style = super::web::object(&[("timeStyle", "short".into())]);
    js_sys::Date::new_0().to_locale_string("default", &style).into()
}
