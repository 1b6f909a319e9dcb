//! The constant delay and the sign that a screen, a radio and an amplifier give a response.

use attune_signal::geometry::Matrix;
use serde::{Deserialize, Serialize};

use super::epoch::STEP_S;

/// In an epoch's samples: a little over 200 ms.
pub(super) const LONGEST_DELAY: isize = 7;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alignment {
    /// In an epoch's samples.
    pub(super) delay: isize,
    pub is_inverted: bool,
}

impl Alignment {
    /// By delay, and upright before inverted.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        (-LONGEST_DELAY..=LONGEST_DELAY).flat_map(|delay| [false, true].map(|is_inverted| Self { delay, is_inverted }))
    }

    /// Negative for a response that comes early.
    pub fn delay_s(self) -> f64 {
        self.delay as f64 * STEP_S
    }

    pub(super) fn sign(self) -> f64 {
        if self.is_inverted { -1.0 } else { 1.0 }
    }

    pub(super) fn then(self, other: Self) -> Self {
        Self { delay: self.delay + other.delay, is_inverted: self.is_inverted != other.is_inverted }
    }

    pub(super) fn undone(self) -> Self {
        Self { delay: -self.delay, ..self }
    }

    /// Of a response of channels x samples. What moves in from beyond its ends is zero.
    pub(super) fn apply(self, response: &Matrix) -> Matrix {
        response.map_with_location(|channel, at, _| {
            let from = at.checked_add_signed(-self.delay).filter(|&from| from < response.ncols());
            from.map_or(0.0, |from| self.sign() * response[(channel, from)])
        })
    }
}

/// How likely each alignment is before any signal.
#[derive(Clone, Copy)]
pub(super) struct Chances {
    /// Of the usual delays, around none.
    pub spread_s: f64,
    /// The share of set-ups whose delay may be any.
    pub unusual: f64,
    pub inverted: f64,
}

impl Chances {
    /// In the order of [`Alignment::all`].
    pub fn logs(self) -> Vec<f64> {
        let bell = |delay: isize| (-0.5 * (delay as f64 * STEP_S / self.spread_s).powi(2)).exp();
        let (total, n_delays) = ((-LONGEST_DELAY..=LONGEST_DELAY).map(bell).sum::<f64>(), 2 * LONGEST_DELAY + 1);
        let chance = |Alignment { delay, is_inverted }| {
            let of_delay = (1.0 - self.unusual) * bell(delay) / total + self.unusual / n_delays as f64;
            of_delay * if is_inverted { self.inverted } else { 1.0 - self.inverted }
        };
        Alignment::all().map(chance).map(f64::ln).collect()
    }
}
