//! Starts a Web Worker.

use std::rc::Rc;

use gloo::events::EventListener;
use gloo::file::ObjectUrl;
use js_sys::Array;
use wasm_bindgen::JsValue;
use web_sys::{Event, WorkerOptions, WorkerType};

use crate::platform::browser::{asset_url, blob};

pub struct Thread {
    worker: web_sys::Worker,
    _script: ObjectUrl,
    _listeners: [EventListener; 2],
}

impl Drop for Thread {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

impl Thread {
    /// Runs the engine at this path. `hear` gets its messages and errors. It ends when the thread is dropped.
    pub fn spawn(engine: &str, hear: impl Fn(&Event) + Clone + 'static) -> Result<Rc<Self>, JsValue> {
        // A worker loaded from a URL obeys only that response's headers, which a static host may not let us set.
        // One started from a blob inherits the page's Content Security Policy.
        let (host, engine) = (asset_url("worker.js"), asset_url(engine));
        // Firefox sends such a worker's static imports past the service worker, and so fails them offline.
        let source = format!(
            "const ready = import({host:?}).then((host) => host.open({engine:?}));
            ready.catch((error) => postMessage(String(error)));
            onmessage = (event) => ready.then((receive) => receive(event.data), () => {{}});"
        );
        let script = ObjectUrl::from(blob(source.as_bytes(), "text/javascript"));
        let options = WorkerOptions::new();
        options.set_type(WorkerType::Module);
        let worker = web_sys::Worker::new_with_options(&script, &options)?;
        let _listeners = ["message", "error"].map(|kind| EventListener::new(&worker, kind, hear.clone()));
        Ok(Rc::new(Self { worker, _script: script, _listeners }))
    }

    /// The message's first item is a buffer, which is handed over.
    pub fn post(&self, message: Array) -> Result<(), JsValue> {
        self.worker.post_message_with_transfer(&message, &message.slice(0, 1))
    }
}
