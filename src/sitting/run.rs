//! Drives a run with the screen, the headset and the worker.

use std::cell::Cell;
use std::rc::Rc;
use std::task::Poll;

use attune_headsets::simulator::{Event, Intent};
use attune_headsets::{Chunk, Headset};
use attune_messages::live::Request;
use attune_run::{End, Feed, Input, News, Output, Run, Script};
use attune_tasks::board::{Board, Surface, can_draw};
use attune_tasks::screen::Frames;
use attune_tasks::{Begun, Scene, Shown, UNUSED_FLASHING_S};
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use futures::future::LocalBoxFuture;
use futures::{FutureExt, StreamExt};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::JsCast;

use super::Sitting;
use super::calibration::{Outcome, unexpected};
use super::pause::Pause;
use super::screen::measure_refresh_hz;
use crate::headset::Subscription;
use crate::platform::browser::next_frame_ms;
use crate::platform::web::property;
use crate::platform::worker::WorkerError;

/// The benchmark times a command from this mark.
const LAST_SAMPLE_MARK: &str = "attune:last-sample";

impl Sitting {
    /// Shows the stage and plays `script` on it. `hear` gets the run's news.
    pub(super) fn play(self, script: Script, hear: impl Fn(&News) + 'static) {
        let Some(begun) = self.begun.get_untracked().filter(|begun| untrack(|| self.may_show(begun.task))) else {
            return;
        };
        self.stop();
        self.error.set(None);
        self.pause.set(None);
        self.screen.say("Get ready");
        self.running.set(true);
        let (sender, inputs) = unbounded();
        self.state.update_value(|state| state.buttons = Some(sender.clone()));
        let id = self.run_id();
        spawn_local(async move {
            let played = async { Driver::start(self, id, script, begun, (sender, inputs)).await?.drive(hear).await };
            match played.await {
                Ok(()) | Err(WorkerError::Cancelled) => {}
                Err(error) => self.fail(&error),
            }
        });
    }

    /// Takes the stage away at once.
    pub fn stop(self) {
        let was_recording = self.state.try_update_value(|state| {
            state.run += 1;
            // A run that has ended listens no more.
            if let Some(buttons) = state.buttons.take() {
                let _ = buttons.unbounded_send(Input::Stop);
            }
            std::mem::take(&mut state.is_recording)
        });
        if was_recording == Some(true) {
            self.receiver.stop_recording();
        }
        if self.running.get_untracked() {
            self.running.set(false);
            self.screen.practising.set(false);
            self.screen.feedback.set(None);
            self.screen.in_trial.set(false);
            self.screen.blank();
            self.tell_simulator(Event::Flicker(Vec::new()));
            self.tell_simulator(Event::Intend(Intent::Rest));
        }
    }

    /// One of the user's buttons, for the run under way.
    pub fn press(self, input: Input) {
        if let Some(buttons) = self.state.with_value(|state| state.buttons.clone()) {
            // A run that has ended listens no more.
            drop(buttons.unbounded_send(input));
        }
    }

    pub(super) fn tell_simulator(self, event: Event) {
        self.receiver.simulate(|simulator| simulator.schedule(simulator.time_s(), event));
    }

    fn check_worker(self) -> Outcome<()> {
        let is_same = self.worker.generation() == self.state.with_value(|state| state.generation);
        is_same.then_some(()).ok_or_else(|| WorkerError::Crashed("your trials are kept".into()))
    }

    fn run_id(self) -> u32 {
        self.state.with_value(|state| state.run)
    }
}

struct Driver {
    sitting: Sitting,
    id: u32,
    begun: Begun,
    refresh_hz: f64,
    run: Run,
    inputs: UnboundedReceiver<Input>,
    showing: Option<LocalBoxFuture<'static, ()>>,
    /// What the scenes that are showing have to report.
    shown: Rc<Cell<Option<Vec<Shown>>>>,
    asking: Option<LocalBoxFuture<'static, Outcome<Input>>>,
    _subscriptions: [Subscription; 2],
}

