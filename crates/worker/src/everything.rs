//! What the CPU worker serves.

use attune_messages::{RequestHeader, Topic};

use crate::outbox::Served;
use crate::{Attachment, Outbox, answer, filing, later, session};

#[derive(Default)]
pub(crate) struct Handlers {
    session: session::Handler,
    filing: Option<Box<dyn filing::Handlers>>,
    later: Option<Box<dyn later::Handlers>>,
}

impl Handlers {
    pub(crate) async fn serve(&mut self, header: &RequestHeader, frame: &[u8], attached: &[Attachment]) {
        // A request that is refused has changed nothing, so it can be made again.
        loop {
            let fetched = match self.try_serving(header, frame, attached).await {
                Served::Answered => return,
                Served::NeedsFiling => filing::fetch().await.map(|handlers| self.filing = Some(handlers)),
                Served::NeedsLaterPart => later::fetch().await.map(|handlers| self.later = Some(handlers)),
            };
            if let Err(error) = fetched {
                return Outbox::<()>::new(header.id).finish(Err(error));
            }
        }
    }

    async fn try_serving(&mut self, header: &RequestHeader, frame: &[u8], attached: &[Attachment]) -> Served {
        let id = header.id;
        match (&header.topic, &mut self.filing, &mut self.later) {
            (Topic::Session, filing, _) => {
                let read_person = filing.as_ref().map(|filing| filing.read_person());
                answer(id, frame, |request, outbox| self.session.handle(request, read_person, outbox)).await
            }
            (Topic::Training, _, Some(later)) => later.serve_training(id, frame).await,
            (Topic::Lab | Topic::Training, _, None) => Served::NeedsLaterPart,
            (_, None, _) => Served::NeedsFiling,
            (Topic::Lab, Some(filing), Some(later)) => later.serve_lab(id, frame, filing.files()).await,
            (Topic::Files | Topic::Import | Topic::Library, Some(filing), _) => {
                filing.serve(header, frame, attached).await
            }
        }
    }
}
