//! Hosts the engine in a Web Worker. Requests are served one at a time, in the order they were sent.
#![cfg(target_arch = "wasm32")]

mod attachment;
#[cfg(not(feature = "webgpu"))]
mod everything;
pub mod files;
#[cfg(not(feature = "webgpu"))]
mod filing;
pub mod import;
pub mod lab;
#[cfg(not(feature = "webgpu"))]
mod later;
pub mod library;
mod outbox;
pub mod session;
mod stored;
pub mod training;
#[cfg(feature = "webgpu")]
mod training_only;
mod wording;

use attune_messages::{RequestHeader, unpack};
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use wasm_bindgen::prelude::*;

pub use attachment::Attachment;
#[cfg(not(feature = "webgpu"))]
use everything::Handlers;
pub use outbox::{Outbox, Outcome};
use outbox::{answer, now_ms};
#[cfg(feature = "webgpu")]
use training_only::Handlers;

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