impl Driver {
    async fn start(
        sitting: Sitting,
        id: u32,
        script: Script,
        begun: Begun,
        (sender, inputs): (UnboundedSender<Input>, UnboundedReceiver<Input>),
    ) -> Outcome<Self> {
        sitting.check_worker()?;
        let refresh_hz = measure_refresh_hz().await;
        if sitting.run_id() != id {
            return Err(WorkerError::Cancelled);
        }
        let surface = if let Script::Choose { surface, .. } = &script { surface } else { &Surface::Calibrated };
        let flickers = Board::new(&begun.classes, surface).flickers();
        if let Some(flicker_hz) = flickers.iter().map(|flicker| flicker.hz).find(|&hz| !can_draw(hz, refresh_hz)) {
            return Err(WorkerError::Failed(format!(
                "This screen draws {refresh_hz:.0} frames a second, too few for a flicker of {flicker_hz} Hz. Close \
                 other programs, turn off battery saving, and try again."
            )));
        }
        let feed =
            untrack(|| open_feed(sitting, &script)).ok_or(WorkerError::Failed("No headset is connected.".into()))?;
        let (receiver, at_end) = (sitting.receiver, sender.clone());
        let headset = untrack(|| receiver.source()).and_then(|source| source.headset);
        drop(sitting.worker.call(Request::Negated(headset.is_some_and(Headset::is_negated))));
        let forward = move |chunk: &Chunk| {
            let _ = sender.unbounded_send(match chunk {
                Chunk::Samples(samples_uv) => Input::Samples(samples_uv.clone()),
                Chunk::Gap { len, .. } => Input::Gap(*len),
            });
        };
        let _subscriptions = [
            receiver.subscribe(forward),
            receiver.subscribe_to_end(move |()| drop(at_end.unbounded_send(Input::SignalEnded))),
        ];
        let run = Run::new(script, begun.clone(), feed, js_sys::Date::now() as u64);
        Ok(Self {
            sitting,
            id,
            begun,
            refresh_hz,
            run,
            inputs,
            showing: None,
            shown: Rc::default(),
            asking: None,
            _subscriptions,
        })
    }

    async fn drive(mut self, hear: impl Fn(&News)) -> Outcome<()> {
        let (sitting, session) = (self.sitting, self.sitting.session());
        loop {
            while let Some(output) = self.run.next_output() {
                let is_current = sitting.run_id() == self.id;
                match output {
                    // The worker has learnt it, so it is written down even if the run was paused meanwhile.
                    Output::News(news @ (News::Margin(_) | News::Learnt(..) | News::Centred(_))) => hear(&news),
                    Output::News(News::Ended(_)) if !is_current => return Ok(()),
                    Output::Ask(_) if !is_current => return Ok(()),
                    _ if !is_current => {}
                    Output::Show(scenes) => {
                        self.shown.set(None);
                        self.showing = Some(self.show(scenes).boxed_local());
                    }
                    // If the worker is gone, the next request that is awaited says so.
                    Output::Send(request) => drop(sitting.worker.call(request)),
                    Output::Ask(request) => self.ask(request)?,
                    Output::News(News::Caption(caption)) => sitting.screen.say(caption),
                    Output::News(News::Practising(is_practising)) => sitting.screen.practising.set(is_practising),
                    Output::News(news @ News::Ended(end)) => {
                        hear(&news);
                        return self.end(end);
                    }
                    Output::News(news) => hear(&news),
                }
            }
            let input = self.next_input().await;
            if sitting.session() != session {
                return Ok(());
            }
            self.run.take(input?);
        }
    }

    fn end(&self, end: End) -> Outcome<()> {
        let reason = match end {
            End::Complete | End::Stopped => None,
            End::Unused => Some(format!(
                "Nothing was chosen for {} minutes, so the lights have stopped.",
                UNUSED_FLASHING_S / 60.0
            )),
            End::OutOfSignal if untrack(|| self.sitting.receiver.played()).is_some() => {
                Some("The recording has ended.".into())
            }
            End::OutOfSignal => Some("The headset lost its connection.".into()),
            End::Spoiled(fault) => Some(format!("{} {}", fault.in_words(&self.begun.channels), fault.advice())),
            End::OutOfTurn => return Err(unexpected()),
        };
        self.sitting.pause_run(reason.map_or(Pause::Final, Pause::Interrupted));
        Ok(())
    }

