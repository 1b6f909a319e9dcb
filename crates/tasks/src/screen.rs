//! The screen's rate, and whether it kept time.

use attune_signal::Task;

const COMMON_REFRESH_HZ: [f64; 11] = [30.0, 48.0, 50.0, 60.0, 75.0, 90.0, 100.0, 120.0, 144.0, 165.0, 240.0];
pub const SLOWEST_REFRESH_HZ: f64 = 30.0;
/// Enough for any flicker, so a faster screen may fall to this rate.
const AMPLE_PERIOD_MS: f64 = 1000.0 / 60.0;

/// The screen's rate from the times between frames, of which many may have been dropped.
pub fn refresh_hz(intervals_ms: &[f64]) -> f64 {
    let mut sorted = intervals_ms.to_vec();
    sorted.sort_by(f64::total_cmp);
    let Some(short_ms) = sorted.get(sorted.len() / 5) else { return 60.0 };
    // A mean, since some browsers round their clock to the millisecond.
    let single: Vec<f64> = sorted.iter().copied().filter(|&interval| interval <= 1.4 * short_ms).collect();
    let measured_hz = 1000.0 * single.len() as f64 / single.iter().sum::<f64>().max(1.0);
    COMMON_REFRESH_HZ.into_iter().find(|common| (measured_hz / common - 1.0).abs() < 0.02).unwrap_or(measured_hz)
}

/// The frames during which one thing was on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frames {
    pub onset_ms: f64,
    period_ms: f64,
    last_ms: f64,
    drawn: usize,
    dropped: usize,
    stalled_ms: f64,
    /// From the first frame to the second. A long one means that the first reached the screen late.
    first_interval_ms: f64,
}

impl Frames {
    pub fn starting(onset_ms: f64, refresh_hz: f64) -> Self {
        Self {
            onset_ms,
            period_ms: 1000.0 / refresh_hz,
            last_ms: onset_ms,
            drawn: 1,
            dropped: 0,
            stalled_ms: 0.0,
            first_interval_ms: 0.0,
        }
    }

    pub fn add(&mut self, frame_ms: f64) {
        let interval_ms = frame_ms - self.last_ms;
        if self.drawn == 1 {
            self.first_interval_ms = interval_ms;
        }
        self.dropped += ((interval_ms / self.period_ms).round() as usize).saturating_sub(1);
        let ample_ms = self.period_ms.max(AMPLE_PERIOD_MS);
        if interval_ms > 1.5 * ample_ms {
            self.stalled_ms += interval_ms - ample_ms;
        }
        self.drawn += 1;
        self.last_ms = frame_ms;
    }

    pub fn elapsed_s(&self) -> f64 {
        (self.last_ms - self.onset_ms) / 1000.0
    }

    /// Whether the next frame belongs to whatever follows `duration_s`.
    pub fn cover(&self, duration_s: f64) -> bool {
        self.elapsed_s() + 1.5 * self.period_ms / 1000.0 > duration_s
    }

    pub fn dropped(&self) -> usize {
        self.dropped
    }

    /// Whether the timing was as good as the task's response needs.
    pub fn suit(&self, task: Task) -> bool {
        crate::of(task).keeps_time(self)
    }

    /// The share of the time in which the picture stood still for longer than it would at 60 frames a second.
    pub(crate) fn stalled_share(&self) -> f64 {
        self.stalled_ms / (self.last_ms - self.onset_ms + self.period_ms)
    }

    /// How much later than planned the first frame reached the screen.
    pub(crate) fn late_ms(&self) -> f64 {
        self.first_interval_ms - self.period_ms
    }
}
