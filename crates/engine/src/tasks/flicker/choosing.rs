//! Dynamic stopping: when the evidence of a flicker is enough.

use attune_calibrate::classify::softmax;
use attune_calibrate::evidence::log_odds;
use attune_calibrate::timing::Timing;
use attune_calibrate::{AnyDecoder, Setup};
use attune_messages::session::keyboard::{Order, Transcript};
use attune_messages::session::{Decision, Reading};
use attune_signal::Trial;
use attune_signal::order::median;
use attune_signal::score::most_likely;
use attune_talk::Keyboard;
use attune_tasks::board::{Board, KEYS, Surface};
use attune_tasks::{Flicker, Shown, Spoiled};
use ndarray::Array2;

use super::params::*;
use crate::session::Stream;
use crate::tasks::Calibrated;
use crate::tasks::pairs::{BY_ITSELF, Lesson, Pairs, typical_log_odds};
use crate::tasks::ssvep::Transfer;
use crate::tasks::tether::Tether;
use crate::{Error, Result};

/// The first `seen_s` of a flicker that is still going.
pub struct Look<'a> {
    pub shown: &'a Shown,
    pub seen_s: f64,
    pub is_last: bool,
}

pub struct Choosing {
    pub setup: Setup,
    pub tether: Tether<Box<dyn AnyDecoder>>,
    stopping: Stopping,
    flickers: Vec<(usize, Flicker)>,
    /// `None` where one response serves every flicker. The decoder then knows them all, no class can capture it, and
    /// whole trials tell it nothing that the looks do not.
    transfer: Option<Transfer>,
    surface: Surface,
    board: Board,
    /// For a board with flickers that the calibration lacked.
    wider: Option<Tether<Box<dyn AnyDecoder>>>,
    keyboard: Keyboard,
    /// The log odds at which a whole trial gives a command.
    threshold: f64,
    /// The evidence that a second of this user's cued trials gives.
    typical_rate: f64,
    pairs: Pairs,
    /// The newest choice. It is learnt from between flickers, so as not to delay its command.
    unlearnt: Option<(Trial, usize, Lesson)>,
    /// What was last seen of that flicker, whatever came of it.
    newest: Option<Trial>,
    /// The chance that no tile is looked at in the next flicker.
    nobody: f64,
    /// With the onset of the last flicker that it has taken in. `None` until the decoder can tell a delay.
    timing: Option<(Timing, f64)>,
}

impl Choosing {
    pub fn new(
        from @ Calibrated { setup, decoder, visit, .. }: &Calibrated,
        stopping: Stopping,
        transfer: Option<Transfer>,
    ) -> Self {
        let flickers = super::flickers(setup, &from.options);
        let board = Board::new(&setup.classes, &flickers, &Surface::Calibrated);
        let threshold = (CHOICE_SHARE
            * typical_log_odds(decoder.as_ref(), visit, |class| board.tile_of(class).is_some()))
        .clamp(log_odds(CHOICE_PROBABILITIES.0), log_odds(CHOICE_PROBABILITIES.1));
        let evidence = |(trial, class)| Some(decoder.early_evidence_of(trial)?[class]);
        let cued = visit.labelled().filter(|&(_, class)| board.tile_of(class).is_some());
        let typical_rate = median(cued.filter_map(evidence)).unwrap_or(0.0) / setup.trial_s;
        Self {
            typical_rate,
            setup: setup.clone(),
            tether: Tether::new(setup, from.decoder_for_use(), visit),
            stopping,
            flickers,
            transfer,
            surface: Surface::Calibrated,
            board,
            wider: None,
            keyboard: Keyboard::new(&KEYS),
            threshold,
            pairs: Pairs::new(setup),
            unlearnt: None,
            newest: None,
            nobody: FIRST_NOBODY,
            timing: None,
        }
    }

    pub fn longest_s(&self) -> f64 {
        (self.stopping.longest_s)(self.setup.trial_s)
    }

    /// How much later than in the calibration the response comes.
    pub fn delay_s(&self) -> f64 {
        self.timing.as_ref().map_or(0.0, |(timing, _)| timing.offset.delay_s)
    }

