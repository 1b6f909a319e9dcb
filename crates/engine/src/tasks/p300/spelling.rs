//! When a key is chosen, when it stays provisional, and when nobody is spelling.

use attune_calibrate::Setup;
use attune_calibrate::p300::alignment::Alignment;
use attune_calibrate::p300::hidden_keys::Belief;
use attune_calibrate::p300::template::GRID;
use attune_calibrate::timing::Timing;
use attune_messages::session::keyboard::{self, Order, Transcript};
use attune_messages::session::{Decision, Reading};
use attune_signal::score::most_likely;
use attune_talk::Keyboard;
use attune_tasks::Shown;
use attune_tasks::p300::{ALL_KEYS, SIDE};

use super::params::*;
use super::reader::Reader;
use super::voters::Voters;
use crate::Result;
use crate::session::Stream;
use crate::tasks::Calibrated;
use crate::tasks::tether::Tether;

const NOBODY: usize = ALL_KEYS.len();

pub struct Spelling {
    pub setup: Setup,
    pub tether: Tether<Voters>,
    auc: f64,
    is_calibrated: bool,
    keyboard: Keyboard,
    /// How many are shown in its place.
    n_tiles: Option<usize>,
    reader: Option<Reader>,
    /// There are two in a round.
    n_looks: usize,
    /// The probability that nobody was spelling in the last selection that is over and done with.
    away: f64,
    /// Worked out only when the decoder has changed.
    alignment: Option<Option<(Alignment, f64)>>,
    pub timing: Timing,
    /// When the last flash was read.
    read_s: Option<f64>,
}

impl Spelling {
    pub fn new(from: &Calibrated) -> Result<Self> {
        Ok(Self {
            setup: from.setup.clone(),
            tether: Tether::new(&from.setup, Voters::of(from.decoder_for_use().store()?)?, &from.visit),
            auc: from.score,
            is_calibrated: !from.visit.trials.is_empty(),
            keyboard: Keyboard::new(&ALL_KEYS),
            n_tiles: None,
            reader: None,
            n_looks: 0,
            away: 0.5,
            alignment: None,
            timing: Timing::new(GRID),
            read_s: None,
        })
    }

    fn belief(&self, reader: &mut Reader) -> Option<Belief> {
        let mut of_keys = self.keyboard.chances();
        let chooser = |earlier: &[Option<usize>]| {
            let was_away = earlier.last().map_or(self.away, |key| f64::from(key.is_none()));
            let nobody = AWAY_CHANCES.0 + (AWAY_CHANCES.1 - AWAY_CHANCES.0) * was_away;
            of_keys(earlier).into_iter().map(|chance| chance * (1.0 - nobody)).chain([nobody]).collect()
        };
        reader.belief(chooser, &self.timing)
    }

