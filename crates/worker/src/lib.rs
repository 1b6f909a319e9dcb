//! Hosts the engine in a Web Worker. Requests are served one at a time, in the order they were sent.
#![cfg(target_arch = "wasm32")]

mod advice;
mod attachment;
pub mod files;
pub mod import;
pub mod lab;
pub mod library;
pub mod live;
mod outbox;
pub mod training;

use attune_messages::{Request, RequestHeader, Topic, unpack};
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use wasm_bindgen::prelude::*;

pub use attachment::Attachment;
pub use outbox::Outbox;

/// The error's text is shown to the user.
pub type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

#[derive(Default)]
struct Handlers {
    files: files::Handler,
    import: import::Handler,
    lab: lab::Handler,
    library: library::Handler,
    live: live::Handler,
    training: training::Handler,
}

impl Handlers {
    async fn serve(&mut self, frame: Vec<u8>, attached: &[Attachment]) {
        let Ok((RequestHeader { id, topic }, _)) = unpack(&frame) else {
            return outbox::report_crash("a request had no header");
        };
        match topic {
            Topic::Files => answer(id, frame, |request, outbox| self.files.handle(request, attached, outbox)).await,
            Topic::Import => answer(id, frame, |request, outbox| self.import.handle(request, attached, outbox)).await,
            Topic::Lab => answer(id, frame, |request, outbox| self.lab.handle(request, &self.files, outbox)).await,
            Topic::Library => answer(id, frame, |request, outbox| self.library.handle(request, attached, outbox)).await,
            Topic::Live => answer(id, frame, |request, outbox| self.live.handle(request, outbox)).await,
            Topic::Training => answer(id, frame, |request, outbox| self.training.handle(request, outbox)).await,
        }
    }
}

async fn answer<R: Request, F: Future<Output = Outcome<R::Reply>>>(
    id: u32,
    frame: Vec<u8>,
    handle: impl FnOnce(R, Outbox<R::Reply>) -> F,
) {
    let request = unpack::<(RequestHeader, R)>(&frame).map(|((_, request), _)| request);
    drop(frame); // It may hold a whole recording.
    let outcome = match request {
        Ok(request) => handle(request, Outbox::new(id)).await,
        Err(error) => Err(error.into()),
    };
    Outbox::new(id)
        .finish(outcome.map_err(|error| advice::without_flags(&error.to_string(), advice::IN_THE_LIBRARY).into()));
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
        let (sender, mut messages) = unbounded::<(_, Vec<_>)>();
        wasm_bindgen_futures::spawn_local(async move {
            let mut handlers = Handlers::default();
            while let Some((frame, attached)) = messages.next().await {
                handlers.serve(frame, &attached).await;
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
