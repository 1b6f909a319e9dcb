//! Follows the delay and the sign that a screen, a radio and an amplifier give a response, without labels.
//!
//! It is a hidden Markov model on a grid of delays around the present one, each upright and inverted. Clocks drift
//! from one delay to the next, and another day or a reconnection may jump anywhere.

use crate::classify::softmax;

/// In seconds a second: twice what cheap crystals are off by.
const DRIFT: f64 = 2e-4;
/// The mean time from one jump to the next, and the chance that a run starts with one.
const STEADY_S: f64 = 1500.0;
const OPENING_JUMP: f64 = 0.2;
/// The deviation of a jump, and the share that invert the signal.
const JUMP_S: f64 = 0.08;
const INVERTING: f64 = 0.2;
/// The signal is cut anew once a delay and its neighbours are this likely.
const SURE: f64 = 0.95;

/// The delays that are weighed against each other: `reach` steps to either side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid {
    pub step_s: f64,
    pub reach: isize,
}

impl Grid {
    /// Each a number of steps and a sign. Evidence and chances are in this order.
    pub fn candidates(self) -> impl Iterator<Item = (isize, f64)> + Clone {
        (-self.reach..=self.reach).flat_map(|steps| [(steps, 1.0), (steps, -1.0)])
    }
}

/// How today's signal lies against the one that the decoder knows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Offset {
    pub delay_s: f64,
    pub is_inverted: bool,
}

#[derive(Clone, Debug)]
pub struct Timing {
    grid: Grid,
    /// What the signal is cut with. The candidates are counted from it.
    pub offset: Offset,
    chances: Vec<f64>,
}

impl Timing {
    pub fn new(grid: Grid) -> Self {
        let chances = grid.candidates().map(|candidate| f64::from(candidate == (0, 1.0))).collect();
        let mut timing = Self { grid, offset: Offset::default(), chances };
        timing.reconnect();
        timing
    }

    pub fn chances(&self) -> &[f64] {
        &self.chances
    }

    /// The signal comes from a new stream.
    pub fn reconnect(&mut self) {
        self.jump(OPENING_JUMP);
    }

    pub fn wait(&mut self, elapsed_s: f64) {
        let (before, share) = (self.chances.clone(), (DRIFT * elapsed_s / self.grid.step_s).clamp(0.0, 0.3));
        for (at, chance) in self.chances.iter_mut().enumerate() {
            let beside = |by: isize| *before.get(at.wrapping_add_signed(2 * by)).unwrap_or(&before[at]);
            *chance += share * (beside(-1) + beside(1) - 2.0 * before[at]);
        }
        self.jump(1.0 - (-elapsed_s.max(0.0) / STEADY_S).exp());
    }

    /// Takes in each candidate's log likelihood. Returns whether the signal was cut about right; if it was surely not,
    /// the offset has moved.
    pub fn learn(&mut self, evidence: &[f64]) -> bool {
        if evidence.len() != self.chances.len() {
            return true;
        }
        let logs = self.chances.iter().zip(evidence).map(|(chance, evidence)| chance.ln() + evidence);
        self.chances = softmax(&logs.collect::<Vec<f64>>());
        let was_right = self.chance_near((0, 1.0)) > 0.5;
        let best = attune_signal::score::most_likely(&self.chances);
        if let Some(best) = self.grid.candidates().nth(best).filter(|&best| self.chance_near(best) >= SURE) {
            self.move_to(best);
        }
        was_right
    }

    fn chance_near(&self, (steps, sign): (isize, f64)) -> f64 {
        let is_near = |(other, its_sign): (isize, f64)| its_sign == sign && other.abs_diff(steps) <= 1;
        self.grid.candidates().zip(&self.chances).filter(|(other, _)| is_near(*other)).map(|(_, chance)| chance).sum()
    }

    fn move_to(&mut self, (steps, sign): (isize, f64)) {
        let before = |at: usize| self.chances.get((at ^ usize::from(sign < 0.0)).wrapping_add_signed(2 * steps));
        self.chances = (0..self.chances.len()).map(|at| before(at).copied().unwrap_or(0.0)).collect();
        self.offset.delay_s += steps as f64 * self.grid.step_s;
        self.offset.is_inverted ^= sign < 0.0;
    }

    fn jump(&mut self, share: f64) {
        let landing = |(steps, sign): (isize, f64)| {
            -0.5 * (steps as f64 * self.grid.step_s / JUMP_S).powi(2) + (0.5 + sign * (0.5 - INVERTING)).ln()
        };
        let landings = softmax(&self.grid.candidates().map(landing).collect::<Vec<f64>>());
        self.chances.iter_mut().zip(landings).for_each(|(chance, landing)| *chance += share * (landing - *chance));
    }
}
