//! A window's lateral log odds and ERD, on the scale of this user's own trials.

use attune_calibrate::imagery::contrast::{Contrast, mean, root_mean_square};
use attune_calibrate::imagery::erd::Erd;
use attune_calibrate::imagery::intent::{Clarity, Scores};
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_signal::Trial;
use attune_signal::geometry::Vector;

use super::Hands;
use super::windows::{self, N_WINDOWS};

/// The deviation of a typical decoder's log odds, for a user with too few trials to tell.
const USUAL_LATERAL: f64 = 1.0;
/// The deviation of a typical user's ERD.
const USUAL_ERD: f64 = 0.4;
const FEWEST_TRIALS: usize = 6;
/// What the middle that the decoder has found without labels counts as.
const CENTRE_TRIALS: f64 = 1.0;
/// How much further apart than the user's clarity their learnt trials may lie, in deviations. Beyond that the decoder
/// has narrowed them, and new windows would be far off the scale.
const OVERFIT: f64 = 0.8;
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
    /// Within a hand's trials.
    lateral_spread: f64,
    erd_spread: f64,
    /// For each trial, its windows less the means of its class and visit.
    noise: Vec<[Raw; N_WINDOWS]>,
}

impl Gauge {
    /// The zeros are those of the last visit. The spreads come from earlier ones too, since a return has few trials.
    pub fn new(
        setup: &Setup,
        decoder: &dyn AnyDecoder,
        visits: &[&Visit],
        erd_weights: Option<Vector>,
        clarity: &Clarity,
    ) -> Self {
        let (hands, mut room) = (Hands::of(setup), NEWEST_TRIALS);
        let newest = |visit: &&'_ Visit| -> Vec<(Trial, bool)> {
            let sound: Vec<_> = hands.trials(visit).filter(|(trial, _)| !trial.is_flat()).collect();
            let kept = &sound[sound.len().saturating_sub(room)..];
            room -= kept.len();
            kept.iter().map(|&(trial, is_right)| (trial.clone(), is_right)).collect()
        };
        let visits: Vec<Vec<(Trial, bool)>> = visits.iter().rev().map(newest).collect();
        let mut gauge = Self {
            setup: setup.clone(),
            hands,
            erd: Erd::centred_on(setup, erd_weights, visits.iter().take(1).flatten().map(|(trial, _)| trial)),
            lateral_zero: 0.0,
            erd_zero: 0.0,
            lateral_spread: USUAL_LATERAL,
            erd_spread: USUAL_ERD,
            noise: Vec::new(),
        };
        let (mut n_means, mut reach) = (0, 0.0);
        for (age, trials) in visits.iter().enumerate() {
            let read: Vec<_> =
                trials.iter().map(|(trial, is_right)| (gauge.read_trial(decoder, trial), *is_right)).collect();
            let erd_zero = mean(read.iter().map(|(windows, _)| mean_erd(windows)));
            let contrast = Contrast::of(read.iter().map(|(windows, is_right)| (mean_lateral(windows), *is_right)));
            if age == 0 {
                // The decoder's own middle is a fair guess too.
                let share = |contrast: &Contrast| contrast.n as f64 / (contrast.n as f64 + CENTRE_TRIALS);
                gauge.lateral_zero = contrast.map_or(0.0, |contrast| share(&contrast) * contrast.middle());
                gauge.erd_zero = erd_zero;
            }
            let Some(Contrast { means, .. }) = contrast else { continue };
            let noise = |&(windows, is_right): &([Raw; N_WINDOWS], bool)| {
                let lateral = |raw: Raw| raw.lateral - means[usize::from(is_right)];
                windows.map(|raw| Raw { lateral: lateral(raw), erd: raw.erd.map(|erd| erd - erd_zero) })
            };
            gauge.noise.extend(read.iter().map(noise));
            n_means += means.len();
            reach += read.len() as f64 * (means[1] - means[0]) / 2.0;
        }
        let n = gauge.noise.len();
        if n < FEWEST_TRIALS {
            gauge.noise.clear();
            return gauge;
        }
        gauge.lateral_spread =
            root_mean_square(gauge.noise.iter().map(mean_lateral)) * (n as f64 / (n - n_means) as f64).sqrt();
        gauge.lateral_spread = gauge.lateral_spread.max(reach / n as f64 / (clarity.lateral + OVERFIT));
        gauge.erd_spread = root_mean_square(gauge.noise.iter().map(mean_erd));
        gauge
    }

    pub fn scores(&self, decoder: &dyn AnyDecoder, window: &Trial) -> Scores {
        let Raw { lateral, erd } = self.read(decoder, window);
        self.scaled(Raw { lateral: lateral - self.lateral_zero, erd: erd.map(|erd| erd - self.erd_zero) })
    }

    /// Each trial's windows as they would have been at rest.
    pub fn as_if_at_rest(&self, clarity: &Clarity) -> Vec<[Scores; N_WINDOWS]> {
        let at_rest = |raw: Raw| {
            let Scores { lateral, erd } = self.scaled(raw);
            Scores { lateral, erd: erd.map(|erd| erd - clarity.erd) }
        };
        self.noise.iter().map(|windows| windows.map(at_rest)).collect()
    }

    /// Takes its zeros from these trials of the user at rest.
    pub fn recentre(&mut self, decoder: &dyn AnyDecoder, rest: &[Trial], clarity: &Clarity) {
        let read: Vec<_> = rest.iter().map(|trial| self.read_trial(decoder, trial)).collect();
        self.lateral_zero = mean(read.iter().map(mean_lateral));
        self.erd_zero = mean(read.iter().map(mean_erd)) + clarity.erd * self.erd_spread;
    }

    fn scaled(&self, Raw { lateral, erd }: Raw) -> Scores {
        Scores { lateral: lateral / self.lateral_spread, erd: erd.map(|erd| erd / self.erd_spread) }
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
