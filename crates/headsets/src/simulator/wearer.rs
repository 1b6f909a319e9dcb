//! How simulated people differ.

use attune_signal::random::seeded;
use rand::RngExt;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Wearer {
    /// Decides where the sources lie and how strongly they reach the scalp.
    pub anatomy_seed: u64,
    pub alpha_hz: f64,
    pub alpha_uv: f64,
    pub mu_hz: f64,
    pub mu_uv: f64,
    /// The share of the mu rhythm's amplitude that imagery removes, from 0 to 1.
    pub desynchronisation: f64,
    pub p300_uv: f64,
    pub p300_latency_s: f64,
    /// The response to an attended flicker of 12 Hz.
    pub ssvep_uv: f64,
    pub ssvep_latency_s: f64,
    pub mains_hz: f64,
}

impl Wearer {
    /// One of an endless series of ordinary people, some better at each task than others.
    pub fn typical(number: u64) -> Self {
        let mut random = seeded(number);
        let alpha_hz = random.random_range(9.2..10.8);
        Self {
            anatomy_seed: random.random(),
            alpha_hz,
            alpha_uv: random.random_range(3.0..5.0),
            mu_hz: alpha_hz + random.random_range(0.3..1.8),
            mu_uv: random.random_range(4.0..6.0),
            desynchronisation: random.random_range(0.3..0.48),
            p300_uv: random.random_range(7.0..10.5),
            p300_latency_s: random.random_range(0.31..0.40),
            ssvep_uv: random.random_range(2.0..3.0),
            ssvep_latency_s: random.random_range(0.11..0.14),
            mains_hz: 50.0,
        }
    }

    /// Someone with a strong response in every task, for a demonstration.
    pub fn gifted() -> Self {
        Self { mu_uv: 8.0, desynchronisation: 0.8, p300_uv: 16.0, ssvep_uv: 4.5, ..Self::typical(0) }
    }

    /// Someone whose imagery decodes about as well as that of the real people in the benchmark. Of thirteen such
    /// people, this one's first scores, with priors and without, are nearest the mean.
    pub fn ordinary() -> Self {
        Self { desynchronisation: 0.27, ..Self::typical(12) }
    }

    /// Someone whose response is faint in every task.
    pub fn weak() -> Self {
        Self { desynchronisation: 0.22, p300_uv: 5.0, ssvep_uv: 1.3, ..Self::typical(0) }
    }

    /// Someone whose signal looks healthy and says nothing about what they intend.
    pub fn without_signal() -> Self {
        Self { desynchronisation: 0.0, p300_uv: 0.0, ssvep_uv: 0.0, ..Self::typical(u64::MAX) }
    }
}
