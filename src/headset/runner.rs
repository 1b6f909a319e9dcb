//! Runs one [`Connection`] in the browser: gives it time and bytes, and carries out what it asks for.

use std::cell::{Cell, Ref, RefCell};
use std::rc::Rc;

use attune_headsets::capture::CaptureLog;
use attune_headsets::simulator::{MUSE, Simulator};
use attune_headsets::{Chunk, Connection, Event, State, Vitals};
use attune_store::headsets::Wiring;
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;

use super::published::Published;
use super::source::OpenedRecording;
use super::{Source, SourceKind};
use crate::platform::adapter::LinkEvent;
use crate::platform::browser::now_ms;
use crate::platform::link::{Device, OpenLink};
use crate::platform::pulse::Pulse;

/// A headset's samples come when they come; the simulator's and a file's come only with a tick.
const HEADSET_TICK_MS: u32 = 25;
const LOCAL_TICK_MS: u32 = 8;

pub enum Origin {
    Headset { device: RefCell<Device>, link: RefCell<Option<OpenLink>>, capture: RefCell<CaptureLog> },
    Simulator(Rc<RefCell<Simulator>>),
    File(Rc<OpenedRecording>),
}

impl Origin {
    pub fn linked(device: Device) -> Self {
        Self::Headset { device: device.into(), link: RefCell::default(), capture: RefCell::default() }
    }
}

pub struct Runner {
    published: Published,
    connection: RefCell<Connection>,
    origin: Origin,
    received: Cell<usize>,
    /// Listeners may act on the connection while its events are being carried out.
    is_dispatching: Cell<bool>,
    /// Once over, it tells the page nothing more.
    is_over: Cell<bool>,
}

impl Runner {
    pub fn new(published: Published, connection: Connection, origin: Origin) -> Rc<Self> {
        let (connection, received) = (RefCell::new(connection), Cell::new(0));
        Rc::new(Self {
            published,
            connection,
            origin,
            received,
            is_dispatching: Cell::new(false),
            is_over: Cell::new(false),
        })
    }

    pub async fn run(self: Rc<Self>) {
        let (is_linked, ticked) = (matches!(self.origin, Origin::Headset { .. }), self.clone());
        let tick_ms = if is_linked { HEADSET_TICK_MS } else { LOCAL_TICK_MS };
        // A silent headset must be noticed in a hidden tab too, where a command may be held.
        let _pulse = is_linked.then(|| Pulse::new(move || ticked.act(|connection| connection.tick(now_s()))));
        while !self.is_over.get() {
            self.act(|connection| connection.tick(now_s()));
            TimeoutFuture::new(tick_ms).await;
        }
    }

