//! One channel as a gesture shows in it: the lids' slow wave, or the size of muscle noise.

use super::Gesture;
use crate::filter::Filter;

const SMOOTHING_S: f64 = 0.1;

pub struct Trace {
    gesture: Gesture,
    filter: Filter,
    /// `None` at the start of a stretch of signal.
    power: Option<f64>,
    share: f64,
}

impl Trace {
    pub fn new(gesture: Gesture, rate_hz: f64) -> Self {
        let highest_hz = 0.45 * rate_hz;
        let band = match gesture {
            Gesture::DoubleBlink => Filter::band_pass(2, 1.0, highest_hz.min(10.0), rate_hz),
            // A steeper lower edge would rebound as high as a lid that rises.
            Gesture::LongBlink => {
                Filter::band_pass(1, 0.3, 14.0, rate_hz).then(Filter::band_pass(1, 0.01, 14.0, rate_hz))
            }
            Gesture::Clench => Filter::band_pass(4, highest_hz.min(40.0) / 2.0, highest_hz.min(95.0), rate_hz),
        };
        let filter = [50.0, 60.0].into_iter().fold(band, |filter, hz| filter.then(Filter::notch(hz, 5.0, rate_hz)));
        Self { gesture, filter, power: None, share: (SMOOTHING_S * rate_hz).recip().min(1.0) }
    }

    pub fn interrupt(&mut self) {
        self.power = None;
    }

    pub fn step(&mut self, sample_uv: f32) -> f64 {
        let power = self.power.get_or_insert_with(|| {
            self.filter.settle(sample_uv.into());
            0.0
        });
        let filtered = self.filter.step(sample_uv.into());
        *power += self.share * (filtered * filtered - *power);
        if self.gesture == Gesture::Clench { power.sqrt() } else { filtered }
    }
}
