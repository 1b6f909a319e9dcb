//! Hosts the engine in a Web Worker. Requests are served one at a time, in the order they were sent.
#![cfg(target_arch = "wasm32")]

mod advice;
mod attachment;
#[cfg(not(feature = "webgpu"))]
mod everything;
pub mod files;
pub mod import;
pub mod lab;
#[cfg(not(feature = "webgpu"))]
mod later;
pub mod library;
mod outbox;
pub mod session;
pub mod training;
#[cfg(feature = "webgpu")]
mod training_only;

use attune_messages::{Request, RequestHeader, unpack};
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use wasm_bindgen::prelude::*;

pub use attachment::Attachment;
#[cfg(not(feature = "webgpu"))]
use everything::Handlers;
pub use outbox::Outbox;
#[cfg(feature = "webgpu")]
use training_only::Handlers;

/// The error's text is shown to the user.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(PartialEq, Eq)]
enum Served {
    Answered,
    NeedsLaterPart,
}

async fn answer<R: Request, F: Future<Output = Outcome<R::Reply>>>(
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
    Outbox::new(id)
        .finish(outcome.map_err(|error| advice::without_flags(&error.to_string(), advice::IN_THE_LIBRARY).into()));
    Served::Answered
}

/// Where `public/worker.js` puts each message from the page.
#[wasm_bindgen]
pub struct Inbox(UnboundedSender<(Vec<u8>, Vec<Attachment>)>);

#[wasm_bindgen]
impl Inbox {
    pub fn open() -> Self {
        std::panic::set_hook(Box::new(|panic| {
            console_error_panic_hook::hook(panic);
            outbox::report_crash(&panic.to_string());
        }));
        let (sender, mut messages) = unbounded::<(Vec<_>, Vec<_>)>();
        wasm_bindgen_futures::spawn_local(async move {
            let mut handlers = Handlers::default();
            while let Some((frame, attached)) = messages.next().await {
                match unpack::<RequestHeader>(&frame) {
                    Ok((header, _)) => handlers.serve(&header, &frame, &attached).await,
                    Err(_) => outbox::report_crash("a request had no header"),
                }
            }
        });
        Self(sender)
    }

    pub fn receive(&self, frame: Vec<u8>, attached: Vec<Attachment>) {
        if self.0.unbounded_send((frame, attached)).is_err() {
            outbox::report_crash("the worker has stopped serving requests");
        }
    }
}

/// Milliseconds since the worker started.
pub fn now_ms() -> f64 {
    outbox::scope().performance().map_or(0.0, |performance| performance.now())
}
