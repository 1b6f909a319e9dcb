//! Starts a Web Worker, and holds its messages until it runs.

use std::cell::RefCell;
use std::rc::Rc;

use gloo::events::EventListener;
use gloo::file::{Blob, ObjectUrl};
use gloo::timers::future::TimeoutFuture;
use js_sys::Array;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Event, MessageEvent, WorkerOptions, WorkerType};

use crate::platform::browser::asset_url;

/// Its first words need no download, so they come within this. The wait doubles with each try.
const GREETING_MS: u32 = 2000;

pub struct Thread {
    script: ObjectUrl,
    hear: Box<dyn Fn(&Event)>,
    running: RefCell<Option<Running>>,
    /// `None` once the worker has greeted.
    held: RefCell<Option<Vec<Array>>>,
}

struct Running {
    worker: web_sys::Worker,
    _listeners: [EventListener; 2],
}

impl Drop for Running {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

impl Thread {
    /// Runs the engine at this path. `hear` gets its messages and errors. It ends when the thread is dropped.
    pub fn spawn(engine: &str, hear: impl Fn(&Event) + 'static) -> Result<Rc<Self>, JsValue> {
        // A worker loaded from a URL obeys only that response's headers, which a static host may not let us set.
        // One started from a blob inherits the page's Content Security Policy.
        let (host, engine) = (asset_url("worker.js"), asset_url(engine));
        // Firefox sends such a worker's static imports past the service worker, and so fails them offline.
        let source = format!(
            "postMessage(null);
            const ready = import({host:?}).then((host) => host.open({engine:?}));
            ready.catch((error) => postMessage(String(error)));
            onmessage = (event) => ready.then((receive) => receive(event.data), () => {{}});"
        );
        let script = ObjectUrl::from(Blob::new_with_options(source.as_str(), Some("text/javascript")));
        let thread =
            Rc::new(Self { script, hear: Box::new(hear), running: RefCell::default(), held: Some(Vec::new()).into() });
        thread.start()?;

        // On a first visit Chromium now and then makes the worker, and neither runs its script nor reports an error.
        let watched = Rc::downgrade(&thread);
        spawn_local(async move {
            for tries in 0..8 {
                TimeoutFuture::new(GREETING_MS << tries).await;
                let Some(silent) = watched.upgrade().filter(|thread| thread.held.borrow().is_some()) else { return };
                // The same script has been accepted once.
                let _ = silent.start();
            }
        });
        Ok(thread)
    }

    /// The message's first item is a buffer, which is handed over.
    pub fn post(&self, message: Array) -> Result<(), JsValue> {
        if let Some(held) = &mut *self.held.borrow_mut() {
            held.push(message);
            return Ok(());
        }
        let running = self.running.borrow();
        running.iter().try_for_each(|it| it.worker.post_message_with_transfer(&message, &message.slice(0, 1)))
    }

    fn start(self: &Rc<Self>) -> Result<(), JsValue> {
        let options = WorkerOptions::new();
        options.set_type(WorkerType::Module);
        let worker = web_sys::Worker::new_with_options(&self.script, &options)?;
        let _listeners = ["message", "error"].map(|kind| {
            let thread = Rc::downgrade(self);
            EventListener::new(&worker, kind, move |event| {
                thread.upgrade().iter().for_each(|thread| thread.receive(event))
            })
        });
        self.running.replace(Some(Running { worker, _listeners }));
        Ok(())
    }

    fn receive(&self, event: &Event) {
        let is_greeting = event.dyn_ref::<MessageEvent>().is_some_and(|message| message.data().is_null());
        if !is_greeting {
            return (self.hear)(event);
        }
        if self.held.take().into_iter().flatten().try_for_each(|message| self.post(message)).is_err()
            && let Ok(failure) = Event::new("error")
        {
            (self.hear)(&failure);
        }
    }
}
