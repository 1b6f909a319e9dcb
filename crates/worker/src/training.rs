//! Training networks.

use attune_messages::training::{Reply, Request};

use crate::{Outbox, Outcome};

#[derive(Default)]
pub struct Handler {}

impl Handler {
    pub async fn handle(&mut self, request: Request, _outbox: Outbox<Reply>) -> Outcome<Reply> {
        match request {}
    }
}
