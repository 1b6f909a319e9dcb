//! The page that opened this window, and what the user lets it have.

use attune_messages::embedding::{Call, Grants, LONGEST_CALL, Pace, Request};
use js_sys::JsString;
use leptos::ev;
use leptos::prelude::*;
use serde_json::{Value, json};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{MessageEvent, Window};

use crate::platform::browser::now_ms;
use crate::platform::router::{self, Route};
use crate::platform::web::object;
use crate::sitting::Sitting;

/// Context.
#[derive(Clone, Copy)]
pub(super) struct Opener {
    pub sitting: Sitting,
    /// Its origin as the browser gives it, and what it asks for. The first to call keeps the window.
    pub asking: RwSignal<Option<(String, Grants)>>,
    /// With the id of the person who gave them. They are never stored.
    granted: RwSignal<(String, Grants)>,
    /// The id of the recording that it has started, which is the only one that it can get.
    pub recording: StoredValue<Option<String>>,
    pace: StoredValue<Pace>,
}

/// Called once at start-up.
pub fn provide() {
    let opener = Opener {
        sitting: Sitting::get(),
        asking: RwSignal::default(),
        granted: RwSignal::default(),
        recording: StoredValue::default(),
        pace: StoredValue::default(),
    };
    provide_context(opener);
    let is_top = window().parent().is_ok_and(|parent| parent.is_some_and(|parent| parent == window()));
    if is_top && untrack(router::route) == Route::Embed {
        window_event_listener(ev::message, move |event| untrack(|| opener.hear(&event)));
        window_event_listener(ev::pagehide, move |_| opener.send(&json!({ "type": "closed" })));
        let user = Memo::new(move |_| opener.sitting.library.user().id);
        Effect::watch(move || user.get(), move |_, _, _| opener.grant(Grants::default()), false);
    }
}

fn its_window() -> Option<Window> {
    window().opener().ok().filter(JsValue::is_truthy).map(JsCast::unchecked_into)
}

impl Opener {
    /// Reactive.
    pub fn grants(self) -> Grants {
        let user = self.sitting.library.user().id;
        self.granted.with(|(person, grants)| if *person == user { *grants } else { Grants::default() })
    }

    pub fn grant(self, grants: Grants) {
        if self.granted.read_untracked().1.any() {
            // So that it lets go of a command that it holds, and waits for nothing.
            self.post(&json!({ "type": "grants", "commands": grants.commands, "recording": grants.recording }), None);
        }
        let own = self.recording.get_value().filter(|_| !grants.recording);
        if own.is_some() {
            self.recording.set_value(None);
            (own == self.sitting.receiver.recordings.id()).then(|| self.sitting.receiver.stop_recording());
        }
        self.granted.set((untrack(|| self.sitting.library.user().id), grants));
    }

    pub fn send(self, message: &Value) {
        self.send_with(message, None);
    }

    pub fn send_with(self, message: &Value, file: Option<JsValue>) {
        if untrack(|| self.grants()).any() {
            self.post(message, file);
        }
    }

    /// The browser drops it if that window has gone to another origin.
    fn post(self, message: &Value, file: Option<JsValue>) {
        if let Some(((origin, _), window)) = self.asking.get_untracked().zip(its_window()) {
            let data = object(&[("json", message.to_string().into()), ("file", file.unwrap_or_default())]);
            let _ = window.post_message(&data, &origin);
        }
    }

    fn hear(self, event: &MessageEvent) {
        let is_its = event.source().zip(its_window()).is_some_and(|(source, its)| js_sys::Object::is(&source, &its));
        let (origin, known) = (event.origin(), self.asking.get());
        // A file or a sandboxed frame has no name to agree to.
        if !is_its || !origin.starts_with("http") || known.as_ref().is_some_and(|(known, _)| *known != origin) {
            return;
        }
        let text = event.data().dyn_into::<JsString>().ok().filter(|text| text.length() as usize <= LONGEST_CALL);
        let Some(call) = text.map(|text| Call::read(&String::from(text))) else { return };
        let admitted = self.pace.write_value().admit(now_ms());
        match call {
            Ok(Call { request: Request::Hello(wanted), .. }) if known.is_none() => {
                self.asking.set(Some((origin, wanted)))
            }
            Ok(Call { id, request }) if self.grants().any() => {
                match admitted.and_then(|()| request.check(self.grants())) {
                    Ok(()) => self.serve(id, request),
                    Err(refusal) => self.answer(id, Err(refusal)),
                }
            }
            Err((Some(id), refusal)) => self.answer(id, Err(refusal)),
            _ => {}
        }
    }
}
