//! The page's side of a Web Worker that runs the engine.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use attune_messages::{Progress, ReplyHeader, ReplyKind, Request, RequestHeader, pack, unpack};
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use js_sys::{Array, Uint8Array};
use leptos::prelude::*;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsCast;
use web_sys::{ErrorEvent, MessageEvent};

use super::thread::Thread;
use crate::platform::browser::describe;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum WorkerError {
    /// The request was refused. The worker and what it holds are fine.
    #[error("{0}")]
    Failed(String),
    /// The worker is gone with all it held; the next request starts a new one.
    #[error(
        "The part of Attune that does the computing stopped ({0}). Try again. If it keeps happening, check your \
         connection and reload the page."
    )]
    Crashed(String),
    #[error("Cancelled.")]
    Cancelled,
}

/// What a worker says before its last reply.
pub enum Update<Reply> {
    Progress(Progress),
    Partial(Reply),
}

/// Which build of the worker to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Build {
    Cpu,
    /// A much larger download.
    WebGpu,
}

impl Build {
    fn script(self) -> &'static str {
        match self {
            Self::Cpu => "cpu/attune_worker.js",
            Self::WebGpu => "gpu/attune_worker.js",
        }
    }
}

/// A worker of its own, downloaded and started by its first request. It ends with the component that made it.
#[derive(Clone, Copy)]
pub struct Worker(StoredValue<Rc<Line>, LocalStorage>);

impl Default for Worker {
    fn default() -> Self {
        Self::new(Build::Cpu)
    }
}

impl Worker {
    pub fn new(build: Build) -> Self {
        let line = Line {
            build,
            thread: RefCell::default(),
            waiting: RefCell::default(),
            next_id: Cell::new(0),
            generation: Cell::new(0),
        };
        Self(StoredValue::new_local(Rc::new(line)))
    }

    /// Sends `request` at once, whether or not its reply is awaited.
    pub fn call<R: Request>(self, request: R) -> impl Future<Output = Result<R::Reply, WorkerError>> {
        self.stream(request, |_| {})
    }

    /// Like [`Self::call`], and hands progress and partial replies to `on_update` while the reply is awaited.
    pub fn stream<R: Request>(
        self,
        request: R,
        on_update: impl FnMut(Update<R::Reply>),
    ) -> impl Future<Output = Result<R::Reply, WorkerError>> {
        self.stream_with(request, Vec::new(), on_update)
    }

    /// Like [`Self::stream`], with files attached. The worker reads them, so their size costs the page nothing.
    pub fn stream_with<R: Request>(
        self,
        request: R,
        attached: Vec<web_sys::Blob>,
        mut on_update: impl FnMut(Update<R::Reply>),
    ) -> impl Future<Output = Result<R::Reply, WorkerError>> {
        let sent = self.0.try_get_value().ok_or(WorkerError::Cancelled).and_then(|line| line.send(&request, attached));
        async move {
            let mut frames = sent?;
            loop {
                let frame = frames.next().await.ok_or(WorkerError::Cancelled)??;
                // The listener's signals went with the component, though its replies may still be queued.
                if self.0.is_disposed() {
                    return Err(WorkerError::Cancelled);
                }
                let (header, body) = read::<ReplyHeader>(&frame)?;
                match header.kind {
                    ReplyKind::Progress => on_update(Update::Progress(read(body)?.0)),
                    ReplyKind::Partial => on_update(Update::Partial(read(body)?.0)),
                    ReplyKind::Done => return Ok(read(body)?.0),
                    ReplyKind::Failed => return Err(WorkerError::Failed(read(body)?.0)),
                }
            }
        }
    }

    /// Starts the download now, so that the first request need not wait for it.
    pub fn warm_up(self) {
        if let Some(line) = self.0.try_get_value() {
            // The first request tries again, and has someone to tell.
            let _ = line.start();
        }
    }

    /// Ends the worker at once, with all it holds. Open requests get [`WorkerError::Cancelled`].
    pub fn cancel(self) {
        if let Some(line) = self.0.try_get_value() {
            line.stop(&WorkerError::Cancelled);
        }
    }

    /// Changes whenever the worker loses what it held, so that a caller knows to send that again.
    pub fn generation(self) -> u32 {
        self.0.try_with_value(|line| line.generation.get()).unwrap_or(u32::MAX)
    }
}

fn read<T: DeserializeOwned>(bytes: &[u8]) -> Result<(T, &[u8]), WorkerError> {
    unpack(bytes).map_err(|error| WorkerError::Failed(format!("A reply from the worker was unreadable: {error}.")))
}

type Frame = Result<Vec<u8>, WorkerError>;

struct Line {
    build: Build,
    thread: RefCell<Option<Rc<Thread>>>,
    waiting: RefCell<BTreeMap<u32, UnboundedSender<Frame>>>,
    next_id: Cell<u32>,
    generation: Cell<u32>,
}

impl Line {
    fn send<R: Request>(
        self: &Rc<Self>,
        request: &R,
        attached: Vec<web_sys::Blob>,
    ) -> Result<UnboundedReceiver<Frame>, WorkerError> {
        let id = self.next_id.replace(self.next_id.get().wrapping_add(1));
        let frame = pack(&RequestHeader { id, topic: R::TOPIC }, request)
            .map_err(|error| WorkerError::Failed(format!("A request could not be written: {error}.")))?;
        let buffer = Uint8Array::from(frame.as_slice()).buffer();
        self.start()?
            .post(Array::of2(&buffer, &attached.iter().collect::<Array>()))
            .map_err(|error| WorkerError::Failed(describe(&error)))?;
        let (sender, receiver) = unbounded();
        self.waiting.borrow_mut().insert(id, sender);
        Ok(receiver)
    }

    fn start(self: &Rc<Self>) -> Result<Rc<Thread>, WorkerError> {
        let mut thread = self.thread.borrow_mut();
        let thread = match &mut *thread {
            Some(running) => running,
            none => {
                let line = Rc::downgrade(self);
                let hear = move |event: &web_sys::Event| line.upgrade().iter().for_each(|line| line.hear(event));
                none.insert(
                    Thread::spawn(self.build.script(), hear).map_err(|error| WorkerError::Crashed(describe(&error)))?,
                )
            }
        };
        Ok(thread.clone())
    }

    fn hear(&self, event: &web_sys::Event) {
        let Some(data) = event.dyn_ref::<MessageEvent>().map(MessageEvent::data) else {
            let reason = event.dyn_ref::<ErrorEvent>().map_or("it could not be loaded".into(), ErrorEvent::message);
            return self.stop(&WorkerError::Crashed(reason));
        };
        if let Some(reason) = data.as_string() {
            return self.stop(&WorkerError::Crashed(reason));
        }
        let frame = Uint8Array::new(&data).to_vec();
        let header = match read::<ReplyHeader>(&frame) {
            Ok((header, _)) => header,
            Err(error) => return self.stop(&WorkerError::Crashed(error.to_string())),
        };
        let mut waiting = self.waiting.borrow_mut();
        if let Some(sender) = waiting.get(&header.id) {
            // Nobody need be waiting for a reply.
            let _ = sender.unbounded_send(Ok(frame));
        }
        if matches!(header.kind, ReplyKind::Done | ReplyKind::Failed) {
            waiting.remove(&header.id);
        }
    }

    fn stop(&self, reason: &WorkerError) {
        self.thread.take();
        self.generation.set(self.generation.get() + 1);
        for sender in self.waiting.take().into_values() {
            let _ = sender.unbounded_send(Err(reason.clone()));
        }
    }
}
