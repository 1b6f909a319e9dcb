//! From summed evidence to commands: held ones in free steering, and one answer to each question.

use std::cell::OnceCell;

use attune_calibrate::evidence::log_odds;
use attune_calibrate::imagery::intent::{Clarity, Intent, Scores};
use attune_calibrate::{AnyDecoder, Setup};
use attune_messages::session::report::Outlook;
use attune_messages::session::{Decision, Reading};
use attune_signal::Trial;
use attune_signal::random::seeded;
use attune_tasks::USUAL_CERTAINTY;
use rand::seq::IndexedRandom;

use super::Hands;
use super::gauge::Gauge;
use super::params::*;
use super::skill::{Skill, erd_weights};
use super::windows::{self, N_WINDOWS};
use crate::session::Stream;
use crate::tasks::Calibrated;

pub struct Steering {
    pub setup: Setup,
    pub decoder: Box<dyn AnyDecoder>,
    hands: Hands,
    gauge: Gauge,
    clarity: Clarity,
    certainty: f64,
    usual_turning: OnceCell<f64>,
    wheel: Wheel,
    /// From when it was asked until its time is up.
    question: Option<(f64, f64)>,
    /// Whether the user is resting through it.
    doubt: Intent,
    /// The end of the newest window.
    heard_until_s: f64,
    /// How many more windows the decoder needs for its centre, and the end of the last.
    settling: (usize, f64),
}

/// Free steering, apart from the signal.
struct Wheel {
    intent: Intent,
    /// Whether the command that holds is to the right.
    held: Option<bool>,
}

impl Wheel {
    fn new(clarity: Clarity) -> Self {
        Self { intent: Intent::new(clarity), held: None }
    }

    fn centre(&mut self) {
        self.intent.rest();
        self.held = None;
    }

    /// Returns the level, and the probability of the side that leads.
    fn turn(&mut self, scores: Scores, step_s: f64, needed: f64) -> (f64, f64) {
        self.intent.follow(scores, step_s);
        let [left, _, right] = self.intent.probabilities();
        let (is_right, lead, other) = (right > left, left.max(right), left.min(right));
        let holds = match self.held {
            Some(held) if held == is_right => lead >= needed - RELEASE,
            _ => lead >= needed && lead >= SIDE_ODDS * other,
        };
        self.held = holds.then_some(is_right);
        let size = match holds {
            true => 1.0 + ((lead - needed) / (1.0 - needed)).max(0.0),
            false => ((lead - other) / needed).min(0.99),
        };
        (Reading::COMMAND_LEVEL * size.copysign(right - left), lead)
    }
}

impl Steering {
    pub fn new(from @ Calibrated { setup, decoder, visit, .. }: &Calibrated) -> Self {
        let clarity = Skill::of_accuracy(from.score, visit.trials.len()).recalling(&from.facts).clarity(setup);
        Self {
            setup: setup.clone(),
            hands: Hands::of(setup),
            gauge: Gauge::new(
                setup,
                decoder.as_ref(),
                &Vec::from_iter(from.earlier.iter().chain([visit])),
                erd_weights(&from.facts),
                &clarity,
            ),
            decoder: from.decoder_for_use(),
            clarity,
            usual_turning: OnceCell::new(),
            certainty: USUAL_CERTAINTY,
            wheel: Wheel::new(clarity),
            question: None,
            doubt: Intent::new(clarity),
            heard_until_s: f64::NEG_INFINITY,
            settling: (if visit.trials.is_empty() { SETTLING_WINDOWS } else { 0 }, f64::NEG_INFINITY),
        }
    }

    fn steer(&mut self, scores: Scores, step_s: f64) -> Reading {
        let needed = setting([TURNING[0], self.usual_turning(), TURNING[2]], self.certainty);
        let (level, confidence) = self.wheel.turn(scores, step_s, needed);
        let command =
            self.wheel.held.map(|is_right| Decision::Command { choice: self.hands.class(is_right), confidence });
        Reading { decision: command.unwrap_or(Decision::Idle), level }
    }

    /// `elapsed` is the share of the question's time that has gone.
    fn answer(&mut self, scores: Scores, step_s: f64, elapsed: f64) -> Reading {
        self.wheel.intent.listen(scores.lateral, step_s);
        self.doubt.weigh(scores, step_s);
        let needed = ANSWERING_AT_ALL.0 * (self.clarity.lateral - ANSWERING_AT_ALL.1);
        let may_rest = needed > 0.0 && -log_odds(self.doubt.probabilities()[1]) < needed.min(ANSWERING_AT_ALL.2);
        let [left, _, right] = self.wheel.intent.probabilities();
        let [first, last] = [ANSWERING, LAST_ANSWERING].map(|settings| setting(settings, self.certainty));
        let share = log_odds(right) / (first + (last - first) * elapsed.powi(2));
        let confidence = (1.0 + (-STATED_SHARE * log_odds(right).abs()).exp()).recip();
        let command = Decision::Command { choice: self.hands.class(right > left), confidence };
        let decision = if share.abs() >= 1.0 && !may_rest { command } else { Decision::Open };
        Reading { decision, level: (Reading::COMMAND_LEVEL * share).clamp(-1.0, 1.0) }
    }

