//! A run on the stage: the signal goes to the session, and its scenes go to the screen with their frames stamped.

use std::cell::Cell;
use std::rc::Rc;

use attune_headsets::{Chunk, Headset, simulator};
use attune_messages::commands::Message;
use attune_messages::session::{End, Event, Feed, Input, Mode, Usage};
use attune_talk::Phrases;
use attune_tasks::board::{Board, Surface, can_draw};
use attune_tasks::screen::Frames;
use attune_tasks::{Begun, Caption, Intent, Scene, Shown, UNUSED_FLASHING_S};
use futures::FutureExt;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;

use super::markers::mark_stimulus;
use super::screen::measure_refresh_hz;
use super::state::Run;
use super::{Pause, Sitting, captions};
use crate::platform::browser::{next_frame_ms, now_ms};
use crate::platform::web::{object, property};
use crate::platform::worker::WorkerError;

/// The benchmark times a command from this mark.
const LAST_SAMPLE_MARK: &str = "attune:last-sample";

impl Sitting {
    /// Shows the stage, and starts a run of use or else of the calibration. `hear` gets its events.
    pub(super) fn play(self, usage: Option<Usage>, hear: impl Fn(&Event) + 'static) {
        let Some(begun) = self.begun.get_untracked().filter(|begun| untrack(|| self.may_show(begun.task))) else {
            return;
        };
        self.show_stage();
        self.screen.say(Caption::GetReady);
        let id = self.state.with_value(|state| state.n_stops);
        self.spawn(async move {
            let refresh_hz = measure_refresh_hz().await;
            if self.state.with_value(|state| state.n_stops) != id {
                return Ok(());
            }
            let mode = usage.as_ref().map(|usage| &usage.mode);
            let surface = if let Some(Mode::Selecting(surface)) = mode { surface } else { &Surface::Calibrated };
            check_screen(&begun, surface, refresh_hz)?;
            let feed = untrack(|| self.open_feed(matches!(mode, Some(Mode::Replay(..)))));
            let feed = feed.ok_or(WorkerError::Failed("No headset is connected.".into()))?;
            let (rate_hz, next_s, arrival_ms) = (feed.rate_hz, Cell::new(feed.start_s), Rc::new(Cell::new(0.0)));
            let is_use = usage.is_some();
            self.send(match usage {
                Some(usage) => Input::Use(feed, usage),
                None => Input::Calibrate(feed),
            });
            let newest_ms = arrival_ms.clone();
            let forward = move |chunk: &Chunk| {
                next_s.set(next_s.get() + chunk.n_samples() as f64 / rate_hz);
                newest_ms.set(now_ms() - 1000.0 * (next_s.get() - rate_hz.recip()));
                self.send(match chunk {
                    Chunk::Samples(samples_uv) => Input::Samples(samples_uv.clone()),
                    Chunk::Gap { len, .. } => Input::Gap(*len),
                });
            };
            let _subscriptions = [
                self.receiver.subscribe(forward),
                self.receiver.subscribe_to_end(move |()| self.send(Input::SignalEnded)),
            ];
            let run =
                Run { id, is_use, begun, refresh_hz, hear: Rc::new(hear), arrival_ms, showing: None, _subscriptions };
            self.state.update_value(|state| state.run = Some(run));
            Ok(())
        });
    }

    /// Shows the stage for a run that needs no session.
    pub fn show_stage(self) {
        self.stop();
        self.error.set(None);
        self.pause.set(None);
        self.was_stopped_by_user.set(false);
        self.screen.say(Caption::Blank);
        self.running.set(true);
    }

    /// Takes the stage away at once, whatever the worker is doing.
    pub fn stop(self) {
        let stopped = self.state.try_update_value(|state| {
            state.n_stops += 1;
            (state.run.take(), std::mem::take(&mut state.is_recording))
        });
        if stopped.is_some_and(|(_, was_recording)| was_recording) {
            self.receiver.stop_recording();
        }
        if self.running.get_untracked() {
            self.running.set(false);
            self.screen.clear();
            self.tell_simulator(simulator::Event::Flicker(Vec::new()));
            self.tell_simulator(simulator::Event::Intend(Intent::Rest));
        }
    }

    pub(super) fn tell_simulator(self, event: simulator::Event) {
        self.receiver.simulate(|simulator| simulator.schedule(simulator.time_s(), event));
    }

    /// Other tiles take the place of those that flash or flicker.
    pub fn lay_out(self, surface: Surface) {
        let of_run = |run: &Run| check_screen(&run.begun, &surface, run.refresh_hz);
        match self.state.with_value(|state| state.run.as_ref().map(of_run)) {
            Some(Ok(())) => self.send(Input::LayOut(surface)),
            Some(Err(error)) => self.fail(&error),
            None => {}
        }
        self.screen.layout.notify();
    }

    /// Of the run under way.
    pub(super) fn run_id(self) -> Option<u32> {
        self.state.with_value(|state| Some(state.run.as_ref()?.id))
    }

