//! One unbroken stretch on the stage: it shows stimuli frame by frame, and streams the signal to the worker.

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::simulator::{Event, Intent};
use attune_messages::live::stimulus::{self, FLASH_S, Frames, RECENTRE_S};
use attune_messages::live::{Begun, Reply, Request, Shown};
use attune_signal::random::{Random, seeded};
use futures::channel::oneshot;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Guided;
use super::feed::Feed;
use super::session::{Outcome, unexpected};
use crate::browser::now_ms;
use crate::live::Subscription;
use crate::worker::WorkerError;

/// Time for the user to settle, and for the filters.
const LEAD_IN_S: f64 = 1.5;
const MEASURED_FRAMES: usize = 30;

async fn next_frame_ms() -> f64 {
    let (sender, receiver) = oneshot::channel();
    let _request = gloo::render::request_animation_frame(move |frame_ms| {
        // Nobody need be waiting any more.
        let _ = sender.send(frame_ms);
    });
    receiver.await.unwrap_or_else(|_| now_ms())
}

pub async fn measure_refresh_hz() -> f64 {
    let (mut intervals_ms, mut before_ms) = (Vec::new(), next_frame_ms().await);
    for _ in 0..MEASURED_FRAMES {
        let frame_ms = next_frame_ms().await;
        intervals_ms.push(frame_ms - std::mem::replace(&mut before_ms, frame_ms));
    }
    stimulus::refresh_hz(&intervals_ms)
}

impl Guided {
    /// Shows the stage and plays `script` on it. Once the run is stopped, all that the script awaits fails.
    pub(super) fn play(self, script: impl AsyncFnOnce(&Run) -> Outcome<()> + 'static) {
        let Some(begun) = self.begun.get_untracked().filter(|begun| untrack(|| self.may_show(begun.task))) else {
            return;
        };
        self.stop();
        self.error.set(None);
        self.pause.set(None);
        self.screen.say("Get ready");
        self.running.set(true);
        let id = self.run_id();
        spawn_local(async move {
            let outcome = async { script(&Run::start(self, id, begun).await?).await }.await;
            match outcome {
                Ok(()) | Err(WorkerError::Cancelled) => {}
                Err(error) => self.fail(&error),
            }
        });
    }

    /// Takes the stage away at once.
    pub fn stop(self) {
        let was_recording = self.state.try_update_value(|state| {
            state.run += 1;
            std::mem::take(&mut state.is_recording)
        });
        if was_recording == Some(true) {
            self.live.stop_recording();
        }
        if self.running.get_untracked() {
            self.running.set(false);
            self.screen.clear();
            self.tell_simulator(Event::Flicker(Vec::new()));
            self.tell_simulator(Event::Intend(Intent::Rest));
        }
    }

    pub fn pause_because(self, reason: impl Into<String>) {
        if self.running.get_untracked() {
            self.stop();
            self.pause.set(Some(reason.into()));
        }
    }

    pub(super) fn tell_simulator(self, event: Event) {
        self.live.simulate(|simulator| simulator.schedule(simulator.time_s(), event));
    }

    fn check_worker(self) -> Outcome<()> {
        let is_same = self.worker.generation() == self.state.with_value(|state| state.generation);
        is_same.then_some(()).ok_or_else(|| WorkerError::Crashed("your trials are kept".into()))
    }

    fn run_id(self) -> u32 {
        self.state.with_value(|state| state.run)
    }
}

pub struct Run {
    pub guided: Guided,
    pub begun: Begun,
    id: u32,
    refresh_hz: f64,
    rate_hz: f64,
    start_s: f64,
    random: RefCell<Random>,
    feed: Rc<RefCell<Feed>>,
    _subscription: Subscription,
}

impl Run {
    async fn start(guided: Guided, id: u32, begun: Begun) -> Outcome<Self> {
        let source = guided.live.source().ok_or(WorkerError::Failed("No headset is connected.".into()))?;
        let (rate_hz, start_s, feed) = (source.rate_hz, guided.live.received_s(), Rc::<RefCell<Feed>>::default());
        let listening = guided.worker.call(Request::Listen { channels: source.channels, rate_hz, start_s });
        let fed = feed.clone();
        let _subscription = guided.live.subscribe(move |chunk| {
            if guided.run_id() == id {
                fed.borrow_mut().take(chunk, guided.worker, rate_hz);
            } else {
                fed.borrow_mut().abandon();
            }
        });
        let random = RefCell::new(seeded(js_sys::Date::now() as u64));
        guided.check_worker()?;
        listening.await?;
        let refresh_hz = measure_refresh_hz().await;
        if let Some((_, flicker_hz)) = begun.flickers.iter().find(|(_, flicker_hz)| 2.0 * flicker_hz > refresh_hz) {
            return Err(WorkerError::Failed(format!(
                "This screen draws {refresh_hz:.0} frames a second, too few for a flicker of {flicker_hz} Hz. Close \
                 other programs, turn off battery saving, and try again."
            )));
        }
        let run = Self { guided, begun, id, refresh_hz, rate_hz, start_s, random, feed, _subscription };
        run.wait(LEAD_IN_S).await?;
        Ok(run)
    }

