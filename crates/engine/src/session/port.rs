//! Where a script meets the inputs and the events of its run.

use std::cell::{RefCell, RefMut};
use std::task::Poll;

use attune_messages::commands::Message;
use attune_messages::session::{End, Event, Feed, Input};
use attune_signal::random::{Random, seeded};
use attune_tasks::board::Surface;
use attune_tasks::{Begun, Caption, Scene, Shown, Spoiled};

use super::Stream;
use crate::Error;

/// Time for the user to settle, and for the filters.
const LEAD_IN_S: f64 = 1.5;
/// How long a caption stands, where nothing else follows it.
pub const READING_S: f64 = 1.5;

/// Why a script stops short.
pub enum Halt {
    Ended(End),
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub type Outcome<T> = Result<T, Halt>;

pub struct Port {
    pub begun: Begun,
    pub feed: Feed,
    random: RefCell<Random>,
    stream: RefCell<Stream>,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    events: Vec<Event>,
    received: usize,
    /// The number of samples that the script last waited for.
    needed: usize,
    /// Of the scenes that are showing.
    serial: u32,
    are_trials: Vec<bool>,
    shown: Option<Vec<Shown>>,
    faults: Vec<Spoiled>,
    surface: Option<Surface>,
    is_asked: bool,
    is_out_of_signal: bool,
}

impl Port {
    pub(super) fn new(begun: Begun, feed: Feed, stream: Stream, seed: u64) -> Self {
        Self { begun, feed, random: seeded(seed).into(), stream: stream.into(), state: RefCell::default() }
    }

    pub(super) fn take(&self, input: Input) {
        let state = &mut *self.state.borrow_mut();
        match input {
            Input::Samples(samples_uv) => {
                state.received += samples_uv.ncols();
                self.stream().push(samples_uv.view());
            }
            Input::Gap(len) => {
                state.received += len;
                self.stream().push_gap(len);
            }
            Input::SignalEnded => state.is_out_of_signal = true,
            Input::Shown { serial, shown } if serial == state.serial => state.shown = Some(shown),
            Input::LayOut(surface) => state.surface = Some(surface),
            Input::Question => state.is_asked = true,
            _ => {}
        }
    }

    pub(super) fn report_faults(&self) {
        let faults = self.stream().faults_now();
        if std::mem::replace(&mut self.state.borrow_mut().faults, faults.clone()) != faults {
            self.tell(Event::Faults(faults));
        }
    }

    pub(super) fn take_events(&self) -> Vec<Event> {
        std::mem::take(&mut self.state.borrow_mut().events)
    }

    pub(super) fn samples_awaited(&self) -> usize {
        let state = self.state.borrow();
        state.needed.saturating_sub(state.received)
    }

    pub fn stream(&self) -> RefMut<'_, Stream> {
        self.stream.borrow_mut()
    }

    /// For the order of the stimuli.
    pub fn random(&self) -> RefMut<'_, Random> {
        self.random.borrow_mut()
    }

    pub fn received_s(&self) -> f64 {
        self.feed.start_s + self.state.borrow().received as f64 / self.feed.rate_hz
    }

    pub fn tell(&self, event: Event) {
        self.state.borrow_mut().events.push(event);
    }

    pub fn say(&self, caption: Caption) {
        self.tell(Event::Caption(caption));
    }

    /// To other programs, with the time of the last sample that the script waited for.
    pub fn send(&self, message: Message) {
        let time_s = self.feed.start_s + self.state.borrow().needed.saturating_sub(1) as f64 / self.feed.rate_hz;
        self.tell(Event::Message(message, time_s));
    }

    pub async fn lead_in(&self) -> Outcome<()> {
        self.show(vec![Scene::pause(LEAD_IN_S).saying(Caption::GetReady)]).await.map(drop)
    }

    pub async fn let_read(&self, caption: Caption) -> Outcome<()> {
        self.show(vec![Scene::pause(READING_S).saying(caption)]).await.map(drop)
    }

    /// Shows the scenes, and returns their trials.
    pub async fn show(&self, scenes: Vec<Scene>) -> Outcome<Vec<Shown>> {
        self.start_showing(scenes);
        self.trials_shown().await
    }

    pub fn start_showing(&self, scenes: Vec<Scene>) {
        let state = &mut *self.state.borrow_mut();
        state.serial += 1;
        (state.are_trials, state.shown) = (scenes.iter().map(|scene| scene.is_trial).collect(), None);
        state.events.push(Event::Show { serial: state.serial, scenes });
    }

    /// Waits for the scenes to end, and returns when each of them began.
    pub async fn scenes_shown(&self) -> Outcome<Vec<Shown>> {
        self.until(|state| state.shown.take_if(|shown| shown.len() == state.are_trials.len())).await
    }

    /// What the screen has said of a lingering scene since it was last asked.
    pub fn shown_again(&self) -> Option<Shown> {
        self.state.borrow_mut().shown.take()?.pop()
    }

    pub async fn trials_shown(&self) -> Outcome<Vec<Shown>> {
        let shown = self.scenes_shown().await?;
        let are_trials = &self.state.borrow().are_trials;
        Ok(shown.into_iter().zip(are_trials).filter_map(|(shown, is_trial)| is_trial.then_some(shown)).collect())
    }

    /// Waits for the last sample of these trials.
    pub async fn signal_of(&self, shown: &[Shown]) -> Outcome<()> {
        let delay_s = self.stream().offset.delay_s;
        self.signal_until(shown.last().map_or(0.0, |last| last.onset_s) + delay_s + self.begun.trial_s).await
    }

    pub async fn signal_until(&self, end_s: f64) -> Outcome<()> {
        // Rounding must not add a sample.
        self.state.borrow_mut().needed = ((end_s - self.feed.start_s) * self.feed.rate_hz - 1e-3).ceil() as usize;
        self.until(|state| (state.received >= state.needed).then_some(())).await
    }

    /// What the host has laid out since this was last asked.
    pub fn new_surface(&self) -> Option<Surface> {
        self.state.borrow_mut().surface.take()
    }

    /// Whether [`Self::new_surface`] has one, so that the stimuli under way no longer mean what they did.
    pub fn has_new_surface(&self) -> bool {
        self.state.borrow().surface.is_some()
    }

    /// Waits for the user to ask a question. Any that came before are passed over.
    pub async fn question(&self) -> Outcome<()> {
        self.state.borrow_mut().is_asked = false;
        self.until(|state| state.is_asked.then_some(())).await
    }

    /// The session polls its script whenever it is asked for events, so nothing needs waking.
    async fn until<T>(&self, get: impl Fn(&mut State) -> Option<T>) -> Outcome<T> {
        std::future::poll_fn(|_| {
            let state = &mut *self.state.borrow_mut();
            match get(state) {
                Some(got) => Poll::Ready(Ok(got)),
                None if state.is_out_of_signal => Poll::Ready(Err(Halt::Ended(End::OutOfSignal))),
                None => Poll::Pending,
            }
        })
        .await
    }
}
