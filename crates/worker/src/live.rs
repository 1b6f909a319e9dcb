//! Calibration and decoding from a live source.

use attune_engine::live::Service;
use attune_messages::live::{Reply, Request};

use crate::{Outbox, Outcome};

#[derive(Default)]
pub struct Handler(Service);

impl Handler {
    pub async fn handle(&mut self, request: Request, outbox: Outbox<Reply>) -> Outcome<Reply> {
        Ok(self.0.answer(request, &outbox.job()).await?)
    }
}
