//! Does what the other page asks.

use attune_headsets::simulator::Event;
use attune_messages::embedding::Request;
use attune_messages::library::ExportFormat;
use attune_signal::{Marker, Task};
use attune_tasks::Intent;
use leptos::prelude::*;
use leptos::task::spawn_local;
use serde_json::json;

use super::opener::Opener;
use crate::platform::browser::now_ms;
use crate::platform::router::{self, Route};
use crate::sitting::{Choice, Pause};

/// Before each of its labels, so that none can pass for a cue and teach a decoder.
const MARKER_PREFIX: &str = "page/";
const FURTHEST_MARK_MS: f64 = 60_000.0;

type Outcome = Result<(), String>;

fn ensure(holds: bool, refusal: &str) -> Outcome {
    holds.then_some(()).ok_or_else(|| refusal.to_owned())
}

impl Opener {
    pub(super) fn serve(self, id: u32, request: Request) {
        let outcome = match request {
            Request::Hello(_) => Ok(()),
            Request::Clock => {
                return self.send(&json!({ "id": id, "now_ms": now_ms(), "origin_ms": time_origin_ms() }));
            }
            Request::Calibrate { task } => self.calibrate(task),
            Request::Start => self.start(),
            Request::Stop => self.stop(),
            Request::Record => self.record(),
            Request::Mark { label, time_ms } => self.mark(&label, time_ms),
            Request::Collect => return spawn_local(self.collect(id)),
        };
        self.answer(id, outcome);
    }

    /// With the status that follows from it.
    pub(super) fn answer(self, id: u32, outcome: Outcome) {
        self.send(&json!({ "id": id, "error": outcome.err(), "status": untrack(|| self.status()) }));
    }

    /// The user presses Start, after any warning.
    fn calibrate(self, task: Task) -> Outcome {
        let sitting = self.sitting;
        ensure(!sitting.running.get(), "A run is under way. Stop it first.")?;
        sitting.choose(Choice::of(task));
        if sitting.verdict().is_some() || sitting.is_opened.get() {
            sitting.reset();
        }
        router::navigate(Route::Calibrate);
        Ok(())
    }

    /// Lights, and a run that the user has stopped, wait for the user's own hand.
    fn start(self) -> Outcome {
        let sitting = self.sitting;
        let flashes = sitting.usable().ok_or("There is no usable calibration.")?.paradigm().flashes();
        sitting.is_start_asked.set(!(flashes || sitting.was_stopped_by_user.get() || sitting.running.get()));
        router::navigate(Route::Use);
        Ok(())
    }

    fn stop(self) -> Outcome {
        self.sitting.is_start_asked.set(false);
        self.sitting.pause_run(Pause::Interrupted("The page that opened Attune has stopped it.".into()));
        Ok(())
    }

    fn record(self) -> Outcome {
        let receiver = self.sitting.receiver;
        ensure(receiver.source().is_some(), "No headset is connected.")?;
        ensure(receiver.played().is_none(), "A recording that is being played cannot be handed on.")?;
        ensure(!receiver.is_recording(), "A recording is under way already.")?;
        let origin = self.asking.get().map(|(origin, _)| origin).unwrap_or_default();
        receiver.start_recording(&format!("For {origin}"), None);
        self.recording.set_value(receiver.recordings.id());
        Ok(())
    }

    fn mark(self, label: &str, time_ms: f64) -> Outcome {
        let receiver = self.sitting.receiver;
        ensure(receiver.is_recording(), "Nothing is being recorded.")?;
        ensure(
            (time_ms - now_ms()).abs() <= FURTHEST_MARK_MS,
            "A marker's time must be within a minute of performance.now().",
        )?;
        let onset_s = receiver.stream_s(time_ms).ok_or("The headset's clock is not known yet.")?;
        ensure(receiver.recordings.covers(onset_s), "This time is before the recording began.")?;
        receiver.mark(Marker::new(onset_s, 0.0, format!("{MARKER_PREFIX}{label}")));
        // So that an oddball study can be rehearsed.
        if label == "target" && !self.sitting.running.get() {
            for event in [Event::Intend(Intent::Attend(0)), Event::Flash(vec![0])] {
                receiver.simulate(|simulator| simulator.schedule(onset_s, event));
            }
        }
        Ok(())
    }

    async fn collect(self, id: u32) {
        let (receiver, library) = (self.sitting.receiver, self.sitting.library);
        let Some(own) = self.recording.get_value() else {
            return self.answer(id, Err("This page has started no recording.".into()));
        };
        (receiver.recordings.id().as_ref() == Some(&own)).then(|| receiver.stop_recording());
        match library.exported(&own, ExportFormat::Edf).await {
            _ if self.recording.get_value() != Some(own) => {
                self.answer(id, Err("The user has withdrawn the recording.".into()))
            }
            Ok(made) => self.send_with(&json!({ "id": id }), Some(made.blob.into())),
            Err(error) => self.answer(id, Err(error.to_string())),
        }
    }
}

fn time_origin_ms() -> f64 {
    window().performance().map_or(0.0, |performance| performance.time_origin())
}
