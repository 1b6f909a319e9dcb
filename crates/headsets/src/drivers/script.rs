//! Commands that are sent one after another, each followed by a wait.

use std::collections::VecDeque;

use crate::Report;

#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    steps: VecDeque<(Vec<u8>, f64)>,
    due_s: f64,
}

impl Script {
    pub fn then(&mut self, command: impl Into<Vec<u8>>, wait_s: f64) -> &mut Self {
        self.steps.push_back((command.into(), wait_s));
        self
    }

    pub fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) {
        while now_s >= self.due_s {
            let Some((command, wait_s)) = self.steps.pop_front() else { break };
            out.push(Report::Send(command));
            self.due_s = now_s + wait_s;
        }
    }

    pub(crate) fn is_sent(&self) -> bool {
        self.steps.is_empty()
    }
}
