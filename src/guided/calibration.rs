//! The script of a calibration.

use attune_headsets::simulator::{Event, Imagery, Intent};
use attune_messages::live::stimulus::{KEYS, PREPARE_S, ROUNDS_PER_CUE};
use attune_messages::live::{Reply, Request, Shown, Spoiled};
use attune_signal::{Marker, Task};
use leptos::prelude::*;

use super::Guided;
use super::run::Run;
use super::scenes::tile_label;
use super::session::{Outcome, unexpected};

/// After this many in a row, repeating will not help.
const MOST_SPOILED: usize = 4;
const MESSAGE_S: f64 = 1.5;
/// The speller's ring goes this long before the first flash, so that it is not taken for one.
const UNRINGED_S: f64 = 0.4;

impl Guided {
    /// Starts the calibration, or goes on with it.
    pub fn calibrate(self) {
        self.play(async |run| {
            run.record();
            run.introduce().await?;
            run.teach().await
        });
    }
}

impl Run {
    fn record(&self) {
        let guided = self.guided;
        if !guided.live.is_recording() {
            if guided.standing.read_untracked().n_trials > 0 {
                // The recording goes on from where it was paused.
                guided.library.resume_journal();
            }
            guided.live.start_recording(&format!("{} calibration", self.begun.task.title()));
            guided.state.update_value(|state| state.is_recording = true);
        }
    }

    /// Practice for a newcomer, and a re-centring for someone who returns.
    async fn introduce(&self) -> Outcome<()> {
        let guided = self.guided;
        let standing = guided.standing.get_untracked();
        if guided.state.with_value(|state| state.is_introduced) {
            return Ok(());
        }
        if standing.checking {
            self.recentre().await?;
        } else if standing.n_trials == 0 {
            guided.screen.practising.set(true);
            let from_s = guided.live.received_s();
            self.present(0, 1).await?;
            if self.begun.task == Task::MotorImagery {
                let to_s = self.present(1, 1).await?[0].onset_s + self.begun.trial_s;
                self.centre_on(from_s, to_s).await?;
            }
            guided.screen.practising.set(false);
            guided.screen.say("That is all there is to it. Now it counts.");
            self.wait(MESSAGE_S).await?;
        }
        guided.state.update_value(|state| state.is_introduced = true);
        Ok(())
    }

    async fn teach(&self) -> Outcome<()> {
        let (guided, mut spoiled) = (self.guided, 0);
        loop {
            self.check()?;
            let Reply::Cue(cue) = guided.ask(Request::NextCue).await? else { return Err(unexpected()) };
            self.check()?;
            let Some(cue) = cue else { break };
            let shown = self.present(cue, ROUNDS_PER_CUE).await?;
            let Some(fault) = self.learn(cue, shown).await? else {
                spoiled = 0;
                continue;
            };
            spoiled += 1;
            if spoiled == MOST_SPOILED {
                guided.pause_because(format!("{} {}", fault.what_happened(), fault.advice()));
                return Ok(());
            }
            guided.screen.say(format!("{} That one will be repeated.", fault.what_happened()));
            self.wait(MESSAGE_S).await?;
        }
        guided.finish();
        Ok(())
    }

    /// Says why, if the trials were spoiled.
    async fn learn(&self, cue: usize, shown: Vec<Shown>) -> Outcome<Option<Spoiled>> {
        let guided = self.guided;
        self.signal_of(&shown).await?;
        let Reply::Learnt(lesson, standing) = guided.ask(Request::Learn { cue, shown }).await? else {
            return Err(unexpected());
        };
        // The worker has learnt it, so it is written down even if the run was paused meanwhile.
        guided.standing.set(standing);
        let fault = lesson.as_ref().err().copied();
        if let Ok(lesson) = lesson {
            for example in &lesson.examples {
                let class = &self.begun.classes[example.class];
                guided.live.mark(Marker::new(example.trial.onset_s, self.begun.trial_s, class));
            }
            guided.note(lesson);
            guided.train_in_background();
        }
        self.check().map(|()| fault)
    }

    async fn present(&self, cue: usize, rounds: usize) -> Outcome<Vec<Shown>> {
        let screen = self.guided.screen;
        let shown = match self.begun.task {
            Task::MotorImagery => vec![self.present_imagery(cue).await?],
            Task::P300 => {
                screen.say(format!("Watch {}, and count its flashes", KEYS[cue]));
                screen.cue.set(Some(cue));
                self.show(PREPARE_S - UNRINGED_S, self.intention(Intent::Attend(cue)), |_| {}).await?;
                screen.cue.set(None);
                self.wait(UNRINGED_S).await?;
                let mut flashes = Vec::new();
                for _ in 0..rounds {
                    flashes.extend(self.flash_round().await?);
                }
                flashes
            }
            Task::Ssvep => {
                let tile = self.begun.flickers.iter().position(|&(class, _)| class == cue);
                screen.say(tile.map_or("Look at the dot".to_owned(), |tile| format!("Look at {}", tile_label(tile))));
                screen.cue.set(Some(cue));
                self.show(PREPARE_S, self.intention(tile.map_or(Intent::Rest, Intent::Attend)), |_| {}).await?;
                vec![self.flicker().await?]
            }
        };
        screen.cue.set(None);
        screen.say("Relax");
        self.guided.tell_simulator(Event::Intend(Intent::Rest));
        Ok(shown)
    }

    async fn present_imagery(&self, cue: usize) -> Outcome<Shown> {
        let (screen, side) = (self.guided.screen, self.begun.classes[cue].to_lowercase());
        screen.say("Relax");
        self.wait(PREPARE_S).await?;
        let intention = self.intention(Imagery::named(&side).map_or(Intent::Rest, Intent::Imagine));
        let draw = |elapsed_s: f64| {
            if elapsed_s == 0.0 {
                screen.say(format!("Imagine squeezing your {side} hand"));
                screen.cue.set(Some(cue));
            }
        };
        self.show(self.begun.trial_s, intention, draw).await
    }

    /// What the simulated person makes of a cue.
    fn intention(&self, intent: Intent) -> Option<Event> {
        self.guided.obedient.get_untracked().then_some(Event::Intend(intent))
    }
}
