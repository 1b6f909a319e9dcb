//! What the WebGPU worker serves. The other topics' code stays out of its download.

use attune_engine::registry::later;
use attune_messages::{RequestHeader, Topic};

use crate::{Attachment, Outbox, answer, training};

#[derive(Default)]
pub(crate) struct Handlers(training::Handler);

impl Handlers {
    pub(crate) async fn serve(&mut self, header: &RequestHeader, frame: &[u8], _: &[Attachment]) {
        if !matches!(header.topic, Topic::Training) {
            return Outbox::<()>::new(header.id).finish(Err("the WebGPU worker only trains networks".into()));
        }
        later::install(&later::WHOLE);
        answer(header.id, frame, |request, outbox| self.0.handle(request, outbox)).await;
    }
}
