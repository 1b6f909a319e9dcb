//! Fits a headset's sample count to the host's clock.
//!
//! A link can delay a packet but never hurry it, so the true line lies under all arrival times. The fit is the
//! edge of their lower convex hull that spans the middle of the window. Bursts do not move it, however long.

use std::collections::VecDeque;

/// Only the promptest arrival of each such stretch is kept.
const BIN_S: f64 = 0.5;
const WINDOW_BINS: usize = 240;
/// With this much signal, the measured drift counts as much as the assumed one.
const HALF_TRUST_S: f64 = 3.0;
const LARGEST_DRIFT: f64 = 0.02;
/// Arrivals this far off the line mean that a clock jumped: at once if early, after `STEP_BINS` if late.
const STEP_S: f64 = 0.1;
const STEP_BINS: usize = 10;

#[derive(Clone, Copy, Debug)]
struct Arrival {
    stream_s: f64,
    /// Host time less stream time.
    offset_s: f64,
}

/// Stream time is a sample's index divided by the nominal rate.
#[derive(Clone, Debug, Default)]
pub struct ClockFit {
    arrivals: VecDeque<Arrival>,
    /// A point on the line.
    anchor: Option<Arrival>,
    /// Host seconds gained in each stream second.
    drift: f64,
    assumed_drift: f64,
    lowered_s: f64,
}

impl ClockFit {
    /// The sample at `stream_s` had reached the host by `arrived_s`.
    pub fn observe(&mut self, stream_s: f64, arrived_s: f64) {
        let arrival = Arrival { stream_s, offset_s: arrived_s - stream_s };
        let bin = |arrival: &Arrival| (arrival.stream_s / BIN_S).floor();
        match self.arrivals.back().copied() {
            Some(best) if bin(&best) == bin(&arrival) => {
                if self.height_s(arrival) < self.height_s(best) {
                    self.arrivals.pop_back();
                    self.arrivals.push_back(arrival);
                }
            }
            _ => {
                self.refit();
                self.arrivals.push_back(arrival);
            }
        }
        let height_s = self.height_s(arrival);
        if height_s <= 0.0 {
            self.lowered_s -= height_s;
            self.anchor = Some(arrival);
        }
    }

    /// Forgets where the line lies but not its slope, for a stream that was interrupted.
    pub fn restart(&mut self) {
        *self = Self { drift: self.drift, assumed_drift: self.drift, ..Self::default() };
    }

    /// How much later than it could have the sample at `stream_s` arrived.
    pub fn lateness_s(&self, stream_s: f64, arrived_s: f64) -> f64 {
        self.height_s(Arrival { stream_s, offset_s: arrived_s - stream_s })
    }

    /// The stream time of the sample that would arrive at `host_s` if nothing held it up.
    pub fn stream_s(&self, host_s: f64) -> Option<f64> {
        self.anchor.map(|anchor| anchor.stream_s + (host_s - anchor.stream_s - anchor.offset_s) / (1.0 + self.drift))
    }

    /// The true rate over the nominal one.
    pub fn rate_ratio(&self) -> f64 {
        1.0 / (1.0 + self.drift)
    }

    fn height_s(&self, arrival: Arrival) -> f64 {
        let above =
            |anchor: Arrival| arrival.offset_s - anchor.offset_s - self.drift * (arrival.stream_s - anchor.stream_s);
        self.anchor.map_or(0.0, above)
    }

    fn refit(&mut self) {
        let late_bins = self.arrivals.iter().rev().take_while(|&&arrival| self.height_s(arrival) > STEP_S).count();
        let keep = match std::mem::take(&mut self.lowered_s) {
            lowered_s if lowered_s > STEP_S => 1,
            _ if late_bins >= STEP_BINS => late_bins,
            _ => WINDOW_BINS,
        };
        if keep < self.arrivals.len() {
            self.arrivals.drain(..self.arrivals.len() - keep);
            self.assumed_drift = self.drift;
        }
        let (Some(first), Some(last)) = (self.arrivals.front(), self.arrivals.back()) else { return };
        let span_s = last.stream_s - first.stream_s;
        if let Some(measured) = hull_slope(&self.arrivals, first.stream_s + span_s / 2.0) {
            let trust = span_s.powi(3) / (span_s.powi(3) + HALF_TRUST_S.powi(3));
            let measured = measured.clamp(-LARGEST_DRIFT, LARGEST_DRIFT);
            self.drift = self.assumed_drift + trust * (measured - self.assumed_drift);
        }
        self.anchor = self.arrivals.iter().copied().min_by(|&a, &b| self.height_s(a).total_cmp(&self.height_s(b)));
    }
}

/// The slope of the lower convex hull at `stream_s`.
fn hull_slope(arrivals: &VecDeque<Arrival>, stream_s: f64) -> Option<f64> {
    let slope = |from: Arrival, to: Arrival| (to.offset_s - from.offset_s) / (to.stream_s - from.stream_s);
    let mut hull: Vec<Arrival> = Vec::with_capacity(arrivals.len());
    for &arrival in arrivals {
        while matches!(hull[..], [.., before, last] if slope(before, last) >= slope(before, arrival)) {
            hull.pop();
        }
        hull.push(arrival);
    }
    hull.windows(2).find(|edge| edge[1].stream_s >= stream_s).map(|edge| slope(edge[0], edge[1]))
}
