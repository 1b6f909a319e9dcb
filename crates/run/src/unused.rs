//! Ends flashing that nobody uses.

use attune_tasks::UNUSED_FLASHING_S;

use crate::End;
use crate::port::{Outcome, Port};

pub struct LastUse {
    at_s: f64,
}

impl LastUse {
    pub fn now(port: &Port) -> Self {
        Self { at_s: port.received_s() }
    }

    /// After each stretch of flashing, with whether it gave a choice.
    pub fn note(&mut self, port: &Port, is_used: bool) -> Outcome<()> {
        if is_used {
            *self = Self::now(port);
        }
        if port.received_s() - self.at_s < UNUSED_FLASHING_S { Ok(()) } else { Err(End::Unused) }
    }
}
