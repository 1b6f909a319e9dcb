//! Use: a state is entered once it has been clear for a while, and left when its meter falls.

use std::cell::RefCell;

use attune_calibrate::{AnyDecoder, Setup};
use attune_messages::commands::Message;
use attune_messages::session::{Decision, Mode, Reading};
use attune_signal::score::most_likely;
use attune_tasks::Shown;

use super::calibrate::hold_each;
use super::params::{ENTERING, LEAVING, PARAMS, SMOOTHING_S, STEP_S};
use crate::session::Stream;
use crate::session::port::Outcome;
use crate::session::selections::{ROUNDING_S, holding};
use crate::session::using::Using;
use crate::tasks::Calibrated;
use crate::tasks::pairs::{BY_ITSELF, Pairs};
use crate::tasks::tether::Tether;

pub async fn run(using: &Using, following: &RefCell<Following>) -> Outcome<()> {
    let setup = following.borrow().setup.clone();
    following.borrow_mut().restart();
    if let Some(windows) = using.introduce(&setup, hold_each).await? {
        following.borrow_mut().tether.recentre(|decoder| (PARAMS.recentre)(decoder.as_mut(), &windows));
        following.borrow_mut().pairs.clear();
    }
    let selections =
        if let Mode::Replay(name, markers) = &using.mode { holding(setup.trial_s, name, markers)? } else { Vec::new() };
    let (mut end_s, mut held) = (using.first(setup.trial_s), None);
    while selections.is_empty() {
        let decision = read_until(using, following, end_s).await?;
        let names = setup.classes.iter().map(|state| state.to_lowercase());
        using.port.send(Message::States { levels: names.zip(following.borrow().meters.clone()).collect() });
        using.hold(&mut held, decision);
        end_s = using.after(end_s, STEP_S);
    }
    for selection in selections {
        following.borrow_mut().restart();
        let ends_s = (0..).map(|step| selection.from_s + setup.trial_s + f64::from(step) * STEP_S);
        for end_s in ends_s.take_while(|&end_s| end_s <= selection.to_s.min(selection.next_s) + ROUNDING_S) {
            let decision = read_until(using, following, end_s).await?;
            using.announce_class(decision);
            if decision.choice().is_some() {
                using.port.send(Message::Idle);
                break;
            }
        }
    }
    Ok(())
}

async fn read_until(using: &Using, following: &RefCell<Following>, end_s: f64) -> Outcome<Decision> {
    using.port.signal_until(end_s).await?;
    let (from_s, entering) =
        (end_s - using.port.begun.trial_s, ENTERING.0 + using.certainty * (ENTERING.1 - ENTERING.0));
    Ok(using.read(from_s, |stream, is_sound| following.borrow_mut().read(stream, from_s, entering, is_sound)).decision)
}

pub struct Following {
    setup: Setup,
    pub tether: Tether<Box<dyn AnyDecoder>>,
    meters: Vec<f64>,
    held: Option<usize>,
    last_s: Option<f64>,
    pairs: Pairs,
}

impl Following {
    pub fn new(from: &Calibrated) -> Self {
        let (setup, tether) = (from.setup.clone(), Tether::new(&from.setup, from.decoder_for_use(), &from.visit));
        Self { meters: Vec::new(), held: None, last_s: None, pairs: Pairs::new(&setup), setup, tether }
    }

    fn restart(&mut self) {
        self.meters = vec![(self.setup.classes.len() as f64).recip(); self.setup.classes.len()];
        (self.held, self.last_s) = (None, None);
        self.pairs.restart();
    }

    fn read(&mut self, stream: &mut Stream, from_s: f64, entering: f64, is_sound: bool) -> Reading {
        if !is_sound {
            self.pairs.clear();
        }
        let trial = match stream.trial(&Shown::at(from_s)) {
            Ok(trial) => trial,
            Err(fault) => {
                self.restart();
                return Reading::of(Decision::Spoiled(fault));
            }
        };
        let probabilities = self.tether.decoder.fork().decode_trial(&trial);
        let step_s = self.last_s.replace(trial.onset_s).map_or(0.0, |last_s| trial.onset_s - last_s);
        let share = 1.0 - (-step_s.max(0.0) / SMOOTHING_S).exp();
        self.meters.iter_mut().zip(&probabilities).for_each(|(meter, new)| *meter += share * (new - *meter));
        self.held = self.held.filter(|&held| self.meters[held] >= LEAVING);
        let leading = most_likely(&self.meters);
        if self.meters[leading] >= entering {
            self.held = Some(leading);
            if is_sound && probabilities[leading] >= entering {
                self.pairs.offer(&mut self.tether, trial, leading, BY_ITSELF);
            }
        }
        let command = |choice: usize| Decision::Command { choice, confidence: self.meters[choice] };
        Reading { decision: self.held.map_or(Decision::Idle, command), level: self.meters[leading] }
    }
}
