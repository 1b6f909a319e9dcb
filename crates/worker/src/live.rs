//! Calibration and decoding from a live source.

use attune_engine::live::Service;
use attune_messages::live::{Reply, Request};

use crate::advice::{IN_THE_LIBRARY, without_flags};
use crate::{Outbox, Outcome};

#[derive(Default)]
pub struct Handler(Service);

impl Handler {
    pub async fn handle(&mut self, request: Request, outbox: Outbox<Reply>) -> Outcome<Reply> {
        let mut reply = self.0.answer(request, &outbox.job()).await?;
        if let Reply::Begun(begun, _) = &mut reply {
            begun.notes.iter_mut().for_each(|note| *note = without_flags(note, IN_THE_LIBRARY));
        }
        Ok(reply)
    }
}
