//! What the user wants, from evidence summed over short windows.
//!
//! A hidden Markov model has the states left, rest and right. Each window gives two scores: its lateral log odds, of
//! the right hand against the left, and its ERD. The zero of each is uncertain and drifts, and a plain sum would add
//! that error up into a command. So the belief is held jointly over the state and both zeros, on a grid.

use ndarray::{Array1, Array3, Axis};

/// In the order of the belief's first axis.
const SIDES: [f64; 3] = [-1.0, 0.0, 1.0];
/// The share of the time that each state takes.
const USUAL_SHARES: [f64; 3] = [0.25, 0.5, 0.25];
/// The mean time until the user chooses anew, which may be the same again.
const DWELL_S: f64 = 3.0;
/// The mean time until the zeros move: in free steering, and in answers, which have no rest to find them again by.
const STEADY_S: (f64, f64) = (300.0, 3000.0);
/// How far the zeros usually lie from where the calibration put them, in deviations; and how far, and how often, if the
/// headset has moved.
const ZERO_SPREAD: f64 = 0.55;
const MOVED_SPREAD: f64 = 2.0;
const MOVED_SHARE: f64 = 0.01;
/// Any further, and a strong hand that is held would pass for a new zero.
const LATERAL_ZEROS: Zeros = Zeros { reach: 2.0, count: 25 };
const ERD_ZEROS: Zeros = Zeros { reach: 2.5, count: 17 };
/// Much of the spread between trials is the drift of the zeros, so a trial's worth of windows holds this many
/// independent looks at the rest.
const LOOKS_PER_TRIAL: f64 = 2.0;
/// Deviations beyond which a score is an artefact rather than stronger evidence.
const CLIP: f64 = 4.0;
/// A side that has led for longer than this says no more of the zeros, or a command that is held would become rest.
const LONGEST_LESSON_S: f64 = 20.0;

/// How clear a user's imagery is, in deviations of a whole trial's score.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clarity {
    /// From the middle to either hand.
    pub lateral: f64,
    /// From rest to imagery.
    pub erd: f64,
    /// The time that such a trial's score is from.
    pub trial_s: f64,
}

/// One window's scores in those deviations. Both are zero midway between the hands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scores {
    pub lateral: f64,
    pub erd: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Intent {
    clarity: Clarity,
    /// States x zeros of the lateral log odds x zeros of the ERD.
    belief: Array3<f64>,
    /// The belief about the zeros before any window, with one state.
    usual_zeros: Array3<f64>,
    /// The side that leads, and for how long it has.
    lead: (usize, f64),
}

struct Zeros {
    reach: f64,
    count: usize,
}

fn zeros(Zeros { reach, count }: Zeros) -> Array1<f64> {
    Array1::linspace(-reach, reach, count)
}

impl Intent {
    /// At rest.
    pub fn new(clarity: Clarity) -> Self {
        let likelihood = |zero: f64| {
            let bell = |spread: f64| (-0.5 * (zero / spread).powi(2)).exp() / spread;
            (1.0 - MOVED_SHARE) * bell(ZERO_SPREAD) + MOVED_SHARE * bell(MOVED_SPREAD)
        };
        let (lateral, erd) = (zeros(LATERAL_ZEROS).mapv(likelihood), zeros(ERD_ZEROS).mapv(likelihood));
        let usual = Array3::from_shape_fn((1, LATERAL_ZEROS.count, ERD_ZEROS.count), |(_, a, b)| lateral[a] * erd[b]);
        let usual_zeros = &usual / usual.sum();
        Self { clarity, belief: in_states([0.0, 1.0, 0.0], &usual_zeros), usual_zeros, lead: (1, 0.0) }
    }

    /// The user wants nothing. What was learnt of the zeros is kept.
    pub fn rest(&mut self) {
        self.belief = in_states([0.0, 1.0, 0.0], &self.zeros());
        self.lead = (1, 0.0);
    }

    /// A question is asked, and left and right are equally likely answers.
    pub fn ask(&mut self) {
        self.belief = in_states([0.5, 0.0, 0.5], &self.zeros());
    }

    /// Beside a question: whether the user answers it at all. [`Self::weigh`] then takes in the signal.
    pub fn doubting(&self) -> Self {
        Self { belief: in_states(USUAL_SHARES, &self.zeros()), ..self.clone() }
    }

    /// Takes in `step_s` more of an answer, which does not change meanwhile.
    pub fn listen(&mut self, lateral: f64, step_s: f64) {
        self.let_zeros_move(step_s / STEADY_S.1);
        self.weigh(Scores { lateral, erd: None }, step_s);
    }

    /// Takes in `step_s` more of free steering.
    pub fn follow(&mut self, scores: Scores, step_s: f64) {
        let before = self.zeros();
        self.blend(in_states(USUAL_SHARES, &before), step_s / DWELL_S);
        self.let_zeros_move(step_s / STEADY_S.0);
        self.weigh(scores, step_s);

        let leader = attune_signal::score::most_likely(&self.probabilities());
        self.lead = (leader, if leader == self.lead.0 { self.lead.1 + step_s } else { 0.0 });
        if SIDES[leader] != 0.0 && self.lead.1 > LONGEST_LESSON_S {
            self.belief = &self.belief * (before / self.zeros().mapv(|share| share.max(f64::MIN_POSITIVE)));
        }
    }

    /// Of left, rest and right.
    pub fn probabilities(&self) -> [f64; 3] {
        std::array::from_fn(|state| self.belief.index_axis(Axis(0), state).sum())
    }

    fn let_zeros_move(&mut self, n_expected: f64) {
        self.blend(in_states(self.probabilities(), &self.usual_zeros), n_expected);
    }

    /// By the chance that a change has come, of which this many are expected.
    fn blend(&mut self, changed: Array3<f64>, n_expected: f64) {
        let kept = (-n_expected).exp();
        self.belief = &self.belief * kept + changed * (1.0 - kept);
    }

    fn zeros(&self) -> Array3<f64> {
        self.belief.sum_axis(Axis(0)).insert_axis(Axis(0))
    }

    pub fn weigh(&mut self, scores: Scores, step_s: f64) {
        let Clarity { lateral, erd, trial_s } = self.clarity;
        let looks = LOOKS_PER_TRIAL * step_s / trial_s;
        let fit = |miss: f64, grid| zeros(grid).mapv(|zero| (-0.5 * looks * (miss - zero).powi(2)).exp());
        for (mut belief, side) in self.belief.outer_iter_mut().zip(SIDES) {
            let miss = scores.lateral.clamp(-lateral - CLIP, lateral + CLIP) - side * lateral;
            belief *= &fit(miss, LATERAL_ZEROS).insert_axis(Axis(1));
            if let Some(score) = scores.erd {
                belief *= &fit(score.clamp(-erd - CLIP, CLIP) + (1.0 - side.abs()) * erd, ERD_ZEROS);
            }
        }
        self.belief /= self.belief.sum().max(f64::MIN_POSITIVE);
    }
}

fn in_states(shares: [f64; 3], zeros: &Array3<f64>) -> Array3<f64> {
    Array3::from_shape_fn((shares.len(), LATERAL_ZEROS.count, ERD_ZEROS.count), |(state, a, b)| {
        shares[state] * zeros[(0, a, b)]
    })
}
