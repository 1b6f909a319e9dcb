//! The way back to the page.

use std::marker::PhantomData;

use attune_calibrate::Job;
use attune_messages::{Progress, ReplyHeader, ReplyKind, Request, RequestHeader, pack, unpack};
use js_sys::{Array, Uint8Array};
use serde::Serialize;
use wasm_bindgen::JsCast;
use web_sys::DedicatedWorkerGlobalScope;

use crate::wording::controls;

/// The error's text is shown to the user.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(PartialEq, Eq)]
pub(crate) enum Served {
    Answered,
    NeedsFiling,
    NeedsLaterPart,
}

pub(crate) async fn answer<R: Request, F: Future<Output = Outcome<R::Reply>>>(
    id: u32,
    frame: &[u8],
    handle: impl FnOnce(R, Outbox<R::Reply>) -> F,
) -> Served {
    let outcome = match unpack::<(RequestHeader, R)>(frame) {
        Ok(((_, request), _)) => handle(request, Outbox::new(id)).await,
        Err(error) => Err(error.into()),
    };
    if attune_engine::registry::later::was_missed() {
        return Served::NeedsLaterPart;
    }
    if outcome.as_ref().is_err_and(|error| error.is::<crate::session::Unread>()) {
        return Served::NeedsFiling;
    }
    Outbox::new(id).finish(outcome.map_err(|error| match error.downcast_ref::<attune_engine::Error>() {
        Some(error) => error.worded(controls(R::TOPIC)).into(),
        None => error,
    }));
    Served::Answered
}

/// Tells the page how one request is going, ahead of its last reply.
pub struct Outbox<Reply> {
    id: u32,
    reply: PhantomData<Reply>,
}

impl<Reply> Clone for Outbox<Reply> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Reply> Copy for Outbox<Reply> {}

impl<Reply: Serialize + 'static> Outbox<Reply> {
    pub(crate) fn new(id: u32) -> Self {
        Self { id, reply: PhantomData }
    }

    /// A partial result.
    pub fn send(self, reply: &Reply) {
        self.post(ReplyKind::Partial, reply);
    }

    pub fn progress(self, progress: &Progress) {
        self.post(ReplyKind::Progress, progress);
    }

    /// A job for the engine whose progress goes to the page.
    pub fn job(self) -> Job {
        Job::watched(move |step| {
            self.progress(&Progress { stage: step.stage, done: step.done, total: step.total, losses: step.losses });
        })
    }

    pub(crate) fn finish(self, outcome: Outcome<Reply>) {
        match outcome {
            Ok(reply) => self.post(ReplyKind::Done, &reply),
            Err(error) => self.post(ReplyKind::Failed, &error.to_string()),
        }
    }

    fn post(self, kind: ReplyKind, body: &impl Serialize) {
        match pack(&ReplyHeader { id: self.id, kind }, body) {
            Ok(frame) => transfer(&frame),
            Err(error) => report_crash(&format!("a reply could not be written: {error}")),
        }
    }
}

fn transfer(frame: &[u8]) {
    let buffer = Uint8Array::from(frame).buffer();
    if scope().post_message_with_transfer(&buffer, &Array::of1(&buffer)).is_err() {
        report_crash("a reply could not be sent");
    }
}

/// The page takes any message that is text as the worker's last words.
pub(crate) fn report_crash(reason: &str) {
    let _ = scope().post_message(&reason.into());
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

/// Milliseconds since the worker started.
pub(crate) fn now_ms() -> f64 {
    scope().performance().map_or(0.0, |performance| performance.now())
}
