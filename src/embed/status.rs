//! What the other page is told unasked: commands, the status, and the state of each sensor.

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::State;
use attune_headsets::monitor::Monitor;
use attune_messages::session::report::Verdict;
use attune_signal::quality::ChannelState;
use gloo::timers::callback::Interval;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::{Map, Value, json};

use super::opener::Opener;
use crate::headset::Source;
use crate::platform::router::{self, Route};

const QUALITY_MS: u32 = 1000;

impl Opener {
    /// Reactive.
    pub(super) fn status(self) -> Value {
        let (sitting, receiver, grants) = (self.sitting, self.sitting.receiver, self.grants());
        let headset = match (receiver.source(), receiver.state()) {
            (None, _) => "none",
            (_, State::Streaming) => "streaming",
            _ => "lost",
        };
        let mut status = json!({
            "allows": { "commands": grants.commands, "recording": grants.recording },
            "headset": headset,
            "simulated": receiver.source().is_some_and(|source| source.simulated),
            "recording": grants.recording && receiver.is_recording(),
        });
        if grants.commands {
            status["activity"] = self.activity().into();
            status["task"] = sitting.begun.read().as_ref().map(|begun| begun.task.name()).into();
            status["verdict"] =
                sitting.verdict().map(Verdict::name).or(sitting.is_opened.get().then_some("skipped")).into();
        }
        status
    }

    fn activity(self) -> &'static str {
        match (self.sitting.running.get(), router::route()) {
            (true, Route::Calibrate) => "calibrating",
            (true, _) if !self.sitting.screen.faults.read().is_empty() => "fault",
            (true, _) => "using",
            (false, _) => "stopped",
        }
    }

    /// For as long as the calling component lives.
    pub(super) fn keep_informed(self) {
        let status = Memo::new(move |_| self.status());
        Effect::new(move || self.send(&json!({ "type": "status", "status": status.get() })));
        // After the events that came with it, which tell a fault from a rest.
        self.sitting.tap.set(move |json| {
            let message = serde_json::from_str(json).unwrap_or_default();
            spawn_local(async move { untrack(|| self.pass_on(message)) });
        });
        let source = Memo::new(move |_| self.sitting.receiver.source().filter(|_| self.grants().commands));
        Effect::new(move |_: Option<()>| {
            source.get().into_iter().for_each(|source| untrack(|| self.watch_sensors(source)))
        });
    }

    fn pass_on(self, mut message: Value) {
        if message["type"] == "idle" {
            message["reason"] = match (self.activity(), self.sitting.receiver.state()) {
                ("fault", _) | (_, State::Stalled | State::Reconnecting { .. }) => "fault",
                ("stopped", _) => "stop",
                _ => "rest",
            }
            .into();
        }
        self.grants().commands.then(|| self.send(&message));
    }

    fn watch_sensors(self, Source { channels, rate_hz, headset, .. }: Source) {
        let (receiver, range_uv) = (self.sitting.receiver, headset.map(|headset| headset.range_uv));
        let monitor = Rc::new(RefCell::new(Monitor::new(channels.len(), rate_hz, range_uv, receiver.received())));
        let (fed, mut told) = (monitor.clone(), Map::new());
        let tell = move || {
            let states = monitor.borrow_mut().assess().states;
            let named =
                |(channel, state): (&String, Option<ChannelState>)| Some((channel.clone(), name(state?).into()));
            let sensors: Map<String, Value> = channels.iter().zip(states).filter_map(named).collect();
            if sensors != told && untrack(|| self.grants()).commands {
                self.send(&json!({ "type": "quality", "sensors": sensors }));
                told = sensors;
            }
        };
        StoredValue::new_local((
            receiver.subscribe(move |chunk| fed.borrow_mut().push(chunk)),
            Interval::new(QUALITY_MS, tell),
        ));
    }
}

fn name(state: ChannelState) -> &'static str {
    match state {
        ChannelState::Good => "good",
        ChannelState::Flat => "flat",
        ChannelState::Railed => "railed",
        ChannelState::Mains { .. } => "mains",
        ChannelState::Muscle => "muscle",
        ChannelState::Unsteady => "unsteady",
    }
}
