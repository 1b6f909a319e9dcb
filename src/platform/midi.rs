//! Web MIDI, for output only.

use js_sys::{Function, Map, Uint8Array};
use leptos::prelude::window;
use wasm_bindgen::{JsCast, JsValue};

use super::browser::describe;
use super::web::{call, property};

#[derive(Clone)]
pub struct MidiPort(JsValue);

impl MidiPort {
    /// The browser may first ask the user. The error is a sentence for them.
    pub async fn all() -> Result<Vec<Self>, &'static str> {
        let navigator = window().navigator();
        if !property(&navigator, "requestMIDIAccess").is_function() {
            return Err("This browser has no MIDI. Chrome, Edge and Firefox do.");
        }
        let access = call(&navigator, "requestMIDIAccess", &[]).await;
        let access = access.map_err(|error| match describe(&error).contains("add-on") {
            // With no device, Firefox refuses without asking.
            true => "Firefox allows MIDI only through an add-on. Connect the device, restart Firefox, tick the box again, and accept the add-on.",
            false => "MIDI was not allowed. Allow it in this site's settings.",
        })?;
        let mut ports = Vec::new();
        property(&access, "outputs").unchecked_into::<Map>().for_each(&mut |port, _| ports.push(Self(port)));
        if ports.is_empty() {
            Err("There is no MIDI output. Plug one in or make a virtual one, and tick the box again.")
        } else {
            Ok(ports)
        }
    }

    pub fn name(&self) -> String {
        property(&self.0, "name").as_string().unwrap_or_default()
    }

    /// A port that was unplugged is no reason to stop.
    pub fn send(&self, bytes: &[u8]) {
        let _ = property(&self.0, "send").unchecked_into::<Function>().call1(&self.0, &Uint8Array::from(bytes));
    }
}
