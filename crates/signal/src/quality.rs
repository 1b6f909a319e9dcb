//! What is wrong with a channel, and what to do about it.
//!
//! The limits are rules of thumb for scalp EEG, as root mean squares over about two seconds.

use crate::montage;
use crate::spectrum::Spectrum;

const FLAT_UV: f64 = 0.3;
const MAINS_UV: f64 = 25.0;
const MUSCLE_UV: f64 = 12.0;
/// Above what a blink gives on the forehead.
const UNSTEADY_UV: f64 = 120.0;
/// The share of samples at the amplifier's limit that makes a channel railed.
const RAILED_SHARE: f64 = 0.04;
const MAINS_HZ: [u8; 2] = [50, 60];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChannelState {
    Good,
    Flat,
    Railed,
    Mains {
        hz: u8,
    },
    Muscle,
    /// Large, slow swings.
    Unsteady,
}

impl ChannelState {
    /// Judges unfiltered samples and their spectrum. `range_uv` is the amplifier's limit, where known.
    pub fn judge(samples_uv: &[f32], spectrum: &Spectrum, range_uv: Option<f32>) -> Self {
        let (hz, mains_uv) = strongest_mains(spectrum);
        let muscle_uv = spectrum.amplitude_uv(25.0, 45.0);
        if is_railed(samples_uv, range_uv) {
            Self::Railed
        } else if spectrum.amplitude_uv(1.0, f64::INFINITY) < FLAT_UV {
            Self::Flat
        } else if mains_uv > MAINS_UV.max(muscle_uv) {
            Self::Mains { hz }
        } else if muscle_uv > MUSCLE_UV {
            Self::Muscle
        } else if spectrum.amplitude_uv(0.5, 20.0) > UNSTEADY_UV {
            Self::Unsteady
        } else {
            Self::Good
        }
    }

    /// Whether the channel carries no EEG at all.
    pub fn is_dead(self) -> bool {
        matches!(self, Self::Flat | Self::Railed)
    }

    /// A word or two, to stand beside the channel's name.
    pub fn label(self) -> String {
        match self {
            Self::Good => "good".into(),
            Self::Flat => "flat".into(),
            Self::Railed => "railed".into(),
            Self::Mains { hz } => format!("{hz} Hz mains noise"),
            Self::Muscle => "muscle".into(),
            Self::Unsteady => "unsteady".into(),
        }
    }

    /// What is wrong with these channels, and what to do. None for good ones.
    pub fn advice(self, channels: &[&str]) -> Option<(String, &'static str)> {
        let by_number = |one: &str, several: &str| if channels.len() == 1 { one } else { several }.to_owned();
        let (fault, remedy) = match self {
            Self::Good => return None,
            Self::Flat => (by_number("gives no signal", "give no signal"), "Check that the wire is plugged in."),
            Self::Railed => (
                by_number("is loose", "are loose"),
                "Move hair aside and press it onto the skin. A drop of water or gel helps.",
            ),
            Self::Mains { hz } => (
                format!("{} up {hz} Hz hum from the mains", by_number("picks", "pick")),
                "Press it more firmly onto the skin. Unplug your charger and move away from power cables.",
            ),
            Self::Muscle => (
                by_number("picks up tense muscles", "pick up tense muscles"),
                "Let your jaw hang loose, and relax your forehead and neck.",
            ),
            Self::Unsteady => (
                by_number("is moving", "are moving"),
                "Sit still, tighten the headset and keep its wires from swinging.",
            ),
        };
        let who = match channels {
            [only] => sensor_in_words(only),
            _ => format!("{} sensors ({})", channels.len(), channels.join(", ")),
        };
        Some((format!("{who} {fault}"), remedy))
    }
}

/// "Left ear sensor (TP9)".
pub fn sensor_in_words(channel: &str) -> String {
    let Some((right, forward)) = montage::position(channel).map(|position| position.on_map()) else {
        return format!("Sensor {channel}");
    };
    let side = if right.abs() < 0.05 {
        "Middle"
    } else if right < 0.0 {
        "Left"
    } else {
        "Right"
    };
    let part = match forward {
        _ if right.abs() > 0.85 => "ear",
        0.55.. => "forehead",
        ..-0.3 => "back",
        _ if right.abs() > 0.6 => "temple",
        0.3.. => "front",
        _ => "top",
    };
    format!("{side} {part} sensor ({channel})")
}

/// The mains frequency, if its line stands clear of the spectrum below it.
pub fn mains_hz(spectrum: &Spectrum) -> Option<u8> {
    let (hz, mains_uv) = strongest_mains(spectrum);
    (mains_uv > FLAT_UV.max(2.5 * spectrum.amplitude_uv(f64::from(hz) - 7.0, f64::from(hz) - 3.0))).then_some(hz)
}

fn strongest_mains(spectrum: &Spectrum) -> (u8, f64) {
    let [low, high] = MAINS_HZ.map(|hz| (hz, spectrum.amplitude_uv(f64::from(hz) - 2.0, f64::from(hz) + 2.0)));
    if high.1 > low.1 { high } else { low }
}

fn is_railed(samples_uv: &[f32], range_uv: Option<f32>) -> bool {
    let (low, high) =
        samples_uv.iter().fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)));
    let is_at_limit = |&&value: &&f32| match range_uv {
        Some(range_uv) => value.abs() > 0.98 * range_uv,
        // A large signal that keeps meeting the very same extreme has been clipped.
        None => high - low > 500.0 && (value == low || value == high),
    };
    samples_uv.iter().filter(is_at_limit).count() as f64 > RAILED_SHARE * samples_uv.len() as f64
}
