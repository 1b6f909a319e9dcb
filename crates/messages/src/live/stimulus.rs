//! What the screen shows, and when.

use std::f64::consts::TAU;

use attune_signal::Task;
use attune_signal::random::Random;
use rand::seq::SliceRandom;

use super::{LEFT, REST, RIGHT};

/// The speller's keys, row by row.
pub const KEYS: [&str; 36] = [
    "A", "B", "C", "D", "E", "F", "G", "H", "I", "J", "K", "L", "M", "N", "O", "P", "Q", "R", "S", "T", "U", "V", "W",
    "X", "Y", "Z", "1", "2", "3", "4", "5", ".", "?", "!", SPACE, DELETE,
];
pub const SPACE: &str = "space";
pub const DELETE: &str = "delete";
/// Rows, and columns.
pub const SIDE: usize = 6;
/// A flash lasts this long, and so does the dark after it.
pub const FLASH_S: f64 = 0.1;
/// Rounds of all rows and columns for each key of a calibration.
pub const ROUNDS_PER_CUE: usize = 4;
/// The time before each trial or key, to find the cue and settle.
pub const PREPARE_S: f64 = 1.8;
/// How long a returning user sits still.
pub const RECENTRE_S: f64 = 10.0;

/// Strong responses that keep clear of the alpha rhythm.
const WANTED_HZ: [f64; 3] = [8.57, 12.0, 15.0];
const COMMON_REFRESH_HZ: [f64; 11] = [30.0, 48.0, 50.0, 60.0, 75.0, 90.0, 100.0, 120.0, 144.0, 165.0, 240.0];
pub const SLOWEST_REFRESH_HZ: f64 = 30.0;

/// The time from one cue of a calibration to the next.
pub fn cue_s(task: Task, trial_s: f64) -> f64 {
    let flashing_s = if task == Task::P300 { (ROUNDS_PER_CUE * 2 * SIDE) as f64 * 2.0 * FLASH_S } else { 0.0 };
    PREPARE_S + flashing_s + trial_s
}

pub fn classes(task: Task, refresh_hz: f64) -> Vec<String> {
    match task {
        Task::MotorImagery => vec![LEFT.to_owned(), RIGHT.to_owned()],
        Task::P300 => vec!["nontarget".to_owned(), "target".to_owned()],
        Task::Ssvep => {
            flicker_frequencies_hz(refresh_hz).iter().map(|hz| format!("{hz}Hz")).chain([REST.into()]).collect()
        }
    }
}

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

/// Flickers whose periods are whole numbers of frames, none near another or its second harmonic.
pub fn flicker_frequencies_hz(refresh_hz: f64) -> Vec<f64> {
    let mut chosen: Vec<f64> = Vec::new();
    for wanted_hz in WANTED_HZ {
        let is_clear = |hz: &f64| {
            chosen
                .iter()
                .all(|other| [hz - other, hz - 2.0 * other, 2.0 * hz - other].iter().all(|gap| gap.abs() > 0.7))
        };
        let possible = (2..=100).map(|frames| (100.0 * refresh_hz / f64::from(frames)).round() / 100.0);
        let nearest = possible.filter(is_clear).min_by(|a, b| (a - wanted_hz).abs().total_cmp(&(b - wanted_hz).abs()));
        chosen.extend(nearest);
    }
    chosen.sort_by(f64::total_cmp);
    chosen
}

/// The opacity of white on black that makes the light a cosine. It follows the clock, so a lost frame loses no phase.
pub fn flicker_opacity(frequency_hz: f64, elapsed_s: f64) -> f64 {
    const DISPLAY_GAMMA: f64 = 2.2;
    (0.5 + 0.5 * (TAU * frequency_hz * elapsed_s).cos()).powf(DISPLAY_GAMMA.recip())
}

/// The keys of each flash of one round: every row in random order, and then every column.
pub fn flash_round(random: &mut Random) -> Vec<Vec<usize>> {
    let mut lines = |step: usize, along: usize| {
        let mut lines: Vec<Vec<usize>> =
            (0..SIDE).map(|line| (0..SIDE).map(|place| line * step + place * along).collect()).collect();
        lines.shuffle(random);
        lines
    };
    [lines(SIDE, 1), lines(1, SIDE)].concat()
}

/// The frames during which one thing was on the screen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frames {
    pub onset_ms: f64,
    period_ms: f64,
    last_ms: f64,
    drawn: usize,
    dropped: usize,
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
            first_interval_ms: 0.0,
        }
    }

    pub fn add(&mut self, frame_ms: f64) {
        let interval_ms = frame_ms - self.last_ms;
        if self.drawn == 1 {
            self.first_interval_ms = interval_ms;
        }
        self.dropped += ((interval_ms / self.period_ms).round() as usize).saturating_sub(1);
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
        let late_ms = self.first_interval_ms - self.period_ms;
        match task {
            Task::MotorImagery => late_ms < 300.0,
            Task::P300 => late_ms < 25.0,
            Task::Ssvep => self.dropped * 10 <= self.drawn + self.dropped,
        }
    }
}