    /// Keeps the reader unless the selection is over and done with.
    fn decide(&mut self, mut reader: Reader, belief: &Belief, is_sound: bool) -> Reading {
        let current = &belief.marginals[belief.earlier.len()];
        let key = most_likely(&current[..NOBODY]);
        let (level, nobody, is_last) = (current[key], current[NOBODY], self.n_looks >= 2 * MOST_ROUNDS);
        let is_sure = match is_last {
            true => level >= LAST_CERTAINTY && nobody <= MOST_NOBODY.1,
            false => level >= reader.certainty() && nobody <= MOST_NOBODY.0,
        };
        let is_learning = reader.novice().is_some() && !self.keyboard.is_set_aside();
        let guess = Some(key).filter(|_| is_learning && level >= PROVISIONAL);
        self.keyboard.guess(belief.earlier.iter().copied().chain([guess]));
        let probability = |turn: usize| belief.marginals[turn][belief.earlier[turn].unwrap_or(NOBODY)];
        let decision = if is_sure && self.keyboard.heeds(key) {
            (0..belief.earlier.len()).for_each(|turn| self.keyboard.settle_oldest(probability(turn)));
            self.keyboard.choose(key, level);
            // A dark turn is unlike the flash of another key, and would mislead the decoder.
            if self.timing.learn(&belief.timing) && is_sound && self.n_tiles.is_none_or(|n_tiles| n_tiles >= SIDE) {
                self.tether.learn(|voters| reader.teach(voters, key, belief));
            }
            (self.away, self.alignment, self.n_looks) = (0.0, None, 0);
            Decision::Command { choice: key, confidence: level }
        } else if is_learning && is_last && nobody < PLAINLY_NOBODY {
            if let Some(hidden) = reader.novice().filter(|_| self.keyboard.n_undecided() >= MOST_UNDECIDED) {
                hidden.forget_oldest();
                self.keyboard.settle_oldest(probability(0));
                self.away = belief.marginals[0][NOBODY];
            }
            self.end_selection(reader, true);
            Decision::Idle
        } else if is_sure || is_last || (!is_learning && nobody >= AWAY_CERTAINTY) {
            self.timing.learn(&belief.timing);
            self.away = nobody;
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
                self.keyboard.defer();
            }
            novice => {
                novice.into_iter().for_each(|hidden| hidden.discard());
                self.keyboard.start_turn();
            }
        }
        reader.forget_flashes();
        (self.reader, self.n_looks) = (Some(reader).filter(|_| self.keyboard.n_undecided() > 0), 0);
    }

    /// For the next half a round of flashes.
    pub fn get_ready(&mut self) {
        match &mut self.reader {
            Some(reader) => reader.get_ready(SIDE),
            None => self.tether.decoder.leader().into_iter().for_each(|leader| leader.get_ready_to_spell(SIDE)),
        }
    }

    /// Half a round of flashes.
    pub fn read(&mut self, stream: &mut Stream, shown: &[Shown], is_sound: bool) -> Reading {
        self.get_ready();
        let new =
            || Reader::new(&mut self.tether.decoder, self.setup.target().unwrap_or(1), self.auc, self.is_calibrated);
        let (mut reader, mut faults, n_offered) =
            (self.reader.take().unwrap_or_else(new), Vec::new(), self.keyboard.n_offered());
        for flash in shown {
            self.timing.wait(self.read_s.replace(flash.onset_s).map_or(0.0, |before_s| flash.onset_s - before_s));
            self.keyboard.offer(&flash.keys);
            match stream.trial(flash) {
                Ok(trial) => reader.add(&flash.keys, trial),
                Err(fault) => faults.push(fault),
            }
        }
        if self.keyboard.n_offered() != n_offered {
            reader.reconsider();
        }
        self.n_looks += usize::from(reader.n_flashes() > 0);
        let belief = (reader.n_flashes() >= FEWEST_FLASHES).then(|| self.belief(&mut reader)).flatten();
        let reading = match belief {
            Some(belief) => self.decide(reader, &belief, is_sound),
            None => {
                self.reader = Some(reader);
                Reading::of(Decision::Open)
            }
        };
        stream.offset = self.timing.offset;
        match reading.decision {
            Decision::Open if 2 * faults.len() > shown.len() => {
                Reading { decision: Decision::Spoiled(faults[0]), ..reading }
            }
            _ => reading,
        }
    }

    /// A run starts, on a stream with times of its own.
    pub fn start(&mut self, stream: &mut Stream) {
        self.restart();
        if self.read_s.take().is_some() {
            self.timing.reconnect();
        }
        stream.offset = self.timing.offset;
    }

    /// So many tiles from now on, or else the keyboard.
    pub fn lay_out(&mut self, n_tiles: Option<usize>) {
        self.restart();
        self.n_tiles = n_tiles;
        self.keyboard.set_aside(n_tiles.is_some());
    }

    /// A rest is as good as looking away, so waking takes strong evidence.
    pub fn expect_nobody(&mut self) {
        self.away = 1.0;
    }

    /// Ends the selection in the making.
    pub fn restart(&mut self) {
        if let Some(reader) = self.reader.take() {
            let keep = reader.n_flashes() >= WORTH_KEEPING && self.keyboard.n_undecided() < MOST_UNDECIDED;
            self.end_selection(reader, keep && !self.keyboard.is_set_aside());
        }
    }

    pub fn obey(&mut self, order: Order) -> Result<Transcript> {
        match &order {
            Order::Read => {}
            Order::Resume(text) if *text == self.keyboard.draft() => {}
            Order::Clear | Order::Resume(_) => (self.reader, self.n_looks) = (None, 0),
            _ => self.restart(),
        }
        self.keyboard.obey(order)?;
        let (mut transcript, leader) = (self.keyboard.transcript(), self.tether.decoder.leader());
        transcript.is_learning = leader.as_ref().is_some_and(|leader| leader.is_novice());
        let (alignment, offset) = (*self.alignment.get_or_insert_with(|| leader?.alignment()), self.timing.offset);
        transcript.timing = alignment.map(|(alignment, probability)| keyboard::Timing {
            delay_s: alignment.delay_s() + offset.delay_s,
            is_inverted: alignment.is_inverted != offset.is_inverted,
            probability,
        });
        Ok(transcript)
    }
}
