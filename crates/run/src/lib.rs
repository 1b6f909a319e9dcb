//! One unbroken stretch of calibration or use, as a state machine with no I/O.
//!
//! Signal, the times of what was shown, the engine's replies and the user's buttons go in. Scenes, requests to the
//! engine and news for the user come out. The page drives it with a screen and a worker; the command line and the tests
//! drive it with `attune_engine::live::Player`.

mod calibrating;
mod commands;
mod flickering;
pub mod midi;
mod port;
mod questions;
pub mod replaying;
mod typing;
mod unused;
mod using;

use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use attune_messages::live::course::Margin;
use attune_messages::live::keyboard::Transcript;
use attune_messages::live::report::Standing;
use attune_messages::live::{Lesson, Reading, Reply, Request, Spoiled};
use attune_signal::{Marker, Trial};
use attune_tasks::board::Surface;
use attune_tasks::{Begun, Scene, Shown};
use ndarray::Array2;

pub use commands::{Message, Outlet};
use port::Port;

/// Time for the user to settle, and for the filters.
const LEAD_IN_S: f64 = 1.5;

#[derive(Clone, Debug)]
pub enum Script {
    /// Starts a calibration, or goes on with it.
    Calibrate(Introduction),
    Use {
        recentre: bool,
    },
    /// Use in which a recording's markers stand for the stimuli, and nothing is shown.
    Replay(Vec<Marker>),
    /// Use in which each [`Input::Question`] gets at most one command.
    Answer {
        recentre: bool,
    },
    /// Use in which this flickers, in place of the calibration's tiles.
    Choose {
        recentre: bool,
        surface: Surface,
    },
}

/// What comes before the first cue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Introduction {
    Practice,
    Recentring,
    Done,
}

impl Introduction {
    /// Practice for a newcomer, and a re-centring for someone who returns.
    pub fn before(standing: &Standing) -> Self {
        match standing.n_trials {
            _ if standing.checking => Self::Recentring,
            0 => Self::Practice,
            _ => Self::Done,
        }
    }
}

/// The signal that a run will get.
#[derive(Clone, Debug)]
pub struct Feed {
    pub channels: Vec<String>,
    pub rate_hz: f64,
    /// The time of its first sample.
    pub start_s: f64,
}

#[derive(Clone, Debug)]
pub enum Input {
    /// Channels x samples.
    Samples(Array2<f32>),
    Gap(usize),
    SignalEnded,
    /// When each scene of the newest [`Output::Show`] began, once the last is over. While that one lingers, again
    /// whenever the screen starts or ceases to keep time.
    Shown(Vec<Shown>),
    Reply(Reply),
    /// The user's Pause or Stop. A lesson that the engine already has is still reported.
    Stop,
    /// The user asks a question.
    Question,
}

#[derive(Clone, Debug)]
pub enum Output {
    /// One after the other, in place of any that are still showing.
    Show(Vec<Scene>),
    /// For the engine, whose reply is of no interest.
    Send(Request),
    /// For the engine. The run waits for [`Input::Reply`].
    Ask(Request),
    News(News),
}

#[derive(Clone, Debug)]
pub enum News {
    Caption(String),
    Practising(bool),
    Introduced,
    /// The windows that the decoder was centred on.
    Centred(Vec<Trial>),
    /// What a journal keeps beside the lesson that comes next.
    Margin(Margin),
    Learnt(Result<Lesson, Spoiled>, Standing),
    Reading(Reading),
    /// What the decoder makes of the trial under way, from -1 to 1. `None` between trials.
    Feedback(Option<f64>),
    /// Whether a question is waiting for its answer.
    Asking(bool),
    /// For other programs, with the time of the last sample that it depends on.
    Message(Message, f64),
    /// A keyboard's text, after each round of it.
    Transcript(Box<Transcript>),
    /// Always the last.
    Ended(End),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The calibration has no more cues, or the recording no more selections.
    Complete,
    Stopped,
    OutOfSignal,
    /// Too many trials in a row were spoiled.
    Spoiled(Spoiled),
    /// Lights have flashed for minutes, and nothing was chosen.
    Unused,
    /// The engine's reply was not to the question.
    OutOfTurn,
}

/// Scripts are `async` only so that they read in order. They wait for inputs, never for a clock or a device.
pub struct Run {
    port: Rc<Port>,
    script: Option<Pin<Box<dyn Future<Output = End>>>>,
}

impl Run {
    /// `seed` is for the order of the stimuli.
    pub fn new(script: Script, begun: Begun, feed: Feed, seed: u64) -> Self {
        let port = Rc::new(Port::new(begun, feed, seed));
        let own = port.clone();
        let script = async move { play(&own, script).await.err().unwrap_or(End::Complete) };
        let mut run = Self { port, script: Some(Box::pin(script)) };
        run.advance();
        run
    }

    pub fn take(&mut self, input: Input) {
        if self.script.is_some() {
            self.port.take(input);
            self.advance();
        }
    }

    /// `None` until there is more input.
    pub fn next_output(&mut self) -> Option<Output> {
        self.port.next_output()
    }

    /// How many more samples it waits for.
    pub fn samples_awaited(&self) -> usize {
        self.port.samples_awaited()
    }

    /// How much signal has come since the last sample that it waited for.
    pub fn lag_s(&self) -> f64 {
        self.port.received_s() - self.port.last_needed_s() - self.port.feed.rate_hz.recip()
    }

    fn advance(&mut self) {
        let Some(script) = &mut self.script else { return };
        if let Poll::Ready(end) = script.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            self.script = None;
            self.port.tell(News::Ended(end));
        }
    }
}

async fn play(port: &Port, script: Script) -> port::Outcome<()> {
    let lead_in = async || port.show(vec![Scene::pause(LEAD_IN_S).saying("Get ready")]).await;
    port.listen().await?;
    match script {
        Script::Calibrate(introduction) => {
            lead_in().await?;
            calibrating::calibrate(port, introduction).await
        }
        Script::Use { recentre } | Script::Answer { recentre } | Script::Choose { recentre, .. } => {
            lead_in().await?;
            if recentre {
                calibrating::recentre(port).await?;
            }
            match script {
                Script::Answer { .. } => questions::answer_each(port).await,
                Script::Choose { surface, .. } => {
                    port.say(using::IDLE);
                    flickering::choose_each(port, surface).await
                }
                _ => using::give_commands(port).await,
            }
        }
        Script::Replay(markers) => replaying::replay(port, &markers).await,
    }
}
