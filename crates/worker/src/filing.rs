//! The part of the CPU worker that reads and writes files. A guided calibration with no donors does without it.
//!
//! The rest must reach it only through what [`fetch`] returns, or its code moves into the first download.

use attune_engine::Participant;
use attune_messages::{RequestHeader, Topic};
use futures::FutureExt;
use futures::future::LocalBoxFuture;

use crate::outbox::Served;
use crate::session::ReadPerson;
use crate::{Attachment, Outcome, answer, files, import, library};

pub(crate) trait Handlers {
    fn serve<'a>(
        &'a mut self,
        header: &RequestHeader,
        frame: &'a [u8],
        attached: &'a [Attachment],
    ) -> LocalBoxFuture<'a, Served>;
    fn files(&self) -> &files::Handler;
    fn read_person(&self) -> ReadPerson;
}

impl Handlers for files::Handler {
    fn serve<'a>(
        &'a mut self,
        header: &RequestHeader,
        frame: &'a [u8],
        attached: &'a [Attachment],
    ) -> LocalBoxFuture<'a, Served> {
        let id = header.id;
        match header.topic {
            Topic::Import => {
                answer(id, frame, |request, outbox| import::handle(request, attached, outbox)).boxed_local()
            }
            Topic::Library => {
                answer(id, frame, |request, outbox| library::handle(request, attached, outbox)).boxed_local()
            }
            _ => answer(id, frame, |request, outbox| self.handle(request, attached, outbox)).boxed_local(),
        }
    }

    fn files(&self) -> &files::Handler {
        self
    }

    fn read_person(&self) -> ReadPerson {
        Participant::read
    }
}

pub(crate) async fn fetch() -> Outcome<Box<dyn Handlers>> {
    #[wasm_split_helpers::wasm_split(filing, fallible)]
    fn start_filing() -> Result<Box<dyn Handlers>, wasm_split_helpers::SplitLoaderError> {
        Ok(Box::new(files::Handler::default()))
    }

    const ADVICE: &str = "The part that reads files could not be downloaded. Check your connection, and try again.";
    start_filing().await.map_err(|_| ADVICE.into())
}
