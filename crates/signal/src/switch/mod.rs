//! A switch that is worked by the eyelids or the jaw. It is no brain signal.

mod teaching;

pub use teaching::{CUE_S, CUES, CueSchedule, QUIET_S, TEACHING_S, Untaught};

use crate::filter::Filter;

/// The peaks of a double blink are this far apart. Ordinary blinks come further apart, or alone.
const BLINK_GAP_S: (f64, f64) = (0.15, 0.55);
/// The second is at least this share of the first. The rebound of one hard blink is less.
const ALIKE: f64 = 0.5;
/// A lid is down for no longer than this. A wider wave is a glance or a tug on a wire.
const LONGEST_BLINK_S: f64 = 0.35;
/// A clench must last this long, which swallowing and chewing seldom do.
const CLENCH_S: f64 = 0.5;
/// After it has tripped, and after any break in the signal, the switch waits for this much calm.
const CALM_S: f64 = 0.8;
/// A peak is over when the trace falls to this share of the threshold.
const RELEASE: f64 = 0.6;
const SMOOTHING_S: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gesture {
    DoubleBlink,
    Clench,
}

impl Gesture {
    /// As other programs get it.
    pub fn name(self) -> &'static str {
        match self {
            Self::DoubleBlink => "double blink",
            Self::Clench => "jaw clench",
        }
    }
}

/// How one person's gesture shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setting {
    pub gesture: Gesture,
    pub channel: usize,
    /// Negative where a blink points down.
    pub threshold_uv: f64,
}

/// One channel as a gesture shows in it: the lids' slow wave, or the size of muscle noise.
struct Trace {
    gesture: Gesture,
    filter: Filter,
    /// `None` at the start of a stretch of signal.
    power: Option<f64>,
    share: f64,
}

impl Trace {
    fn new(gesture: Gesture, rate_hz: f64) -> Self {
        let highest_hz = 0.45 * rate_hz;
        let band = match gesture {
            Gesture::DoubleBlink => Filter::band_pass(2, 1.0, highest_hz.min(10.0), rate_hz),
            Gesture::Clench => Filter::band_pass(4, highest_hz.min(40.0) / 2.0, highest_hz.min(95.0), rate_hz),
        };
        let mains = [50.0, 60.0].into_iter().filter(|&hz| hz < 0.49 * rate_hz);
        let filter = mains.fold(band, |filter, hz| filter.then(Filter::notch(hz, 5.0, rate_hz)));
        Self { gesture, filter, power: None, share: (SMOOTHING_S * rate_hz).recip().min(1.0) }
    }

    fn step(&mut self, sample_uv: f32) -> f64 {
        let power = self.power.get_or_insert_with(|| {
            self.filter.settle(sample_uv.into());
            0.0
        });
        let filtered = self.filter.step(sample_uv.into());
        *power += self.share * (filtered * filtered - *power);
        if self.gesture == Gesture::Clench { power.sqrt() } else { filtered }
    }
}

pub struct Switch {
    setting: Setting,
    trace: Trace,
    step_s: f64,
    now_s: f64,
    /// When the peak under way began.
    rose_s: Option<f64>,
    /// Its height so far, against the threshold.
    height: f64,
    /// The start and height of the peak before, if it was a blink.
    blinked: Option<(f64, f64)>,
    /// Nothing counts before this.
    armed_s: f64,
}

impl Switch {
    pub fn new(setting: Setting, rate_hz: f64) -> Self {
        let (trace, step_s) = (Trace::new(setting.gesture, rate_hz), rate_hz.recip());
        Self { setting, trace, step_s, now_s: 0.0, rose_s: None, height: 0.0, blinked: None, armed_s: CALM_S }
    }

    pub fn setting(&self) -> Setting {
        self.setting
    }

    /// The signal broke off.
    pub fn interrupt(&mut self) {
        (self.trace.power, self.rose_s, self.blinked, self.armed_s) = (None, None, None, self.now_s + CALM_S);
    }

    /// Takes the next sample of its channel, and says whether that trips it.
    pub fn step(&mut self, sample_uv: f32) -> bool {
        self.now_s += self.step_s;
        if !sample_uv.is_finite() {
            self.interrupt();
            return false;
        }
        let (level, now_s) = (self.trace.step(sample_uv) / self.setting.threshold_uv, self.now_s);
        if now_s < self.armed_s {
            self.armed_s = if level >= 1.0 { now_s + CALM_S } else { self.armed_s };
            return false;
        }
        self.height = if self.rose_s.is_some() { self.height.max(level) } else { level };
        let trips = match (self.setting.gesture, self.rose_s) {
            (_, None) => {
                self.rose_s = (level >= 1.0).then_some(now_s);
                false
            }
            (Gesture::Clench, Some(rose_s)) => {
                self.rose_s = self.rose_s.filter(|_| level >= 1.0);
                now_s - rose_s >= CLENCH_S
            }
            (Gesture::DoubleBlink, Some(_)) if level > RELEASE => false,
            (Gesture::DoubleBlink, Some(rose_s)) => {
                let blink = Some((rose_s, self.height)).filter(|_| now_s - rose_s <= LONGEST_BLINK_S);
                self.rose_s = None;
                blink.zip(std::mem::replace(&mut self.blinked, blink)).is_some_and(|(second, first)| {
                    (BLINK_GAP_S.0..=BLINK_GAP_S.1).contains(&(second.0 - first.0)) && second.1 >= ALIKE * first.1
                })
            }
        };
        if trips {
            (self.rose_s, self.blinked, self.armed_s) = (None, None, now_s + CALM_S);
        }
        trips
    }
}
