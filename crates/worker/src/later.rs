//! The part of the CPU worker that is downloaded only when it is wanted: the networks and the Lab.
//!
//! The rest must reach it only through what [`start`] returns, or its code moves into the first download.

use attune_engine::registry::later;
use futures::FutureExt;
use futures::future::LocalBoxFuture;

use crate::outbox::Served;
use crate::{Outcome, answer, files, lab, training};

pub(crate) trait Handlers {
    fn serve_lab<'a>(&'a mut self, id: u32, frame: &'a [u8], files: &'a files::Handler) -> LocalBoxFuture<'a, Served>;
    fn serve_training<'a>(&'a mut self, id: u32, frame: &'a [u8]) -> LocalBoxFuture<'a, Served>;
}

#[derive(Default)]
struct Started {
    lab: lab::Handler,
    training: training::Handler,
}

impl Handlers for Started {
    fn serve_lab<'a>(&'a mut self, id: u32, frame: &'a [u8], files: &'a files::Handler) -> LocalBoxFuture<'a, Served> {
        answer(id, frame, |request, outbox| self.lab.handle(request, files, outbox)).boxed_local()
    }

    fn serve_training<'a>(&'a mut self, id: u32, frame: &'a [u8]) -> LocalBoxFuture<'a, Served> {
        answer(id, frame, |request, outbox| self.training.handle(request, outbox)).boxed_local()
    }
}

fn start() -> Box<dyn Handlers> {
    later::install(&later::WHOLE);
    Box::new(Started::default())
}

pub(crate) async fn fetch() -> Outcome<Box<dyn Handlers>> {
    #[wasm_split_helpers::wasm_split(methods, fallible)]
    fn start_methods() -> Result<Box<dyn Handlers>, wasm_split_helpers::SplitLoaderError> {
        Ok(start())
    }

    const ADVICE: &str = "The networks and the Lab could not be downloaded. Check your connection, and try again.";
    start_methods().await.map_err(|_| ADVICE.into())
}