    pub fn check(&self) -> Outcome<()> {
        if self.guided.run_id() == self.id { self.guided.check_worker() } else { Err(WorkerError::Cancelled) }
    }

    /// What is changed on the screen straight after this is drawn in the frame whose time it gives.
    pub async fn frame_ms(&self) -> Outcome<f64> {
        let frame_ms = next_frame_ms().await;
        self.check().map(|()| frame_ms)
    }

    pub async fn wait(&self, duration_s: f64) -> Outcome<()> {
        self.show(duration_s, None, |_| {}).await.map(drop)
    }

    /// Calls `draw` with the time since the onset in every frame, and tells the simulated person of `event`.
    pub async fn show(&self, duration_s: f64, event: Option<Event>, draw: impl Fn(f64)) -> Outcome<Shown> {
        let mut frames = Frames::starting(self.frame_ms().await?, self.refresh_hz);
        draw(0.0);
        let onset_s = self.stream_s(frames.onset_ms);
        if let Some(event) = event {
            self.guided.live.simulate(|simulator| simulator.schedule(onset_s, event));
        }
        while !frames.cover(duration_s) {
            frames.add(self.frame_ms().await?);
            draw(frames.elapsed_s());
        }
        Ok(Shown { on_time: frames.suit(self.begun.task), ..Shown::at(onset_s) })
    }

    /// Flashes every row and every column of the speller once.
    pub async fn flash_round(&self) -> Outcome<Vec<Shown>> {
        let (screen, mut shown) = (self.guided.screen, Vec::new());
        let round = stimulus::flash_round(&mut self.random.borrow_mut());
        for keys in round {
            // Half a frame early, so that rounding cannot add a frame.
            let lit_s = FLASH_S - 0.5 / self.refresh_hz;
            let draw = |elapsed_s| screen.light(if elapsed_s < lit_s { &keys } else { &[] });
            let flash = self.show(2.0 * FLASH_S, Some(Event::Flash(keys.clone())), draw).await?;
            screen.light(&[]);
            shown.push(Shown { keys, ..flash });
        }
        Ok(shown)
    }

    /// Flickers the board for one trial, from phase zero.
    pub async fn flicker(&self) -> Outcome<Shown> {
        let screen = self.guided.screen;
        let frequencies_hz: Vec<f64> = self.begun.flickers.iter().map(|&(_, frequency_hz)| frequency_hz).collect();
        let draw = |elapsed_s| {
            screen.glow.set(frequencies_hz.iter().map(|&hz| stimulus::flicker_opacity(hz, elapsed_s)).collect())
        };
        let shown = self.show(self.begun.trial_s, Some(Event::Flicker(frequencies_hz.clone())), draw).await?;
        screen.glow.set(Vec::new());
        self.guided.tell_simulator(Event::Flicker(Vec::new()));
        Ok(shown)
    }

    /// Has the user sit still, and the decoder take that as its new middle.
    pub async fn recentre(&self) -> Outcome<()> {
        let screen = self.guided.screen;
        self.guided.tell_simulator(Event::Intend(Intent::Rest));
        let count_down =
            |elapsed_s: f64| screen.say(format!("Relax and keep still: {}", (RECENTRE_S - elapsed_s).ceil()));
        let from_s = self.show(RECENTRE_S, None, count_down).await?.onset_s;
        self.centre_on(from_s, from_s + RECENTRE_S).await
    }

    pub async fn centre_on(&self, from_s: f64, to_s: f64) -> Outcome<()> {
        self.signal_until(to_s).await?;
        let Reply::Centred(windows) = self.guided.ask(Request::Recentre { from_s, to_s }).await? else {
            return Err(unexpected());
        };
        self.guided.state.update_value(|state| {
            if let Some(journal) = state.journal.as_mut().filter(|journal| journal.lessons.is_empty()) {
                journal.centre = windows;
            }
        });
        self.check()
    }

    /// Waits until the worker has the last sample of these trials.
    pub async fn signal_of(&self, shown: &[Shown]) -> Outcome<()> {
        self.signal_until(shown.last().map_or(0.0, |last| last.onset_s) + self.begun.trial_s).await
    }

    pub async fn signal_until(&self, end_s: f64) -> Outcome<()> {
        let needed = ((end_s - self.start_s) * self.rate_hz).ceil() as usize;
        let arrival = self.feed.borrow_mut().arrival_of(needed, self.guided.worker, self.rate_hz);
        arrival.await.map_err(|_| WorkerError::Cancelled)?;
        self.check()
    }

    fn stream_s(&self, host_ms: f64) -> f64 {
        self.guided.live.stream_s(host_ms).unwrap_or_else(|| self.guided.live.received_s())
    }
}
