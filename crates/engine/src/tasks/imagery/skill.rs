//! How clear a user's imagery is, from trials that nothing had been fitted to, and how a profile keeps that.

use attune_calibrate::Setup;
use attune_calibrate::evidence::log_odds;
use attune_calibrate::imagery::contrast::{Contrast, mean};
use attune_calibrate::imagery::erd::Erd;
use attune_calibrate::imagery::intent::Clarity;
use attune_signal::Trial;
use attune_signal::geometry::Vector;
use attune_signal::score::Prediction;
use attune_store::profile::Facts;

use super::{Hands, windows};
use crate::tasks::Findings;

/// A typical user, and how many of a user's own trials that counts as.
const TYPICAL_LATERAL: Estimate = Estimate { value: 0.7, n_trials: 12.0 };
const TYPICAL_ERD: Estimate = Estimate { value: 1.2, n_trials: 3.0 };
/// Even a user who seems to have no signal gets commands, if slowly. And no one is as clear as a few trials can seem.
const LATERAL: (f64, f64) = (0.1, 3.0);
const ERD: (f64, f64) = (0.0, 3.0);
/// What an earlier day's estimate counts as, at most.
const CARRIED_TRIALS: f64 = 24.0;
/// A user who is right six times in ten. Anything less is of no use.
const USEFUL_LATERAL: f64 = 0.25;
/// The normal quantile of 99 %.
const SURE: f64 = 2.33;

const LATERAL_FACT: &str = "lean";
const ERD_FACT: &str = "effort";
const ERD_WEIGHTS_FACT: &str = "erd-weights";

#[derive(Clone, Copy, Default)]
struct Estimate {
    value: f64,
    n_trials: f64,
}

impl Estimate {
    fn recalled(facts: &Facts, name: &str) -> Option<Self> {
        let (value, n_trials) = facts.get(name)?.split_once(" from ")?;
        let found = Self { value: value.parse().ok()?, n_trials: n_trials.parse().ok()? };
        (found.value.abs() < 1e6 && (0.0..1e6).contains(&found.n_trials)).then_some(found)
    }

    fn with(self, other: Self) -> Self {
        let n_trials = self.n_trials + other.n_trials;
        Self { value: (self.value * self.n_trials + other.value * other.n_trials) / n_trials.max(1.0), n_trials }
    }
}

#[derive(Clone, Copy)]
pub struct Skill {
    lateral: Estimate,
    erd: Estimate,
}

impl Skill {
    /// For a profile that knows no more than its accuracy.
    pub fn of_accuracy(accuracy: f64, n_trials: usize) -> Self {
        // The logistic form of the normal quantile.
        let value = log_odds(accuracy.clamp(0.3, 0.97)) / 1.7;
        Self { lateral: Estimate { value, n_trials: (n_trials as f64).min(CARRIED_TRIALS) }, erd: Estimate::default() }
    }

    pub fn recalling(mut self, facts: &Facts) -> Self {
        self.lateral = Estimate::recalled(facts, LATERAL_FACT).unwrap_or(self.lateral);
        self.erd = Estimate::recalled(facts, ERD_FACT).unwrap_or(self.erd);
        self
    }

    pub fn clarity(&self, setup: &Setup) -> Clarity {
        Clarity {
            lateral: self.lateral.with(TYPICAL_LATERAL).value.clamp(LATERAL.0, LATERAL.1),
            erd: self.erd.with(TYPICAL_ERD).value.clamp(ERD.0, ERD.1),
            trial_s: windows::imagined_s(setup),
        }
    }
}

/// Today's estimates, joined with those of earlier days.
pub fn facts(setup: &Setup, findings: &Findings) -> Facts {
    let today = [(LATERAL_FACT, lateral(setup, findings.predictions)), (ERD_FACT, erd(setup, findings))];
    let fact = |(name, today): (&str, Option<Estimate>)| {
        let earlier = Estimate::recalled(findings.earlier, name)
            .map(|earlier| Estimate { n_trials: earlier.n_trials.min(CARRIED_TRIALS), ..earlier });
        let all = earlier.into_iter().chain(today).reduce(Estimate::with)?;
        Some((name.to_owned(), format!("{:.3} from {}", all.value, all.n_trials)))
    };
    let words = |weights: Vector| Vec::from_iter(weights.iter().map(|weight| format!("{weight:.4}"))).join(" ");
    let weights =
        Erd::crowd_weights(setup, findings.crowd).map(|weights| (ERD_WEIGHTS_FACT.to_owned(), words(weights)));
    today.into_iter().filter_map(fact).chain(weights).collect()
}

/// Those of the crowd, with which the calibration measured the ERD.
pub fn erd_weights(facts: &Facts) -> Option<Vector> {
    let number = |word: &str| word.parse().ok().filter(|weight: &f64| weight.is_finite());
    facts.get(ERD_WEIGHTS_FACT)?.split(' ').map(number).collect::<Option<_>>().map(Vector::from_vec)
}

/// Whether these predictions leave room for a signal that is of some use.
pub fn may_be_useful(setup: &Setup, predictions: &[Prediction]) -> bool {
    lateral(setup, predictions).is_none_or(|lateral| lateral.value + SURE / lateral.n_trials.sqrt() >= USEFUL_LATERAL)
}

fn lateral(setup: &Setup, predictions: &[Prediction]) -> Option<Estimate> {
    let hands = Hands::of(setup);
    let contrast =
        Contrast::of(predictions.iter().map(|one| (hands.lateral(&one.probabilities), one.class == hands.right)))?;
    Some(Estimate {
        value: (contrast.separation() / 2.0).clamp(-2.0 * LATERAL.1, 2.0 * LATERAL.1),
        n_trials: contrast.n as f64,
    })
}

fn erd(setup: &Setup, Findings { visit, rest, crowd, .. }: &Findings) -> Option<Estimate> {
    let erd = Erd::centred_on(setup, Erd::crowd_weights(setup, crowd), &visit.trials)?;
    let of = |trial: &Trial| mean(windows::within(setup, trial).map(|one| erd.of(&windows::as_trial(setup, &one))));
    let (resting, imagining) =
        (rest.iter().map(|one| (of(one), false)), visit.trials.iter().map(|one| (of(one), true)));
    let value = Contrast::of(resting.chain(imagining))?.separation().clamp(-2.0 * ERD.1, 2.0 * ERD.1);
    Some(Estimate { value, n_trials: rest.len() as f64 })
}
