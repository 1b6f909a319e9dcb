//! The motor rhythms, which imagery weakens, and alpha, which closed eyes strengthen.

use attune_signal::random::{Random, normal};
use attune_tasks::Imagery;

use super::Wearer;
use super::noise::Resonance;

/// The areas of the right hand, the left hand, the feet, and the face on each side.
const MOTOR_AREAS: usize = 5;
const MOTOR_STRENGTH: [f64; MOTOR_AREAS] = [1.0, 1.0, 0.8, 0.5, 0.5];
const BETA_SHARE: f64 = 0.45;
const EYES_CLOSED_GAIN: f64 = 3.5;
/// Of the person's desynchronisation, what sums take from every rhythm.
const CALCULATING_DEPTH: f64 = 1.3;
const RESPONSE_TIME_S: f64 = 0.35;

/// How much of the person's desynchronisation each area shows. Idle areas grow a little stronger.
fn involvement(imagery: Imagery) -> [f64; MOTOR_AREAS] {
    match imagery {
        Imagery::Right => [1.0, 0.15, -0.1, 0.2, 0.0],
        Imagery::Left => [0.15, 1.0, -0.1, 0.0, 0.2],
        Imagery::Feet => [-0.25, -0.25, 1.0, 0.0, 0.0],
        Imagery::Tongue => [-0.5, -0.5, -0.5, 1.0, 1.0],
    }
}

#[derive(Clone, Debug)]
struct Rhythm {
    amplitude_uv: f64,
    fundamental: Resonance,
    beta: Option<Resonance>,
    drift: Resonance,
    gain: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Rhythms {
    /// The motor areas, then alpha on each side.
    sources: [Rhythm; MOTOR_AREAS + 2],
    motor_gains: [f64; MOTOR_AREAS],
    desynchronisation: f64,
    pub is_calculating: bool,
    approach: f64,
}

impl Rhythms {
    pub fn new(person: &Wearer, rate_hz: f64) -> Self {
        let sources = std::array::from_fn(|index| {
            let motor = MOTOR_STRENGTH.get(index);
            Rhythm {
                amplitude_uv: motor.map_or(person.alpha_uv, |strength| strength * person.mu_uv),
                fundamental: Resonance::new(motor.map_or(person.alpha_hz, |_| person.mu_hz), 1.5, rate_hz),
                beta: motor.map(|_| Resonance::new(2.0 * person.mu_hz, 4.0, rate_hz)),
                drift: Resonance::new(0.0, 0.05, rate_hz),
                gain: 1.0,
            }
        });
        let approach = 1.0 - (-1.0 / (RESPONSE_TIME_S * rate_hz)).exp();
        Self {
            sources,
            motor_gains: [1.0; MOTOR_AREAS],
            desynchronisation: person.desynchronisation,
            is_calculating: false,
            approach,
        }
    }

    pub fn imagine(&mut self, imagery: Option<Imagery>, random: &mut Random) {
        // Nobody concentrates equally well every time.
        let depth = (self.desynchronisation * (1.0 + 0.2 * normal(random))).clamp(0.0, 0.9);
        self.motor_gains = imagery.map_or([0.0; MOTOR_AREAS], involvement).map(|share| 1.0 - depth * share);
    }

    pub fn step(&mut self, eyes_closed: bool, random: &mut Random) -> [f64; MOTOR_AREAS + 2] {
        let effort = if self.is_calculating { (CALCULATING_DEPTH * self.desynchronisation).min(0.9) } else { 0.0 };
        let alpha_gain = if eyes_closed { EYES_CLOSED_GAIN } else { 1.0 };
        std::array::from_fn(|index| {
            let source = &mut self.sources[index];
            source.gain +=
                self.approach * ((1.0 - effort) * self.motor_gains.get(index).unwrap_or(&alpha_gain) - source.gain);
            let beta = source.beta.as_mut().map_or(0.0, |beta| BETA_SHARE * beta.step(random));
            let drift = (0.15 * source.drift.step(random)).exp();
            source.amplitude_uv * source.gain * drift * (source.fundamental.step(random) + beta)
        })
    }
}
