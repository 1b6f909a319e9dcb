//! Speech by a voice that is on the device. Any other would send the text away.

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

/// `allows_network` counts only where [`may_use_network`].
pub fn say(text: &str, allows_network: bool) -> Result<(), String> {
    if may_use_network() && !allows_network {
        return Err(
            "Nothing was spoken, as this device's voice may send your text over the network. You can allow that \
                    under “How you write”."
                .to_owned(),
        );
    }
    let is = |voice: &JsValue, flag: &str| property(voice, flag).as_bool() == Some(true);
    let is_english = |voice: &JsValue| property(voice, "lang").as_string().is_some_and(|lang| lang.starts_with("en"));
    let local = voices().into_iter().rev().filter(|voice| is(voice, "localService"));
    let voice = local.max_by_key(|voice| (is_english(voice), is(voice, "default"))).ok_or_else(no_voice)?;
    let speak = || {
        let class = property(&window(), "SpeechSynthesisUtterance").dyn_into::<Function>()?;
        // Voices spell capitals out.
        let utterance = Reflect::construct(&class, &Array::of1(&text.to_lowercase().into()))?;
        Reflect::set(&utterance, &"voice".into(), &voice)?;
        Reflect::set(&utterance, &"lang".into(), &property(&voice, "lang"))?;
        ask_synthesis("cancel", &JsValue::UNDEFINED)?;
        ask_synthesis("speak", &utterance)
    };
    speak().map(drop).map_err(|error| format!("The text could not be spoken: {}", describe(&error)))
}
