//! The simulator as a headset.

use std::cell::RefCell;
use std::rc::Rc;

use super::playback::Pace;
use crate::simulator::Simulator;
use crate::{Driver, Report};

pub struct Simulated {
    /// Shared with whoever tells it what the person sees and intends.
    simulator: Rc<RefCell<Simulator>>,
    channels: Vec<String>,
    pace: Pace,
    sent: usize,
}

impl Simulated {
    pub fn new(simulator: Rc<RefCell<Simulator>>, channels: &[&str]) -> Self {
        let pace = Pace::new(simulator.borrow().rate_hz(), 0.0);
        Self { simulator, channels: super::names(channels), pace, sent: 0 }
    }
}

impl Driver for Simulated {
    fn channels(&self) -> Vec<String> {
        self.channels.clone()
    }

    fn start(&mut self, now_s: f64, out: &mut Vec<Report>) {
        self.pace = Pace::new(self.simulator.borrow().rate_hz(), now_s);
        self.tick(now_s, out);
    }

    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        let due = self.pace.due(now_s);
        if due > self.sent {
            out.push(self.pace.packet(self.sent, self.simulator.borrow_mut().next_samples(due - self.sent).view()));
            self.sent = due;
        }
    }
}
