//! When a flicker has said enough.

use attune_calibrate::classify::softmax;
use attune_calibrate::evidence::log_odds;
use attune_calibrate::ssvep::shared::SharedResponse;
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_messages::live::course::Outlook;
use attune_messages::live::keyboard::{Order, Transcript};
use attune_messages::live::{Decision, Glimpse, Reading, Shown, Spoiled};
use attune_signal::Trial;
use attune_signal::score::most_likely;
use attune_tasks::board::{Board, KEYS, Surface};

use super::transfer::Transfer;
use crate::live::Stream;
use crate::tasks::Rule;
use crate::tasks::desk::Desk;
use crate::tasks::pairs::{Pairs, typical_log_odds};
use crate::{Error, Result};

/// The log odds of a tile, against all others and none, at which its flicker stops: at any look, and at the last.
const SURE: f64 = 3.5;
const SURE_AT_LAST: f64 = 1.0;
/// After a trial's time, a flicker goes on only while some tile is at least this likely.
const WORTH_WAITING: f64 = 0.3;
/// A whole trial is chosen at this share of its typical log odds, within these probabilities. Alpha at rest can pass
/// for a weak response, and a missed command costs less than a false one.
const CHOICE_SHARE: f64 = 0.2;
const CHOICE_PROBABILITIES: (f64, f64) = (0.75, 0.999);
const OPEN: Reading = Reading { decision: Decision::Open, level: 0.0 };

pub struct Choosing {
    setup: Setup,
    transfer: Transfer,
    surface: Surface,
    board: Board,
    /// For a board with flickers that the calibration lacked.
    wider: Option<SharedResponse>,
    desk: Desk,
    /// The log odds at which a whole trial gives a command.
    threshold: f64,
    pairs: Pairs,
    /// The newest choice. It is learnt from between flickers, so as not to delay its command.
    unlearnt: Option<(Trial, usize)>,
}

impl Choosing {
    pub fn new(setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit) -> Self {
        let board = Board::new(&setup.classes, &Surface::Calibrated);
        let threshold = (CHOICE_SHARE * typical_log_odds(decoder, visit, |class| board.tile_of(class).is_some()))
            .clamp(log_odds(CHOICE_PROBABILITIES.0), log_odds(CHOICE_PROBABILITIES.1));
        Self {
            setup: setup.clone(),
            transfer: Transfer::new(setup, decoder, visit),
            surface: Surface::Calibrated,
            board,
            wider: None,
            desk: Desk::new(&KEYS),
            threshold,
            pairs: Pairs::new(setup),
            unlearnt: None,
        }
    }

    /// The likeliest tile and its probability. Before the signal, none is as likely as all tiles together.
    fn leading_tile(&mut self, scores: &[f64]) -> (usize, f64) {
        let n_tiles = self.board.tiles.len();
        let chances = match self.surface {
            Surface::Keyboard => {
                self.desk.offer(&Vec::from_iter(0..n_tiles));
                self.desk.chances()(&[])
            }
            _ => vec![1.0 / n_tiles as f64; n_tiles],
        };
        let logs = self.board.tiles.iter().zip(chances).map(|(tile, chance)| scores[tile.class] + chance.ln());
        let posterior = softmax(&logs.chain([0.0]).collect::<Vec<f64>>());
        let tile = most_likely(&posterior[..n_tiles]);
        (tile, posterior[tile])
    }

    fn choose(&mut self, tile: usize, confidence: f64, start: Trial) -> Decision {
        let choice = self.board.tiles[tile].class;
        self.unlearnt = Some((start, choice));
        if self.surface == Surface::Keyboard {
            if !self.desk.heeds(tile) {
                return Decision::Idle;
            }
            self.desk.choose(tile, confidence);
        }
        Decision::Command { choice, confidence }
    }

    /// By every voter of the decoder.
    fn decode_whole(&mut self, decoder: &mut dyn AnyDecoder, trial: Trial) -> Reading {
        let probabilities = decoder.fork().decode_trial(&trial);
        let choice = most_likely(&probabilities);
        let (confidence, is_tile) = (probabilities[choice], self.board.tile_of(choice).is_some());
        let is_clear = log_odds(confidence) >= if is_tile { self.threshold } else { log_odds(CHOICE_PROBABILITIES.0) };
        if is_clear {
            self.pairs.offer(decoder, trial, choice);
        }
        let decision = if is_clear && is_tile { Decision::Command { choice, confidence } } else { Decision::Idle };
        Reading { decision, level: confidence }
    }

