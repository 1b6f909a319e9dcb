//! When a key is chosen, when it stays provisional, and when nobody is spelling.

use attune_calibrate::AnyDecoder;
use attune_calibrate::p300::hidden_keys::Belief;
use attune_messages::live::keyboard::{Order, Timing, Transcript};
use attune_messages::live::{Decision, Reading, Shown};
use attune_signal::score::most_likely;
use attune_tasks::p300::ALL_KEYS;

use super::reader::{Reader, leader};
use crate::Result;
use crate::live::Stream;
use crate::tasks::Rule;
use crate::tasks::desk::Desk;

const NOBODY: usize = ALL_KEYS.len();
/// Fewer say too little about the background.
const FEWEST_FLASHES: usize = 24;
const MOST_ROUNDS: usize = 15;
/// When the rounds run out, the leading key is still chosen if it is this likely.
const LAST_CERTAINTY: f64 = 0.65;
/// No key is chosen while nobody is likelier than this: before the last round, and in it.
const MOST_NOBODY: (f64, f64) = (0.005, 0.03);
/// The user is taken to be looking away at this probability.
const AWAY_CERTAINTY: f64 = 0.995;
/// The chance that nobody is spelling: after a key, and after a selection in which nobody was.
const AWAY_CHANCES: (f64, f64) = (0.15, 0.9);
/// A first word's key shows as provisional from this probability on.
const PROVISIONAL: f64 = 0.5;
const MOST_UNDECIDED: usize = 10;
/// A first word's selection that is broken off is kept if it has this many flashes.
const WORTH_KEEPING: usize = 60;

pub struct Spelling {
    target: usize,
    auc: f64,
    is_calibrated: bool,
    desk: Desk,
    reader: Option<Reader>,
    n_rounds: usize,
    /// The probability that nobody was spelling in the last selection that is over and done with.
    away: f64,
    /// Worked out only when the decoder has changed.
    timing: Option<Option<Timing>>,
}

impl Spelling {
    pub fn new(target: usize, auc: f64, is_calibrated: bool) -> Self {
        Self {
            target,
            auc,
            is_calibrated,
            desk: Desk::new(&ALL_KEYS),
            reader: None,
            n_rounds: 0,
            away: 0.5,
            timing: None,
        }
    }

    fn belief(&self, reader: &mut Reader) -> Option<Belief> {
        let mut of_keys = self.desk.chances();
        reader.belief(|earlier: &[Option<usize>]| {
            let was_away = earlier.last().map_or(self.away, |key| f64::from(key.is_none()));
            let nobody = AWAY_CHANCES.0 + (AWAY_CHANCES.1 - AWAY_CHANCES.0) * was_away;
            of_keys(earlier).into_iter().map(|chance| chance * (1.0 - nobody)).chain([nobody]).collect()
        })
    }

    /// Keeps the reader unless the selection is over and done with.
    fn decide(&mut self, decoder: &mut dyn AnyDecoder, mut reader: Reader, belief: &Belief) -> Reading {
        let current = &belief.marginals[belief.earlier.len()];
        let key = most_likely(&current[..NOBODY]);
        let (level, nobody, is_last) = (current[key], current[NOBODY], self.n_rounds >= MOST_ROUNDS);
        let is_sure = match is_last {
            true => level >= LAST_CERTAINTY && nobody <= MOST_NOBODY.1,
            false => level >= reader.certainty() && nobody <= MOST_NOBODY.0,
        };
        let is_learning = reader.novice().is_some() && !self.desk.is_paused();
        let guess = Some(key).filter(|_| is_learning && level >= PROVISIONAL);
        self.desk.guess(belief.earlier.iter().copied().chain([guess]));
        let probability = |turn: usize| belief.marginals[turn][belief.earlier[turn].unwrap_or(NOBODY)];
        let decision = if is_sure && self.desk.heeds(key) {
            (0..belief.earlier.len()).for_each(|turn| self.desk.settle_oldest(probability(turn)));
            self.desk.choose(key, level);
            reader.teach(decoder, key, belief);
            (self.away, self.timing, self.n_rounds) = (0.0, None, 0);
            Decision::Command { choice: key, confidence: level }
        } else if is_learning && is_last {
            if let Some(hidden) = reader.novice().filter(|_| self.desk.n_undecided() >= MOST_UNDECIDED) {
                hidden.forget_oldest();
                self.desk.settle_oldest(probability(0));
                self.away = belief.marginals[0][NOBODY];
            }
            self.end_selection(reader, true);
            Decision::Idle
        } else if is_sure || is_last || (!is_learning && nobody >= AWAY_CERTAINTY) {
            // A pause is as good as looking away, so resuming takes strong evidence.
            self.away = if self.desk.is_paused() { 1.0 } else { nobody };
            self.end_selection(reader, false);
            Decision::Idle
        } else {
            self.reader = Some(reader);
            Decision::Open
        };
        Reading { decision, level }
    }