    /// Whether the decoder has its centre. Until then it is shown this window.
    fn settle(&mut self, window: &Trial, end_s: f64, is_sound: bool) -> bool {
        let (left, until_s) = self.settling;
        if left > 0 && is_sound && window.onset_s + 1e-6 >= until_s {
            self.decoder.decode_trial(&windows::as_trial(&self.setup, window));
            self.settling = (left - 1, end_s);
        }
        left == 0
    }

    /// The user's own noise, in random order, is played through free steering at their level of rest.
    fn false_commands_per_minute(&self, needed: f64) -> Option<f64> {
        let (rest, mut random) = (self.gauge.as_if_at_rest(&self.clarity), seeded(0));
        let (mut wheel, mut count) = (Wheel::new(self.clarity), 0.0);
        for _ in 0..FORESEEN_TRIALS {
            for &scores in rest.choose(&mut random)? {
                let before = wheel.held;
                wheel.turn(scores, self.clarity.trial_s / N_WINDOWS as f64, needed);
                count += f64::from(wheel.held.is_some() && wheel.held != before);
            }
        }
        Some(60.0 * count / (FORESEEN_TRIALS as f64 * self.clarity.trial_s))
    }

    /// The probability at which free steering turns at the usual certainty: the least that keeps this user's rest quiet.
    fn usual_turning(&self) -> f64 {
        let most = MOST_FALSE / self.clarity.lateral.max(1.0).powi(3);
        let is_quiet = |needed: &f64| self.false_commands_per_minute(*needed).is_none_or(|rate| rate <= most);
        *self.usual_turning.get_or_init(|| QUIET_TURNINGS.into_iter().find(is_quiet).unwrap_or(TURNING[1]))
    }

    /// The short window up to `end_s` is new evidence.
    pub fn read(&mut self, stream: &mut Stream, end_s: f64, is_sound: bool) -> Reading {
        let window_s = windows::window_s(&self.setup);
        let window = match stream.window(end_s, window_s) {
            Ok(window) => window,
            Err(fault) => {
                if self.question.is_none() {
                    self.wheel.centre();
                }
                self.heard_until_s = end_s;
                return Reading::of(Decision::Spoiled(fault));
            }
        };
        let step_s = (end_s - std::mem::replace(&mut self.heard_until_s, end_s)).clamp(0.0, window_s / 2.0);
        if !self.settle(&window, end_s, is_sound) {
            return Reading::of(self.question.map_or(Decision::Idle, |_| Decision::Open));
        }
        let scores = self.gauge.scores(self.decoder.as_ref(), &window);
        match self.question {
            Some((from_s, to_s)) => self.answer(scores, step_s, ((end_s - from_s) / (to_s - from_s)).clamp(0.0, 1.0)),
            None => self.steer(scores, step_s),
        }
    }

    /// Forgets any command in the making.
    pub fn start(&mut self, certainty: f64) {
        self.certainty = certainty;
        self.wheel.centre();
        (self.question, self.heard_until_s, self.settling.1) = (None, f64::NEG_INFINITY, f64::NEG_INFINITY);
    }

    /// One selection starts, and must be made by `to_s`.
    pub fn ask(&mut self, from_s: f64, to_s: f64) {
        self.start(self.certainty);
        self.doubt = self.wheel.intent.doubting();
        self.wheel.intent.ask();
        self.question = Some((from_s, to_s.max(from_s + windows::window_s(&self.setup))));
    }

    pub fn recentre(&mut self, rest: &[Trial]) {
        (PARAMS.recentre)(self.decoder.as_mut(), rest);
        self.gauge.recentre(self.decoder.as_ref(), rest, &self.clarity);
        (self.wheel, self.settling.0) = (Wheel::new(self.clarity), 0);
    }

    pub fn foresee(&self, outlook: Outlook) -> Outlook {
        let false_commands_per_minute = self.false_commands_per_minute(self.usual_turning());
        Outlook { false_commands_per_minute, prefers_questions: self.clarity.lateral < POOR_LATERAL, ..outlook }
    }
}

/// Between the settings for the least, the usual and the most certainty.
fn setting([least, usual, most]: [f64; 3], certainty: f64) -> f64 {
    match certainty - USUAL_CERTAINTY {
        below @ ..0.0 => usual + (usual - least) * below / USUAL_CERTAINTY,
        above => usual + (most - usual) * above / (1.0 - USUAL_CERTAINTY),
    }
}
