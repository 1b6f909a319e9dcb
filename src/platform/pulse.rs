//! A beat that goes on in a hidden tab, where the page's own timers come once a second, and later once a minute.

use gloo::events::EventListener;
use gloo::file::ObjectUrl;
use web_sys::Worker;

const SCRIPT: &str = "setInterval(() => postMessage(0), 100)";

/// Stops when dropped.
pub struct Pulse {
    worker: Worker,
    _script: ObjectUrl,
    _listener: EventListener,
}

impl Pulse {
    pub fn new(beat: impl Fn() + 'static) -> Option<Self> {
        let script = ObjectUrl::from(super::browser::blob(SCRIPT.as_bytes(), "text/javascript"));
        let worker = Worker::new(&script).ok()?;
        Some(Self { _listener: EventListener::new(&worker, "message", move |_| beat()), _script: script, worker })
    }
}

impl Drop for Pulse {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}