    /// With no key. Only a first word's selection can be kept.
    fn end_selection(&mut self, mut reader: Reader, keep: bool) {
        match reader.novice() {
            Some(hidden) if keep => {
                hidden.defer();
                self.desk.defer();
            }
            novice => {
                novice.into_iter().for_each(|hidden| hidden.discard());
                self.desk.start_turn();
            }
        }
        reader.forget_flashes();
        (self.reader, self.n_rounds) = (Some(reader).filter(|_| self.desk.n_undecided() > 0), 0);
    }
}

impl Rule for Spelling {
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading {
        let new = || Reader::new(decoder, self.target, self.auc, self.is_calibrated);
        let (mut reader, mut faults, n_offered) =
            (self.reader.take().unwrap_or_else(new), Vec::new(), self.desk.n_offered());
        for flash in shown {
            self.desk.offer(&flash.keys);
            match stream.trial(flash) {
                Ok(trial) => reader.add(&flash.keys, trial),
                Err(fault) => faults.push(fault),
            }
        }
        if self.desk.n_offered() != n_offered {
            reader.reconsider();
        }
        self.n_rounds += usize::from(reader.n_flashes() > 0);
        let belief = (reader.n_flashes() >= FEWEST_FLASHES).then(|| self.belief(&mut reader)).flatten();
        let reading = match belief {
            Some(belief) => self.decide(decoder, reader, &belief),
            None => {
                self.reader = Some(reader);
                Reading { decision: Decision::Open, level: 0.0 }
            }
        };
        match reading.decision {
            Decision::Open if 2 * faults.len() > shown.len() => {
                Reading { decision: Decision::Spoiled(faults[0]), ..reading }
            }
            _ => reading,
        }
    }

    fn restart(&mut self) {
        if let Some(reader) = self.reader.take() {
            let keep = reader.n_flashes() >= WORTH_KEEPING && self.desk.n_undecided() < MOST_UNDECIDED;
            self.end_selection(reader, keep && !self.desk.is_paused());
        }
    }

    fn keyboard(&mut self, decoder: &mut dyn AnyDecoder, order: Order) -> Result<Transcript> {
        match &order {
            Order::Read => {}
            Order::Resume(text) if *text == self.desk.draft() => {}
            Order::Clear | Order::Resume(_) => (self.reader, self.n_rounds) = (None, 0),
            _ => self.restart(),
        }
        self.desk.obey(order)?;
        let (mut transcript, leader) = (self.desk.transcript(), leader(decoder));
        transcript.is_learning = leader.as_ref().is_some_and(|leader| leader.is_novice());
        transcript.timing = *self.timing.get_or_insert_with(|| {
            let (alignment, probability) = leader?.alignment()?;
            Some(Timing { delay_s: alignment.delay_s(), is_inverted: alignment.is_inverted, probability })
        });
        Ok(transcript)
    }
}