    fn ask(&mut self, request: Request) -> Outcome<()> {
        self.sitting.check_worker()?;
        // These follow the request that brought the trial, and the time counts from that one.
        if !matches!(request, Request::NextStep | Request::Keyboard(_) | Request::Meters) {
            mark_last_sample(self.run.lag_s());
        }
        self.asking = Some(self.sitting.worker.call(request).map(|reply| reply.map(Input::Reply)).boxed_local());
        Ok(())
    }

    async fn next_input(&mut self) -> Outcome<Input> {
        std::future::poll_fn(|context| {
            if let Poll::Ready(input) = self.inputs.poll_next_unpin(context) {
                return Poll::Ready(input.ok_or(WorkerError::Cancelled));
            }
            self.showing.take_if(|showing| showing.poll_unpin(context).is_ready());
            if let Some(shown) = self.shown.take() {
                return Poll::Ready(Ok(Input::Shown(shown)));
            }
            if let Some(Poll::Ready(reply)) = self.asking.as_mut().map(|asking| asking.poll_unpin(context)) {
                self.asking = None;
                return Poll::Ready(reply);
            }
            Poll::Pending
        })
        .await
    }

    fn show(&self, scenes: Vec<Scene>) -> impl Future<Output = ()> + use<> {
        let Self { sitting, id, refresh_hz, .. } = *self;
        let (receiver, task, report) = (sitting.receiver, self.begun.task, self.shown.clone());
        let frame_ms = async move || {
            let frame_ms = next_frame_ms().await;
            if sitting.run_id() == id { frame_ms } else { std::future::pending().await }
        };
        async move {
            let (mut shown, mut last) = (Vec::new(), None);
            for scene in scenes {
                let mut frames = Frames::starting(frame_ms().await, refresh_hz);
                sitting.screen.draw(&scene, &frames, refresh_hz);
                let onset_s = receiver.stream_s(frames.onset_ms).unwrap_or_else(|| receiver.received_s());
                receiver.simulate(|simulator| simulator.watch(onset_s, &scene, sitting.obedient.get_untracked()));
                while !frames.cover(scene.duration_s) {
                    frames.add(frame_ms().await);
                    sitting.screen.draw(&scene, &frames, refresh_hz);
                }
                shown.push(Shown { on_time: frames.suit(task), ..scene.shown_at(onset_s) });
                last = Some((scene, frames));
            }
            report.set(Some(shown.clone()));
            if let Some((scene, mut frames)) = last.filter(|(scene, _)| scene.lingers_s > 0.0) {
                while !frames.cover(scene.duration_s + scene.lingers_s) {
                    frames.add(frame_ms().await);
                    sitting.screen.draw(&scene, &frames, refresh_hz);
                    if let Some(last) = shown.last_mut().filter(|last| last.on_time != frames.suit(task)) {
                        last.on_time = !last.on_time;
                        report.set(Some(shown.clone()));
                    }
                }
            }
            sitting.screen.blank();
        }
    }
}

/// For a replay, the recording starts over, and times are its own.
fn open_feed(sitting: Sitting, script: &Script) -> Option<Feed> {
    let receiver = sitting.receiver;
    let Script::Replay(_) = script else {
        let source = receiver.source()?;
        return Some(Feed { channels: source.channels, rate_hz: source.rate_hz, start_s: receiver.received_s() });
    };
    let played = receiver.played()?;
    receiver.play(played.clone());
    let recording = &played.recording;
    let first = recording.runs().iter().find(|(_, is_received)| *is_received).map_or(0, |(run, _)| run.start);
    Some(Feed {
        channels: recording.channels.clone(),
        rate_hz: recording.rate_hz,
        start_s: first as f64 / recording.rate_hz,
    })
}

fn mark_last_sample(ago_s: f64) {
    let Some(performance) = window().performance() else { return };
    let options = js_sys::Object::new();
    if ago_s > 0.0 {
        let _ = js_sys::Reflect::set(&options, &"startTime".into(), &(performance.now() - 1000.0 * ago_s).into());
    }
    performance.clear_marks_with_mark_name(LAST_SAMPLE_MARK);
    let mark = property(&performance, "mark").unchecked_into::<js_sys::Function>();
    let _ = mark.call2(&performance, &LAST_SAMPLE_MARK.into(), &options);
}
