//! Where a script meets the run's inputs and outputs.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::task::Poll;

use attune_messages::live::{Reply, Request};
use attune_signal::random::{Random, seeded};
use attune_tasks::{Begun, Scene, Shown};
use ndarray::{Array2, Axis};

use crate::{End, Feed, Input, News, Output};

/// Signal goes to the engine at least this often, so that little is left to filter when a trial ends.
const BATCH_S: f64 = 0.2;

pub type Outcome<T> = Result<T, End>;

pub struct Port {
    pub begun: Begun,
    pub feed: Feed,
    pub random: RefCell<Random>,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    outputs: VecDeque<Output>,
    unsent: Vec<Array2<f32>>,
    received: usize,
    /// The number of samples that the script last waited for.
    needed: usize,
    /// For each scene that is showing, whether it starts a trial.
    are_trials: Vec<bool>,
    shown: Option<Vec<Shown>>,
    reply: Option<Reply>,
    is_asked: bool,
    is_stopped: bool,
    is_out_of_signal: bool,
}

impl State {
    fn send_signal(&mut self) {
        let parts: Vec<_> = self.unsent.iter().map(|part| part.view()).collect();
        if let Ok(samples_uv) = ndarray::concatenate(Axis(1), &parts) {
            self.outputs.push_back(Output::Send(Request::Samples(samples_uv)));
        }
        self.unsent.clear();
    }

    fn check(&self) -> Outcome<()> {
        if self.is_stopped { Err(End::Stopped) } else { Ok(()) }
    }
}

impl Port {
    pub fn new(begun: Begun, feed: Feed, seed: u64) -> Self {
        Self { begun, feed, random: RefCell::new(seeded(seed)), state: RefCell::default() }
    }

    /// Tells the engine of the signal. Whatever arrives meanwhile follows it in order.
    pub async fn listen(&self) -> Outcome<()> {
        let Feed { channels, rate_hz, start_s } = self.feed.clone();
        self.ask(Request::Listen { channels, rate_hz, start_s }).await.map(drop)
    }

    pub fn take(&self, input: Input) {
        let state = &mut *self.state.borrow_mut();
        match input {
            Input::Samples(_) | Input::Gap(_) if state.is_stopped => {}
            Input::Samples(samples_uv) => {
                state.received += samples_uv.ncols();
                state.unsent.push(samples_uv);
                if state.unsent.iter().map(Array2::ncols).sum::<usize>() as f64 >= BATCH_S * self.feed.rate_hz {
                    state.send_signal();
                }
            }
            Input::Gap(len) => {
                state.received += len;
                state.send_signal();
                state.outputs.push_back(Output::Send(Request::Gap(len)));
            }
            Input::SignalEnded => state.is_out_of_signal = true,
            Input::Shown(shown) => state.shown = Some(shown),
            Input::Reply(reply) => state.reply = Some(reply),
            Input::Question => state.is_asked = true,
            Input::Stop => state.is_stopped = true,
        }
    }

    pub fn next_output(&self) -> Option<Output> {
        self.state.borrow_mut().outputs.pop_front()
    }

    pub fn samples_awaited(&self) -> usize {
        let state = self.state.borrow();
        state.needed.saturating_sub(state.received)
    }

    pub fn received_s(&self) -> f64 {
        self.feed.start_s + self.state.borrow().received as f64 / self.feed.rate_hz
    }

    /// The time of the last sample that the script waited for.
    pub fn last_needed_s(&self) -> f64 {
        self.feed.start_s + self.state.borrow().needed.saturating_sub(1) as f64 / self.feed.rate_hz
    }

    pub fn check(&self) -> Outcome<()> {
        self.state.borrow().check()
    }

    pub fn tell(&self, news: News) {
        self.state.borrow_mut().outputs.push_back(Output::News(news));
    }

    pub fn say(&self, caption: impl Into<String>) {
        self.tell(News::Caption(caption.into()));
    }

    /// The engine has all the signal so far before it gets the request.
    pub async fn ask(&self, request: Request) -> Outcome<Reply> {
        {
            let state = &mut *self.state.borrow_mut();
            state.check()?;
            state.send_signal();
            state.outputs.push_back(Output::Ask(request));
        }
        self.until(|state| state.reply.take().map(Ok)).await
    }

    /// Shows the scenes, and returns their trials.
    pub async fn show(&self, scenes: Vec<Scene>) -> Outcome<Vec<Shown>> {
        self.start_showing(scenes)?;
        self.trials_shown().await
    }

    pub fn start_showing(&self, scenes: Vec<Scene>) -> Outcome<()> {
        let state = &mut *self.state.borrow_mut();
        state.check()?;
        (state.are_trials, state.shown) = (scenes.iter().map(|scene| scene.is_trial).collect(), None);
        state.outputs.push_back(Output::Show(scenes));
        Ok(())
    }

    /// Waits for the scenes to end, and returns when each of them began.
    pub async fn scenes_shown(&self) -> Outcome<Vec<Shown>> {
        self.unless_over(|state| state.shown.take()).await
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
        self.signal_until(shown.last().map_or(0.0, |last| last.onset_s) + self.begun.trial_s).await
    }

    pub async fn signal_until(&self, end_s: f64) -> Outcome<()> {
        // Rounding must not add a sample.
        self.state.borrow_mut().needed = ((end_s - self.feed.start_s) * self.feed.rate_hz - 1e-3).ceil() as usize;
        self.unless_over(|state| (state.received >= state.needed).then_some(())).await
    }

    /// Waits for the user to ask a question. Any that came before are passed over.
    pub async fn question(&self) -> Outcome<()> {
        self.state.borrow_mut().is_asked = false;
        self.unless_over(|state| state.is_asked.then_some(())).await
    }

    async fn unless_over<T>(&self, get: impl Fn(&mut State) -> Option<T>) -> Outcome<T> {
        self.until(|state| match get(state) {
            _ if state.is_stopped => Some(Err(End::Stopped)),
            None if state.is_out_of_signal => Some(Err(End::OutOfSignal)),
            got => got.map(Ok),
        })
        .await
    }

    /// The run polls its script after every input, so nothing needs waking.
    async fn until<T>(&self, get: impl Fn(&mut State) -> Option<T>) -> T {
        std::future::poll_fn(|_| get(&mut self.state.borrow_mut()).map_or(Poll::Pending, Poll::Ready)).await
    }
}
