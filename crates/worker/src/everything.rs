//! What the CPU worker serves.

use attune_messages::{RequestHeader, Topic};

use crate::outbox::Served;
use crate::{Attachment, Outbox, answer, files, import, later, library, session};

#[derive(Default)]
pub(crate) struct Handlers {
    files: files::Handler,
    session: session::Handler,
    later: Option<Box<dyn later::Handlers>>,
}

impl Handlers {
    pub(crate) async fn serve(&mut self, header: &RequestHeader, frame: &[u8], attached: &[Attachment]) {
        // A request that is refused has changed nothing, so it can be made again.
        if self.try_serving(header, frame, attached).await == Served::NeedsLaterPart {
            match later::fetch().await {
                Ok(handlers) => self.later = Some(handlers),
                Err(error) => return Outbox::<()>::new(header.id).finish(Err(error)),
            }
            self.try_serving(header, frame, attached).await;
        }
    }

    async fn try_serving(&mut self, header: &RequestHeader, frame: &[u8], attached: &[Attachment]) -> Served {
        let id = header.id;
        match (&header.topic, &mut self.later) {
            (Topic::Files, _) => {
                answer(id, frame, |request, outbox| self.files.handle(request, attached, outbox)).await
            }
            (Topic::Import, _) => answer(id, frame, |request, outbox| import::handle(request, attached, outbox)).await,
            (Topic::Library, _) => {
                answer(id, frame, |request, outbox| library::handle(request, attached, outbox)).await
            }
            (Topic::Session, _) => answer(id, frame, |request, outbox| self.session.handle(request, outbox)).await,
            (Topic::Lab, Some(later)) => later.serve_lab(id, frame, &self.files).await,
            (Topic::Training, Some(later)) => later.serve_training(id, frame).await,
            (Topic::Lab | Topic::Training, None) => Served::NeedsLaterPart,
        }
    }
}
