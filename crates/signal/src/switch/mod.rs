//! A switch that is worked by the eyelids or the jaw. It is no brain signal.

mod teaching;
mod trace;

use ndarray::ArrayView1;
pub use teaching::{CUE_S, CUES, CueSchedule, QUIET_S, TEACHING_S, Untaught};
use trace::Trace;

/// The peaks of a double blink are this far apart. Ordinary blinks come further apart, or alone.
const BLINK_GAP_S: (f64, f64) = (0.15, 0.55);
/// The second is at least this share of the first. The rebound of one hard blink is less.
const ALIKE: f64 = 0.5;
/// A lid is down for no longer than this. A wider wave is a glance or a tug on a wire.
const LONGEST_BLINK_S: f64 = 0.35;
/// In a long blink the lids fall and rise this far apart, in two opposite peaks of about one size.
const CLOSED_S: (f64, f64) = (0.45, 1.6);
const OPENING_ALIKE: f64 = 0.4;
const LONGEST_LID_S: f64 = 0.5;
/// Before a long blink the lids are still for this long.
const STILL_S: f64 = 0.3;
/// A clench must last this long, which swallowing and chewing seldom do.
const CLENCH_S: f64 = 0.5;
/// After any break in the signal, and after a gesture that may go on, the switch waits for this much calm.
const CALM_S: f64 = 0.8;
/// A peak is over when the trace falls to this share of the threshold.
const RELEASE: f64 = 0.6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    LongBlink,
    DoubleBlink,
    Clench,
}

impl Gesture {
    pub const EVERY: [Self; 3] = [Self::LongBlink, Self::DoubleBlink, Self::Clench];

    /// As other programs get it, and as it is stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::LongBlink => "long blink",
            Self::DoubleBlink => "double blink",
            Self::Clench => "jaw clench",
        }
    }

    /// The usual time from its start to the trip.
    pub fn duration_s(self) -> f64 {
        if self == Self::LongBlink { 1.1 } else { 0.6 }
    }
}

/// How one person's gesture shows.
#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    pub gesture: Gesture,
    /// All must agree. Both eyes blink together, while a sensor slips by itself.
    pub sensors: Vec<Sensor>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sensor {
    pub channel: usize,
    /// Negative where a blink points down.
    pub threshold_uv: f64,
}

#[derive(Clone, Copy)]
struct Peak {
    start_s: f64,
    /// Against the threshold, and so negative for a lid that rises.
    height: f64,
}

pub struct Switch {
    gesture: Gesture,
    traces: Vec<(Sensor, Trace)>,
    step_s: f64,
    now_s: f64,
    /// The one under way.
    peak: Option<Peak>,
    /// The one before, if it may be the first half of the gesture.
    first: Option<Peak>,
    /// When the last one ended.
    fell_s: f64,
    /// Nothing counts before this.
    armed_s: f64,
}

impl Switch {
    pub fn new(Setting { gesture, sensors }: &Setting, rate_hz: f64) -> Self {
        let traces = sensors.iter().map(|&sensor| (sensor, Trace::new(*gesture, rate_hz))).collect();
        let (gesture, step_s) = (*gesture, rate_hz.recip());
        Self { gesture, traces, step_s, now_s: 0.0, peak: None, first: None, fell_s: 0.0, armed_s: CALM_S }
    }

    /// The signal broke off.
    pub fn interrupt(&mut self) {
        self.traces.iter_mut().for_each(|(_, trace)| trace.interrupt());
        (self.peak, self.first, self.armed_s) = (None, None, self.now_s + CALM_S);
    }

    /// Takes the next sample of every channel, and says whether that trips it.
    pub fn step(&mut self, samples_uv: ArrayView1<f32>) -> bool {
        self.now_s += self.step_s;
        let Some(level) = self.level(samples_uv) else {
            self.interrupt();
            return false;
        };
        if self.now_s < self.armed_s {
            self.armed_s = if level >= 1.0 { self.now_s + CALM_S } else { self.armed_s };
            return false;
        }
        let level = if self.gesture == Gesture::LongBlink { level } else { level.max(0.0) };
        let trips = match (self.gesture, self.peak) {
            (_, None) => {
                self.peak = (level.abs() >= 1.0).then_some(Peak { start_s: self.now_s, height: level });
                false
            }
            (Gesture::Clench, Some(peak)) => {
                self.peak = self.peak.filter(|_| level >= 1.0);
                self.now_s - peak.start_s >= CLENCH_S
            }
            (_, Some(peak)) if level * peak.height.signum() > RELEASE => {
                self.peak = Some(if level.abs() > peak.height.abs() { Peak { height: level, ..peak } } else { peak });
                false
            }
            (gesture, Some(peak)) => {
                let trips = if gesture == Gesture::LongBlink { self.opens(peak) } else { self.blinks_again(peak) };
                (self.peak, self.fell_s) = (None, self.now_s);
                trips
            }
        };
        if trips {
            let calm_s = if self.gesture == Gesture::LongBlink { 0.0 } else { CALM_S };
            (self.peak, self.first, self.armed_s) = (None, None, self.now_s + calm_s);
        }
        trips
    }

    /// What every sensor reaches, against its threshold. `None` if one has no signal.
    fn level(&mut self, samples_uv: ArrayView1<f32>) -> Option<f64> {
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        for (sensor, trace) in &mut self.traces {
            let sample_uv = *samples_uv.get(sensor.channel).filter(|sample| sample.is_finite())?;
            let level = trace.step(sample_uv) / sensor.threshold_uv;
            (least, most) = (least.min(level), most.max(level));
        }
        Some(least.max(0.0) + most.min(0.0)).filter(|level| level.is_finite())
    }

    fn blinks_again(&mut self, peak: Peak) -> bool {
        let blink = Some(peak).filter(|_| self.now_s - peak.start_s <= LONGEST_BLINK_S);
        blink.zip(std::mem::replace(&mut self.first, blink)).is_some_and(|(second, first)| {
            (BLINK_GAP_S.0..=BLINK_GAP_S.1).contains(&(second.start_s - first.start_s))
                && second.height >= ALIKE * first.height
        })
    }

    fn opens(&mut self, peak: Peak) -> bool {
        let (closing, is_lid) = (self.first.take(), self.now_s - peak.start_s <= LONGEST_LID_S);
        if peak.height > 0.0 {
            self.first = Some(peak).filter(|_| is_lid && peak.start_s - self.fell_s >= STILL_S);
            return false;
        }
        let Some(closing) = closing.filter(|_| is_lid) else { return false };
        let (closed_s, share) = (peak.start_s - closing.start_s, -peak.height / closing.height);
        // An ordinary blink opens at once. A smaller wave so soon is only the filter's rebound.
        self.first = Some(closing).filter(|_| closed_s < CLOSED_S.0 && share <= ALIKE);
        (CLOSED_S.0..=CLOSED_S.1).contains(&closed_s) && (OPENING_ALIKE..=OPENING_ALIKE.recip()).contains(&share)
    }
}