    pub fn connection(&self) -> Ref<'_, Connection> {
        self.connection.borrow()
    }

    pub fn received(&self) -> usize {
        self.received.get()
    }

    pub fn stop(self: &Rc<Self>) {
        self.act(Connection::stop);
        self.publish();
    }

    /// While reconnecting. With nothing chosen, the tries with the old device go on.
    pub async fn choose_again(self: Rc<Self>) {
        let Origin::Headset { device, .. } = &self.origin else { return };
        let lost = device.borrow().clone();
        if let Some(chosen) = lost.choose_again().await {
            device.replace(chosen);
            self.act(|connection| connection.retry(now_s()));
        }
    }

    /// Whatever took the old channels ends, as it would with the stream.
    pub fn rewire(&self, wiring: Wiring) {
        self.published.recordings.stop();
        self.published.audience.get_value().end.call(&());
        self.connection.borrow_mut().rewire(wiring);
        self.received.set(0);
        self.published.source.set(Some(self.source()));
    }

    pub fn simulate(self: &Rc<Self>, tell: impl FnOnce(&mut Simulator)) {
        if let Origin::Simulator(simulator) = &self.origin {
            // The samples go out with the next tick, so that no listener runs inside its own call.
            self.connection.borrow_mut().tick(now_s());
            tell(&mut simulator.borrow_mut());
        }
    }

    pub fn has_capture(&self) -> bool {
        matches!(&self.origin, Origin::Headset { capture, .. } if !capture.borrow().is_empty())
    }

    pub fn clear_capture(&self) {
        if let Origin::Headset { capture, .. } = &self.origin {
            capture.take();
        }
    }

    pub fn capture(&self) -> Option<(String, String)> {
        let Origin::Headset { capture, .. } = &self.origin else { return None };
        let text = capture.borrow().to_text(js_sys::Date::now() / 1000.0 - now_s());
        Some((format!("{}-capture.txt", self.connection().headset()?.name), text))
    }

    pub fn act(self: &Rc<Self>, action: impl FnOnce(&mut Connection)) {
        action(&mut self.connection.borrow_mut());
        if self.is_dispatching.replace(true) {
            return;
        }
        loop {
            let events = self.connection.borrow_mut().take_events();
            if events.is_empty() {
                break;
            }
            events.into_iter().for_each(|event| self.dispatch(event));
        }
        self.is_dispatching.set(false);
        self.publish();
    }

    fn dispatch(self: &Rc<Self>, event: Event) {
        match (event, &self.origin) {
            (Event::Chunk(chunk), _) if !self.is_over.get() => self.deliver(&chunk),
            (Event::Marker(marker), _) if !self.is_over.get() => self.published.mark(&marker),
            (Event::OpenLink, Origin::Headset { device, link, .. }) => {
                let runner = self.clone();
                link.replace(Some(device.borrow().open(move |event| runner.hear(event))));
            }
            (Event::Write(bytes), Origin::Headset { link, .. }) => {
                if let Some(link) = &*link.borrow() {
                    link.write(bytes);
                }
            }
            (Event::CloseLink, Origin::Headset { link, .. }) => drop(link.take()),
            _ => {}
        }
    }

    fn hear(self: &Rc<Self>, event: LinkEvent) {
        let now_s = now_s();
        if let (LinkEvent::Received(port, bytes), Origin::Headset { capture, .. }) = (&event, &self.origin)
            && self.connection().headset().is_some()
        {
            capture.borrow_mut().push(now_s, *port, bytes);
        }
        self.act(|connection| match event {
            LinkEvent::Opened(ports) => connection.link_opened(now_s, &ports),
            LinkEvent::Received(port, bytes) => connection.receive(now_s, port, &bytes),
            LinkEvent::Failed(problem) => connection.link_failed(now_s, problem),
        });
    }

    fn deliver(&self, chunk: &Chunk) {
        if self.received.replace(self.received.get() + chunk.n_samples()) == 0 {
            self.published.source.set(Some(self.source()));
        }
        self.published.recordings.push(chunk);
        self.published.audience.get_value().chunks.call(chunk);
    }

    fn source(&self) -> Source {
        let connection = self.connection();
        let (title, kind, simulated, notes) = match &self.origin {
            Origin::Headset { .. } => {
                let title = connection
                    .headset()
                    .map(|headset| headset.title)
                    .or(connection.stream().map(|stream| stream.name.as_str()));
                (title.unwrap_or_default(), SourceKind::Headset, false, Vec::new())
            }
            Origin::Simulator(_) if connection.channels() == MUSE.0 => {
                ("Simulated Muse", SourceKind::Simulator, true, Vec::new())
            }
            Origin::Simulator(_) => ("Simulated headset", SourceKind::Simulator, true, Vec::new()),
            Origin::File(file) => (file.name.as_str(), SourceKind::File, file.simulated, file.notes.clone()),
        };
        let (channels, rate_hz) = (connection.channels().to_vec(), connection.rate_hz());
        Source {
            title: title.to_owned(),
            device_name: if let Origin::Headset { device, .. } = &self.origin { device.borrow().name() } else { None },
            channels,
            rate_hz,
            kind,
            simulated,
            notes,
            headset: connection.headset(),
            stream: connection.stream().cloned(),
            lacks_places: connection.lacks_places(),
            started_ms: now_s() * 1000.0,
        }
    }

    /// Updates the page's signals, but only where they changed.
    fn publish(&self) {
        if self.is_over.get() {
            return;
        }
        let (state, vitals) = (self.connection().state().clone(), self.connection().vitals().clone());
        if matches!(state, State::Idle | State::Ended | State::Failed(_)) {
            self.is_over.set(true);
            self.published.recordings.stop();
            self.published.source.set(None);
            self.published.audience.get_value().end.call(&());
        }
        let vitals = Vitals { loss: (vitals.loss * 1000.0).round() / 1000.0, ..vitals };
        if *self.published.vitals.read_untracked() != vitals {
            self.published.vitals.set(vitals);
        }
        if *self.published.state.read_untracked() != state {
            self.published.state.set(state);
        }
    }
}

pub(super) fn now_s() -> f64 {
    now_ms() / 1000.0
}