    /// The likeliest tile and its probability.
    fn leading_tile(&mut self, scores: &[f64]) -> (usize, f64) {
        let n_tiles = self.board.tiles.len();
        let chances = match self.surface {
            Surface::Keyboard => {
                self.keyboard.offer(&Vec::from_iter(0..n_tiles));
                self.keyboard.chances()(&[])
            }
            _ => vec![1.0 / n_tiles as f64; n_tiles],
        };
        let logs = self.board.tiles.iter().zip(chances).map(|(tile, chance)| scores[tile.class] + chance.ln());
        let posterior = softmax(&logs.chain([log_odds(self.nobody)]).collect::<Vec<f64>>());
        let tile = most_likely(&posterior[..n_tiles]);
        (tile, posterior[tile])
    }

    fn choose(&mut self, tile: usize, confidence: f64) -> Decision {
        let choice = self.board.tiles[tile].class;
        if self.surface == Surface::Keyboard {
            if !self.keyboard.heeds(tile) {
                return Decision::Idle;
            }
            self.keyboard.choose(tile, confidence);
        }
        Decision::Command { choice, confidence }
    }

    /// By every voter of the decoder.
    fn decode_whole(&mut self, trial: Trial, is_sound: bool) -> Reading {
        let probabilities = self.tether.decoder.fork().decode_trial(&trial);
        let choice = most_likely(&probabilities);
        let (confidence, is_tile) = (probabilities[choice], self.board.tile_of(choice).is_some());
        let is_clear = log_odds(confidence) >= if is_tile { self.threshold } else { log_odds(CHOICE_PROBABILITIES.0) };
        if is_clear && is_sound {
            self.unlearnt = Some((trial, choice, BY_ITSELF));
        }
        let decision = if is_clear && is_tile { Decision::Command { choice, confidence } } else { Decision::Idle };
        Reading { decision, level: confidence }
    }

    fn judge(&self) -> &dyn AnyDecoder {
        self.wider.as_ref().unwrap_or(&self.tether).decoder.as_ref()
    }

    /// Fails if a selection ends before a decoder that needs whole trials could read it.
    pub fn check_room(&self, limit_s: f64) -> Result<()> {
        let (trial_s, shape) = (self.setup.trial_s, (self.setup.channels.len(), self.setup.trial_len()));
        if limit_s >= trial_s
            || self.judge().early_evidence_of(&Trial { samples_uv: Array2::zeros(shape), onset_s: 0.0 }).is_some()
        {
            return Ok(());
        }
        Err(Error::ShortSelection { limit_s, trial_s })
    }

    /// Its decision is open while the flicker should go on.
    pub fn read(&mut self, stream: &mut Stream, &Look { shown, seen_s, is_last }: &Look, is_sound: bool) -> Reading {
        let trial_s = self.setup.trial_s;
        if !is_sound {
            self.pairs.clear();
        }
        stream.offset = self.timing.as_ref().map(|(timing, _)| timing.offset).unwrap_or_default();
        let is_whole = seen_s == trial_s && self.transfer.is_some();
        let start = match is_whole {
            true => stream.trial(shown),
            false if shown.on_time => stream.window(shown.onset_s + seen_s, seen_s),
            false => Err(Spoiled::DroppedFrames),
        };
        let start = match start {
            Ok(start) => start,
            // What looks wrong in a short span may not in a longer one.
            Err(_) if seen_s < trial_s && !is_last => return Reading::of(Decision::Open),
            Err(fault) => return Reading::of(Decision::Spoiled(fault)),
        };
        self.newest = Some(start.clone());
        let leading = self.judge().early_evidence_of(&start).map(|scores| self.leading_tile(&scores));
        let level = leading.map_or(0.0, |(_, probability)| probability);
        let expected = (self.stopping.typical.0 * self.typical_rate * seen_s).min(self.stopping.typical.1);
        let sure = expected.max(if is_last { self.stopping.sure_at_last } else { self.stopping.sure });
        if let Some((tile, _)) = leading.filter(|_| log_odds(level) >= sure) {
            self.unlearnt = is_sound.then_some((start, self.board.tiles[tile].class, |decoder, start, class| {
                decoder.confirm_start(start, class)
            }));
            self.nobody = self.stopping.nobody_chances.0;
            return Reading { decision: self.choose(tile, level), level };
        }
        if is_whole && self.surface != Surface::Keyboard {
            let whole = self.decode_whole(start, is_sound);
            // The voters know only the calibration's flickers, and may take any other for rest.
            self.unlearnt.take_if(|_| self.wider.is_some() && whole.decision.choice().is_none());
            // Alpha can fool the voters on whole trials, so the evidence of the looks must point the same way.
            let is_backed =
                |choice| leading.is_none_or(|(tile, _)| self.board.tiles[tile].class == choice && level >= BACKING);
            match whole.decision.choice() {
                Some(choice) if is_backed(choice) => return whole,
                Some(_) => self.unlearnt = None,
                None => {}
            }
        }
        let is_over = is_last || (seen_s >= trial_s && level < self.stopping.worth_waiting);
        if is_over {
            // Each flicker with no choice brings it halfway there, in log odds.
            let away = (log_odds(self.nobody) + log_odds(self.stopping.nobody_chances.1)) / 2.0;
            self.nobody = softmax(&[away, 0.0])[0];
        }
        Reading { decision: if is_over { Decision::Idle } else { Decision::Open }, level }
    }

