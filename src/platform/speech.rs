//! Speech by a voice that is on the device. Any other would send the text away.

use gloo::events::EventListener;
use js_sys::{Array, Function, Reflect};
use leptos::prelude::window;
use wasm_bindgen::{JsCast, JsValue};

use crate::platform::browser::{describe, may_be_android, user_agent};
use crate::platform::web::property;

fn ask_synthesis(method: &str, argument: &JsValue) -> Result<JsValue, JsValue> {
    let synthesis = property(&window(), "speechSynthesis");
    property(&synthesis, method).dyn_into::<Function>()?.call1(&synthesis, argument)
}

fn voices() -> Vec<JsValue> {
    ask_synthesis("getVoices", &JsValue::UNDEFINED).map(|voices| Array::from(&voices).to_vec()).unwrap_or_default()
}

/// Browsers list their voices only some time after they are first asked.
pub fn load_voices() {
    voices();
}

/// Chromium on Android calls every voice local, and leaves the choice of voice to the system.
pub fn may_use_network() -> bool {
    may_be_android()
}

fn no_voice() -> String {
    let agent = user_agent();
    let is_chromium_on_linux = agent.contains("Linux") && agent.contains("Chrome") && !may_be_android();
    format!(
        "This browser has no voice on the device, and any other would send your text away. {}",
        match is_chromium_on_linux {
            true => "Install Speech Dispatcher with a voice, and start the browser with --enable-speech-dispatcher.",
            false => "Install one in your system's speech settings.",
        }
    )
}

/// Calls `on_change` whenever the browser lists other voices, for as long as the listener is kept.
pub fn watch_voices(on_change: impl Fn() + 'static) -> Option<EventListener> {
    let synthesis: web_sys::EventTarget = property(&window(), "speechSynthesis").dyn_into().ok()?;
    Some(EventListener::new(&synthesis, "voiceschanged", move |_| on_change()))
}

pub fn is_speaking() -> bool {
    is(&property(&window(), "speechSynthesis"), "speaking")
}

fn text_of(voice: &JsValue, field: &str) -> String {
    property(voice, field).as_string().unwrap_or_default()
}

fn is(voice: &JsValue, flag: &str) -> bool {
    property(voice, flag).as_bool() == Some(true)
}

/// Whatever the region.
fn speaks(voice: &JsValue, tag: &str) -> bool {
    let language = |tag: &str| tag.split(['-', '_']).next().unwrap_or_default().to_lowercase();
    language(&text_of(voice, "lang")) == language(tag)
}

/// The names of those on the device that speak this language.
pub fn voices_for(tag: &str) -> Vec<String> {
    voices()
        .iter()
        .filter(|voice| is(voice, "localService") && speaks(voice, tag))
        .map(|voice| text_of(voice, "name"))
        .collect()
}

/// By the voice of this name, or else one for this language, or else any. `allows_network` counts only where
/// [`may_use_network`].
pub fn say(text: &str, tag: &str, name: &str, allows_network: bool) -> Result<(), String> {
    if may_use_network() && !allows_network {
        return Err(
            "Nothing was spoken, as this device's voice may send your text over the network. You can allow that \
                    under “Language and voice”."
                .to_owned(),
        );
    }
    let local = voices().into_iter().rev().filter(|voice| is(voice, "localService"));
    let voice = local
        .max_by_key(|voice| (speaks(voice, tag), text_of(voice, "name") == name, is(voice, "default")))
        .ok_or_else(no_voice)?;
    let speak = || {
        let class = property(&window(), "SpeechSynthesisUtterance").dyn_into::<Function>()?;
        let utterance = Reflect::construct(&class, &Array::of1(&text.into()))?;
        Reflect::set(&utterance, &"voice".into(), &voice)?;
        Reflect::set(&utterance, &"lang".into(), &property(&voice, "lang"))?;
        ask_synthesis("cancel", &JsValue::UNDEFINED)?;
        ask_synthesis("speak", &utterance)
    };
    speak().map(drop).map_err(|error| format!("The text could not be spoken: {}", describe(&error)))
}
