//! Hosts the engine in a Web Worker. Requests are served one at a time, in the order they were sent.
#![cfg(target_arch = "wasm32")]

mod advice;
mod attachment;
pub mod files;
pub mod import;
pub mod lab;
mod later;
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
    library: library::Handler,
    live: live::Handler,
    later: Option<Box<dyn later::Handlers>>,
}

impl Handlers {
    async fn serve(&mut self, frame: Vec<u8>, attached: &[Attachment]) {
        let Ok((header, _)) = unpack::<RequestHeader>(&frame) else {
            return outbox::report_crash("a request had no header");
        };
        // A request that is refused has changed nothing, so it can be made again.
        if self.try_serving(&header, &frame, attached).await == Served::NeedsLaterPart {
            match later::fetch().await {
                Ok(handlers) => self.later = Some(handlers),
                Err(error) => return Outbox::<()>::new(header.id).finish(Err(error)),
            }
            self.try_serving(&header, &frame, attached).await;
        }
    }

    async fn try_serving(&mut self, header: &RequestHeader, frame: &[u8], attached: &[Attachment]) -> Served {
        let id = header.id;
        match (&header.topic, &mut self.later) {
            (Topic::Files, _) => {
                answer(id, frame, |request, outbox| self.files.handle(request, attached, outbox)).await
            }
            (Topic::Import, _) => {
                answer(id, frame, |request, outbox| self.import.handle(request, attached, outbox)).await
            }
            (Topic::Library, _) => {
                answer(id, frame, |request, outbox| self.library.handle(request, attached, outbox)).await
            }
            (Topic::Live, _) => answer(id, frame, |request, outbox| self.live.handle(request, outbox)).await,
            (Topic::Lab, Some(later)) => later.serve_lab(id, frame, &self.files).await,
            (Topic::Training, Some(later)) => later.serve_training(id, frame).await,
            (Topic::Lab | Topic::Training, None) => Served::NeedsLaterPart,
        }
    }
}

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