    /// One of its events.
    pub(super) fn stage(self, event: Event) {
        let of_run = |run: &Run| (run.hear.clone(), run.begun.clone(), run.refresh_hz, run.arrival_ms.get());
        let Some((hear, begun, refresh_hz, arrival_ms)) = self.state.with_value(|state| state.run.as_ref().map(of_run))
        else {
            return;
        };
        if let Event::Message(Message::Command { .. }, time_s) = event {
            mark_last_sample(arrival_ms + 1000.0 * time_s);
        }
        hear(&event);
        match event {
            Event::Show { serial, scenes } => {
                let (showing, handle) = self.show(begun, refresh_hz, serial, scenes).remote_handle();
                self.state.update_value(|state| {
                    state.run.iter_mut().zip([handle]).for_each(|(run, new)| run.showing = Some(new))
                });
                spawn_local(showing);
            }
            Event::Caption(caption) => self.screen.say(caption),
            Event::Practising(is_practising) => self.screen.practising.set(is_practising),
            Event::Feedback(level) => self.screen.feedback.set(level),
            Event::Faults(faults) => self.screen.faults.set(faults),
            Event::Ended(end) => {
                self.pause_run(self.pause_for(end, &begun));
                self.was_stopped_by_user.set(false);
            }
            _ => {}
        }
    }

    fn pause_for(self, end: End, begun: &Begun) -> Pause {
        Pause::Interrupted(match end {
            End::Complete => return Pause::Final,
            End::Unused => {
                format!("Nothing was chosen for {} minutes, so the lights have stopped.", UNUSED_FLASHING_S / 60.0)
            }
            End::OutOfSignal if untrack(|| self.receiver.played()).is_some() => "The recording has ended.".into(),
            End::OutOfSignal => return Pause::Disconnected,
            End::Spoiled(fault) => {
                format!("{} {}", captions::fault(fault, &begun.channels, Phrases::default()), captions::advice(fault))
            }
        })
    }

    async fn show(self, Begun { task, .. }: Begun, refresh_hz: f64, serial: u32, scenes: Vec<Scene>) {
        let Self { receiver, screen, .. } = self;
        let is_use = self.state.with_value(|state| state.run.as_ref().is_some_and(|run| run.is_use));
        let (mut shown, mut last) = (Vec::new(), None);
        for scene in scenes {
            let mut frames = Frames::starting(next_frame_ms().await, refresh_hz);
            screen.draw(&scene, &frames, refresh_hz);
            let onset_s = receiver.stream_s(frames.onset_ms).unwrap_or_else(|| receiver.received_s());
            is_use.then(|| mark_stimulus(receiver, onset_s, &scene));
            receiver.simulate(|simulator| simulator.watch(onset_s, &scene, self.obedient.get_untracked()));
            while !frames.cover(scene.duration_s) {
                frames.add(next_frame_ms().await);
                screen.draw(&scene, &frames, refresh_hz);
            }
            shown.push(Shown { on_time: frames.suit(task), ..scene.shown_at(onset_s) });
            last = Some((scene, frames));
        }
        self.send(Input::Shown { serial, shown: shown.clone() });
        if let Some((scene, mut frames)) = last.filter(|(scene, _)| scene.lingers_s > 0.0) {
            while !frames.cover(scene.duration_s + scene.lingers_s) {
                frames.add(next_frame_ms().await);
                screen.draw(&scene, &frames, refresh_hz);
                if let Some(last) = shown.last_mut().filter(|last| last.on_time != frames.suit(task)) {
                    last.on_time = !last.on_time;
                    self.send(Input::Shown { serial, shown: shown.clone() });
                }
            }
        }
        screen.blank();
    }

    /// For a replay, the recording starts over, and times are its own.
    fn open_feed(self, is_replay: bool) -> Option<Feed> {
        let (receiver, played) = (self.receiver, self.receiver.played());
        let Some(played) = played.clone().filter(|_| is_replay) else {
            let source = receiver.source()?;
            let (is_recorded, is_negated) = (played.is_some(), source.headset.is_some_and(Headset::is_negated));
            return Some(Feed {
                channels: source.channels,
                rate_hz: source.rate_hz,
                start_s: receiver.received_s(),
                is_recorded,
                is_negated,
            });
        };
        receiver.play(played.clone());
        let (channels, rate_hz) = (played.recording.channels.clone(), played.recording.rate_hz);
        let first =
            played.recording.runs().iter().find(|(_, is_received)| *is_received).map_or(0, |(run, _)| run.start);
        Some(Feed { channels, rate_hz, start_s: first as f64 / rate_hz, is_recorded: true, is_negated: false })
    }
}

fn check_screen(begun: &Begun, surface: &Surface, refresh_hz: f64) -> Result<(), WorkerError> {
    let flickers = if begun.flickers.is_empty() { Vec::new() } else { Board::of(begun, surface).flickers() };
    match flickers.iter().find(|flicker| !can_draw(flicker.hz(), refresh_hz)) {
        None => Ok(()),
        Some(flicker) => Err(WorkerError::Failed(format!(
            "This screen draws {refresh_hz:.0} frames a second, too few for a flicker of {} Hz. Close other \
             programs, turn off battery saving, and try again.",
            flicker.hz()
        ))),
    }
}

fn mark_last_sample(at_ms: f64) {
    let Some(performance) = window().performance() else { return };
    let options = object(&[("startTime", at_ms.into())]);
    performance.clear_marks_with_mark_name(LAST_SAMPLE_MARK);
    let mark = property(&performance, "mark").unchecked_into::<js_sys::Function>();
    let _ = mark.call2(&performance, &LAST_SAMPLE_MARK.into(), &options);
}
