//! A window's lean and effort, on the scale of this user's own trials.

use attune_calibrate::imagery::contrast::{Contrast, mean, root_mean_square};
use attune_calibrate::imagery::effort::Effort;
use attune_calibrate::imagery::intent::{Clarity, Scores};
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_signal::Trial;

use super::Hands;
use super::windows::{self, N_WINDOWS};

/// The root mean square of a typical decoder's log odds, for a user with too few trials to tell.
const USUAL_LEAN: f64 = 1.3;
/// The deviation of a typical user's effort.
const USUAL_EFFORT: f64 = 0.4;
const FEWEST_TRIALS: usize = 6;
/// Older trials add little but time.
const NEWEST_TRIALS: usize = 40;

#[derive(Clone, Copy)]
struct Raw {
    lean: f64,
    effort: Option<f64>,
}

pub struct Gauge {
    setup: Setup,
    hands: Hands,
    effort: Option<Effort>,
    /// Midway between the hands.
    lean_zero: f64,
    effort_zero: f64,
    /// Over the trials of both hands.
    lean_size: f64,
    effort_spread: f64,
    /// For each trial, its windows less the lean of its class.
    noise: Vec<[Raw; N_WINDOWS]>,
}

impl Gauge {
    pub fn new(setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit) -> Self {
        let hands = Hands::of(setup);
        let mut trials: Vec<(&Trial, bool)> = hands.trials(visit).filter(|(trial, _)| !trial.is_flat()).collect();
        trials.drain(..trials.len().saturating_sub(NEWEST_TRIALS));
        let mut gauge = Self {
            setup: setup.clone(),
            hands,
            effort: Effort::centred_on(setup, trials.iter().map(|(trial, _)| *trial)),
            lean_zero: 0.0,
            effort_zero: 0.0,
            lean_size: USUAL_LEAN,
            effort_spread: USUAL_EFFORT,
            noise: Vec::new(),
        };
        let read: Vec<_> =
            trials.iter().map(|&(trial, is_right)| (gauge.read_trial(decoder, trial), is_right)).collect();
        let leans = || read.iter().map(|(windows, is_right)| (mean_lean(windows), *is_right));
        let efforts = || read.iter().map(|(windows, _)| mean_effort(windows));
        gauge.effort_zero = mean(efforts());
        if let Some(contrast) = Contrast::of(leans()).filter(|contrast| contrast.n >= FEWEST_TRIALS) {
            gauge.lean_zero = contrast.middle();
            gauge.lean_size = root_mean_square(leans().map(|(lean, _)| lean - gauge.lean_zero));
            gauge.effort_spread = root_mean_square(efforts().map(|effort| effort - gauge.effort_zero));
            let noise = |&(windows, is_right): &([Raw; N_WINDOWS], bool)| {
                windows.map(|raw| Raw {
                    lean: raw.lean - contrast.means[usize::from(is_right)] + contrast.middle(),
                    ..raw
                })
            };
            gauge.noise = read.iter().map(noise).collect();
        }
        gauge
    }

    pub fn scores(&self, decoder: &dyn AnyDecoder, window: &Trial, clarity: &Clarity) -> Scores {
        self.scaled(self.read(decoder, window), clarity)
    }

    /// Each trial's windows as they would have been at rest.
    pub fn as_if_at_rest(&self, clarity: &Clarity) -> Vec<[Scores; N_WINDOWS]> {
        let at_rest = |raw: Raw| {
            let Scores { lean, effort } = self.scaled(raw, clarity);
            Scores { lean, effort: effort.map(|effort| effort - clarity.effort) }
        };
        self.noise.iter().map(|windows| windows.map(at_rest)).collect()
    }

    /// Takes its zeros from these trials of the user at rest.
    pub fn recentre(&mut self, decoder: &dyn AnyDecoder, rest: &[Trial], clarity: &Clarity) {
        let read: Vec<_> = rest.iter().map(|trial| self.read_trial(decoder, trial)).collect();
        let lean_zero = mean(read.iter().map(mean_lean));
        let effort_zero = mean(read.iter().map(mean_effort)) + clarity.effort * self.effort_spread;
        for raw in self.noise.iter_mut().flatten() {
            raw.lean += lean_zero - self.lean_zero;
            raw.effort = raw.effort.map(|effort| effort + effort_zero - self.effort_zero);
        }
        (self.lean_zero, self.effort_zero) = (lean_zero, effort_zero);
    }

    /// The size of the lean holds both signal and noise, in the proportion that `clarity` gives.
    fn scaled(&self, Raw { lean, effort }: Raw, clarity: &Clarity) -> Scores {
        Scores {
            lean: (lean - self.lean_zero) * clarity.lean.hypot(1.0) / self.lean_size,
            effort: effort.map(|effort| (effort - self.effort_zero) / self.effort_spread),
        }
    }

    fn read_trial(&self, decoder: &dyn AnyDecoder, trial: &Trial) -> [Raw; N_WINDOWS] {
        windows::within(&self.setup, trial).map(|window| self.read(decoder, &window))
    }

    fn read(&self, decoder: &dyn AnyDecoder, window: &Trial) -> Raw {
        let trial = windows::as_trial(&self.setup, window);
        // A decoder centres on the trial that it reads too, and must do so alike whenever its visit began.
        let mut decoder = decoder.fork();
        decoder.start_next_visit();
        let lean = self.hands.lean(&decoder.decode_trial(&trial));
        Raw { lean, effort: self.effort.as_ref().map(|effort| effort.of(&trial)) }
    }
}

fn mean_lean(windows: &[Raw; N_WINDOWS]) -> f64 {
    mean(windows.iter().map(|raw| raw.lean))
}

fn mean_effort(windows: &[Raw; N_WINDOWS]) -> f64 {
    mean(windows.iter().filter_map(|raw| raw.effort))
}