    fn start_of(
        &self,
        stream: &mut Stream,
        Glimpse { shown, seen_s, .. }: &Glimpse,
    ) -> std::result::Result<Trial, Spoiled> {
        match *seen_s == self.setup.trial_s {
            true => stream.trial(shown),
            false if shown.on_time => stream.window(shown.onset_s + seen_s, *seen_s),
            false => Err(Spoiled::DroppedFrames),
        }
    }
}

impl Rule for Choosing {
    fn decode(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, shown: &[Shown]) -> Reading {
        match shown.last().ok_or(Spoiled::Gap).and_then(|shown| stream.trial(shown)) {
            Ok(trial) => self.decode_whole(decoder, trial),
            Err(fault) => Reading { decision: Decision::Spoiled(fault), level: 0.0 },
        }
    }

    fn glimpse(&mut self, decoder: &mut dyn AnyDecoder, stream: &mut Stream, glimpse: &Glimpse) -> Result<Reading> {
        let (seen_s, trial_s, is_last) = (glimpse.seen_s, self.setup.trial_s, glimpse.seen_s >= glimpse.limit_s);
        let start = match self.start_of(stream, glimpse) {
            Ok(start) => start,
            // What looks wrong in a short span may not in a longer one.
            Err(_) if seen_s < trial_s && !is_last => return Ok(OPEN),
            Err(fault) => return Ok(Reading { decision: Decision::Spoiled(fault), level: 0.0 }),
        };
        let judge = self.wider.as_ref().map_or(&*decoder, |wider| wider);
        let leading = judge.glimpse_start(&start).map(|scores| self.leading_tile(&scores));
        let level = leading.map_or(0.0, |(_, probability)| probability);
        let sure = if is_last { SURE_AT_LAST } else { SURE };
        if let Some((tile, _)) = leading.filter(|_| log_odds(level) >= sure) {
            return Ok(Reading { decision: self.choose(tile, level, start), level });
        }
        if seen_s == trial_s && self.wider.is_none() {
            let whole = self.decode_whole(decoder, start);
            if whole.decision != Decision::Idle {
                return Ok(whole);
            }
        } else if leading.is_none() && is_last && seen_s < trial_s {
            return Err(Error::Input(format!(
                "A selection of {seen_s} s is shorter than the {trial_s} s that this profile's method reads at once."
            )));
        }
        let is_over = is_last || (seen_s >= trial_s && level < WORTH_WAITING);
        Ok(Reading { decision: if is_over { Decision::Idle } else { Decision::Open }, level })
    }

    fn lay_out(&mut self, surface: Surface) -> Result<()> {
        let board = Board::new(&self.setup.classes, &surface);
        if board.tiles.is_empty() {
            return Err(Error::Input("A board needs a tile.".into()));
        }
        if board.classes != self.board.classes {
            let is_wider = board.classes.len() > self.setup.classes.len();
            (self.wider, self.unlearnt) = (is_wider.then(|| self.transfer.to(&board.classes)).transpose()?, None);
        }
        (self.surface, self.board) = (surface, board);
        Ok(())
    }

    fn digest(&mut self, decoder: &mut dyn AnyDecoder) {
        if let Some((start, class)) = self.unlearnt.take() {
            self.wider.as_mut().map_or(decoder, |wider| wider).confirm_start(&start, class);
        }
    }

    fn restart(&mut self) {
        self.pairs.restart();
    }

    fn keyboard(&mut self, _: &mut dyn AnyDecoder, order: Order) -> Result<Transcript> {
        self.desk.obey(order)?;
        Ok(self.desk.transcript())
    }

    fn forget_trials(&mut self) {
        self.pairs.clear();
        self.unlearnt = None;
    }

    fn foresee(&self, outlook: &mut Outlook) {
        outlook.carries_keyboard = self.transfer.carries_keyboard();
    }
}
