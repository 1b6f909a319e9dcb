//! The scripts of use: steering, spelling and choosing.

use attune_messages::live::stimulus::{DELETE, KEYS, SPACE};
use attune_messages::live::{Decision, Reading, Reply, Request, Shown};
use attune_signal::Task;
use futures::FutureExt;
use futures::future::{Either, select, try_join};
use leptos::prelude::*;

use super::Guided;
pub use super::game::{Game, Sky};
use super::outputs::{Message, Outputs};
use super::presenter::Presenter;
use super::run::Run;
use super::scenes::tile_label;
use super::session::{Outcome, unexpected};

const STEERING_STEP_S: f64 = 0.25;
/// The time to see what was chosen, and to look at the next thing.
const SHIFT_GAZE_S: f64 = 1.5;
const KEPT_COMMANDS: usize = 6;
const IDLE: &str = "Idle";

/// What use has produced. It belongs to the page that shows it.
#[derive(Clone, Copy)]
pub struct Commands {
    /// The newest first.
    pub recent: RwSignal<Vec<String>>,
    pub text: RwSignal<String>,
    /// See [`Reading::level`].
    pub level: RwSignal<f64>,
    pub game: RwSignal<Game>,
    pub outputs: Outputs,
    pub presenter: Presenter,
}

impl Commands {
    pub fn new(guided: Guided, task: Task) -> Self {
        Self {
            recent: RwSignal::default(),
            text: RwSignal::default(),
            level: RwSignal::default(),
            game: RwSignal::default(),
            outputs: Outputs::new(task, guided.is_simulated()),
            presenter: Presenter::new(guided),
        }
    }

    pub fn start(self, guided: Guided, recentre: bool) {
        guided.saved.set(None);
        self.level.set(0.0);
        self.presenter.rest();
        guided.play(async move |run| {
            if recentre {
                run.recentre().await?;
            }
            run.guided.screen.say(IDLE);
            match run.begun.task {
                Task::MotorImagery => try_join(self.steer(run), self.fly(run)).await.map(drop),
                Task::P300 => self.spell(run).await,
                Task::Ssvep => self.choose(run).await,
            }
        });
    }

    /// Driven by the signal rather than by frames, so it goes on while another window is in front.
    async fn steer(self, run: &Run) -> Outcome<()> {
        let (live, trial_s) = (run.guided.live, run.begun.trial_s);
        let (mut end_s, mut held) = (live.received_s() + trial_s, None);
        loop {
            let Reading { decision, level } = self.read(run, vec![Shown::at(end_s - trial_s)]).await?;
            self.outputs.send(&Message::Steer { value: level });
            let choice = if let Decision::Command { choice, .. } = decision { Some(choice) } else { None };
            if choice != std::mem::replace(&mut held, choice) || choice.is_none() {
                self.announce(run, decision);
            }
            // A slow machine skips windows, and so never falls behind.
            end_s = (end_s + STEERING_STEP_S).max(live.received_s());
        }
    }

    async fn fly(self, run: &Run) -> Outcome<()> {
        let mut before_ms = run.frame_ms().await?;
        loop {
            let frame_ms = run.frame_ms().await?;
            let step_s = (frame_ms - std::mem::replace(&mut before_ms, frame_ms)) / 1000.0;
            self.game.update(|game| game.advance(step_s, self.level.get_untracked()));
        }
    }

    async fn spell(self, run: &Run) -> Outcome<()> {
        let screen = run.guided.screen;
        let mut round = run.flash_round().await?;
        loop {
            // The flashes go on while the last round's responses are still coming in.
            let (reading, flashing) =
                match select(self.read(run, round).boxed_local(), run.flash_round().boxed_local()).await {
                    Either::Left((reading, flashing)) => (reading?, flashing),
                    Either::Right((next, reading)) => (reading.await?, std::future::ready(next).boxed_local()),
                };
            self.announce(run, reading.decision);
            round = if let Decision::Command { choice, .. } = reading.decision {
                drop(flashing);
                screen.light(&[]);
                self.text.update(|text| match KEYS[choice] {
                    SPACE => text.push(' '),
                    DELETE => drop(text.pop()),
                    key => text.push_str(key),
                });
                self.confirm(run, choice).await?;
                self.level.set(0.0);
                screen.say("Watch the next letter");
                run.flash_round().await?
            } else {
                flashing.await?
            };
        }
    }

    async fn choose(self, run: &Run) -> Outcome<()> {
        loop {
            let shown = run.flicker().await?;
            let decision = self.read(run, vec![shown]).await?.decision;
            self.announce(run, decision);
            match decision {
                Decision::Command { choice, .. } => self.confirm(run, choice).await?,
                // The last response must fade, or the next trial would not start from phase zero.
                _ => run.wait(SHIFT_GAZE_S / 2.0).await?,
            }
        }
    }

    async fn confirm(self, run: &Run, choice: usize) -> Outcome<()> {
        run.guided.screen.cue.set(Some(choice));
        self.presenter.move_on();
        run.wait(SHIFT_GAZE_S).await?;
        run.guided.screen.cue.set(None);
        Ok(())
    }

    async fn read(self, run: &Run, shown: Vec<Shown>) -> Outcome<Reading> {
        run.signal_of(&shown).await?;
        let Reply::Reading(reading) = run.guided.ask(Request::Decode(shown)).await? else { return Err(unexpected()) };
        run.check()?;
        self.level.set(reading.level);
        Ok(reading)
    }

    fn announce(self, run: &Run, decision: Decision) {
        let screen = run.guided.screen;
        match decision {
            Decision::Command { choice, confidence } => {
                let command = match run.begun.task {
                    Task::MotorImagery => run.begun.classes[choice].to_lowercase(),
                    Task::P300 => KEYS[choice].to_owned(),
                    Task::Ssvep => {
                        tile_label(run.begun.flickers.partition_point(|&(class, _)| class < choice)).to_lowercase()
                    }
                };
                let mut label = command.clone();
                label[..1].make_ascii_uppercase();
                screen.say(&label);
                self.recent.update(|recent| {
                    recent.insert(0, label);
                    recent.truncate(KEPT_COMMANDS);
                });
                self.outputs.send(&Message::Command { command, confidence });
            }
            Decision::Open => {}
            Decision::Idle => {
                screen.say(IDLE);
                self.outputs.send(&Message::Idle);
            }
            Decision::Spoiled(fault) => {
                screen.say(fault.what_happened());
                self.outputs.send(&Message::Idle);
            }
        }
    }
}
