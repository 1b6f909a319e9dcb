//! A window's lateral log odds and ERD, on the scale of this user's own trials.

use attune_calibrate::imagery::contrast::{Contrast, mean, root_mean_square};
use attune_calibrate::imagery::erd::Erd;
use attune_calibrate::imagery::intent::{Clarity, Scores};
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_signal::Trial;

use super::Hands;
use super::windows::{self, N_WINDOWS};

/// The root mean square of a typical decoder's log odds, for a user with too few trials to tell.
const USUAL_LATERAL: f64 = 1.3;
/// The deviation of a typical user's ERD.
const USUAL_ERD: f64 = 0.4;
const FEWEST_TRIALS: usize = 6;
/// Older trials add little but time.
const NEWEST_TRIALS: usize = 40;

#[derive(Clone, Copy)]
struct Raw {
    lateral: f64,
    erd: Option<f64>,
}

pub struct Gauge {
    setup: Setup,
    hands: Hands,
    erd: Option<Erd>,
    /// Midway between the hands.
    lateral_zero: f64,
    erd_zero: f64,
    /// Over the trials of both hands.
    lateral_size: f64,
    erd_spread: f64,
    /// For each trial, its windows less the lateral log odds of its class.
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
            erd: Erd::centred_on(setup, trials.iter().map(|(trial, _)| *trial)),
            lateral_zero: 0.0,
            erd_zero: 0.0,
            lateral_size: USUAL_LATERAL,
            erd_spread: USUAL_ERD,
            noise: Vec::new(),
        };
        let read: Vec<_> =
            trials.iter().map(|&(trial, is_right)| (gauge.read_trial(decoder, trial), is_right)).collect();
        let laterals = || read.iter().map(|(windows, is_right)| (mean_lateral(windows), *is_right));
        let erds = || read.iter().map(|(windows, _)| mean_erd(windows));
        gauge.erd_zero = mean(erds());
        if let Some(contrast) = Contrast::of(laterals()).filter(|contrast| contrast.n >= FEWEST_TRIALS) {
            gauge.lateral_zero = contrast.middle();
            gauge.lateral_size = root_mean_square(laterals().map(|(lateral, _)| lateral - gauge.lateral_zero));
            gauge.erd_spread = root_mean_square(erds().map(|erd| erd - gauge.erd_zero));
            let noise = |&(windows, is_right): &([Raw; N_WINDOWS], bool)| {
                windows.map(|raw| Raw {
                    lateral: raw.lateral - contrast.means[usize::from(is_right)] + contrast.middle(),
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
            let Scores { lateral, erd } = self.scaled(raw, clarity);
            Scores { lateral, erd: erd.map(|erd| erd - clarity.erd) }
        };
        self.noise.iter().map(|windows| windows.map(at_rest)).collect()
    }

    /// Takes its zeros from these trials of the user at rest.
    pub fn recentre(&mut self, decoder: &dyn AnyDecoder, rest: &[Trial], clarity: &Clarity) {
        let read: Vec<_> = rest.iter().map(|trial| self.read_trial(decoder, trial)).collect();
        let lateral_zero = mean(read.iter().map(mean_lateral));
        let erd_zero = mean(read.iter().map(mean_erd)) + clarity.erd * self.erd_spread;
        for raw in self.noise.iter_mut().flatten() {
            raw.lateral += lateral_zero - self.lateral_zero;
            raw.erd = raw.erd.map(|erd| erd + erd_zero - self.erd_zero);
        }
        (self.lateral_zero, self.erd_zero) = (lateral_zero, erd_zero);
    }

    /// The size of the lateral log odds holds both signal and noise, in the proportion that `clarity` gives.
    fn scaled(&self, Raw { lateral, erd }: Raw, clarity: &Clarity) -> Scores {
        Scores {
            lateral: (lateral - self.lateral_zero) * clarity.lateral.hypot(1.0) / self.lateral_size,
            erd: erd.map(|erd| (erd - self.erd_zero) / self.erd_spread),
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
        let lateral = self.hands.lateral(&decoder.decode_trial(&trial));
        Raw { lateral, erd: self.erd.as_ref().map(|erd| erd.of(&trial)) }
    }
}

fn mean_lateral(windows: &[Raw; N_WINDOWS]) -> f64 {
    mean(windows.iter().map(|raw| raw.lateral))
}

fn mean_erd(windows: &[Raw; N_WINDOWS]) -> f64 {
    mean(windows.iter().filter_map(|raw| raw.erd))
}
