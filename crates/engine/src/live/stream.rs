//! The live signal, as trials.

use attune_calibrate::Setup;
use attune_messages::live::{Shown, Spoiled};
use attune_signal::cutter::{Cut, TrialCutter};
use attune_signal::{Artefact, ArtefactScreen, Trial};
use ndarray::{ArrayView2, Axis};

use crate::{Result, trials};

/// Longer than any run of flashes that is decoded at once.
const KEPT_S: f64 = 60.0;
/// Overlapping spans, so that a few seconds at rest outweigh what a decoder remembers of another day.
const RECENTRE_WINDOWS: usize = 24;
/// Spans from before the first trial, which give the artefact screen something to hold that trial against.
const PRIMING_WINDOWS: usize = 5;
/// The filters ring for about this long after the stream starts.
const RINGING_S: f64 = 1.0;

pub struct Stream {
    cutter: TrialCutter,
    screen: ArtefactScreen,
    is_primed: bool,
    rows: Vec<usize>,
    start_s: f64,
    trial_s: f64,
}

impl Stream {
    /// A stream of `channels` whose first sample is at `start_s`. They must include those of the setup.
    pub fn new(setup: &Setup, channels: &[String], rate_hz: f64, start_s: f64) -> Result<Self> {
        let rows: Vec<usize> = trials::own_rows(setup, "this headset", channels)?.into_iter().flatten().collect();
        let cutter = TrialCutter::new(setup.task, rate_hz, rows.len());
        let screen = ArtefactScreen::new(setup.task);
        Ok(Self { cutter, screen, is_primed: false, rows, start_s, trial_s: setup.trial_s })
    }

    pub fn push(&mut self, samples_uv: ArrayView2<f32>) {
        if self.rows.iter().any(|&row| row >= samples_uv.nrows()) {
            return self.push_gap(samples_uv.ncols());
        }
        self.cutter.forget_before(self.cutter.received_s() - KEPT_S);
        self.cutter.push(samples_uv.select(Axis(0), &self.rows).view());
    }

    pub fn push_gap(&mut self, len: usize) {
        self.cutter.push_gap(len);
    }

    /// Signal that has not arrived counts as lost.
    pub fn trial(&mut self, shown: &Shown) -> std::result::Result<Trial, Spoiled> {
        if !std::mem::replace(&mut self.is_primed, true) {
            self.prime(shown.onset_s - self.start_s);
        }
        let Cut::Ready(trial) = self.cutter.cut(shown.onset_s - self.start_s, self.trial_s) else {
            return Err(Spoiled::Gap);
        };
        match self.screen.judge(&trial) {
            Some(Artefact::Flat) => Err(Spoiled::Flat),
            Some(Artefact::Burst) => Err(Spoiled::Movement),
            None if !shown.on_time => Err(Spoiled::DroppedFrames),
            None => Ok(Trial { onset_s: shown.onset_s, ..trial }),
        }
    }

    /// The usable trials among some spread evenly over a span.
    pub fn windows(&mut self, from_s: f64, to_s: f64) -> Vec<Trial> {
        let step_s = (to_s - from_s - self.trial_s).max(0.0) / RECENTRE_WINDOWS as f64;
        (0..RECENTRE_WINDOWS).filter_map(|index| self.trial(&Shown::at(from_s + index as f64 * step_s)).ok()).collect()
    }

    fn prime(&mut self, until_s: f64) {
        let room_s = until_s - self.trial_s - RINGING_S;
        for index in (0..PRIMING_WINDOWS).take_while(|_| room_s >= 0.0) {
            let onset_s = RINGING_S + room_s * index as f64 / PRIMING_WINDOWS as f64;
            if let Cut::Ready(window) = self.cutter.cut(onset_s, self.trial_s) {
                self.screen.judge(&window);
            }
        }
    }
}