    /// What flickers from now on. A command's choice is then among the classes of its board.
    pub fn lay_out(&mut self, surface: Surface) -> Result<Board> {
        let board = Board::new(&self.setup.classes, &self.flickers, &surface);
        if board.tiles.is_empty() {
            return Err(Error::EmptyBoard);
        }
        if board.classes != self.board.classes {
            let is_wider = board.classes.len() > self.setup.classes.len();
            (self.unlearnt, self.pairs) = (None, Pairs::new(&self.setup));
            let transfer = self.transfer.as_ref().filter(|_| is_wider);
            self.wider = transfer.map(|transfer| transfer.to(&board.classes)).transpose()?;
        }
        self.keyboard.set_aside(false);
        (self.surface, self.board) = (surface, board.clone());
        Ok(board)
    }

    /// A run starts, on a stream with times of its own.
    pub fn start(&mut self) {
        self.restart();
        self.timing.iter_mut().for_each(|(timing, _)| timing.reconnect());
        self.nobody = FIRST_NOBODY;
    }

    /// Between flickers, when there is time to learn from the last.
    pub fn restart(&mut self) {
        let was_in_step = self.newest.take().is_none_or(|newest| self.follow_timing(&newest));
        match self.unlearnt.take().filter(|_| was_in_step && self.surface != Surface::Resting) {
            Some((trial, class, lesson)) if self.transfer.is_none() => {
                self.tether.learn(|decoder| lesson(decoder.as_mut(), &trial, class));
                self.tether.audit();
            }
            Some((trial, class, lesson)) => {
                self.pairs.offer(self.wider.as_mut().unwrap_or(&mut self.tether), trial, class, lesson);
            }
            None => {}
        }
        self.pairs.restart();
    }

    /// Returns whether this flicker was cut about right.
    fn follow_timing(&mut self, start: &Trial) -> bool {
        let Some((grid, evidence)) = self.tether.decoder.timing_evidence_of(start) else { return true };
        let (timing, last_s) = self.timing.get_or_insert_with(|| (Timing::new(grid), start.onset_s));
        timing.wait(start.onset_s - std::mem::replace(last_s, start.onset_s));
        timing.learn(&evidence)
    }

    pub fn recentre(&mut self, rest: &[Trial]) {
        self.tether.recentre(|decoder| (crate::tasks::of(self.setup.task).recentre)(decoder.as_mut(), rest));
        self.pairs.clear();
    }

    pub fn obey(&mut self, order: Order) -> Result<Transcript> {
        self.keyboard.obey(order)?;
        Ok(self.keyboard.transcript())
    }

    pub fn carries_keyboard(&self) -> bool {
        self.transfer.as_ref().is_none_or(Transfer::carries_keyboard)
    }
}
