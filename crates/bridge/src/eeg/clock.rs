//! Brings a sender's stamps to the bridge's clock.
//!
//! LSL's time correction compares two LSL clocks, but a sender may stamp as it likes: muse-lsl with Unix time, and
//! OpenViBE from the start of its acquisition.

use attune_headsets::ClockFit;

/// When a sample says that it was taken, and when it came.
#[derive(Clone, Copy, Debug)]
pub struct Stamp {
    pub sender_s: f64,
    /// What LSL adds to the sender's LSL clock to get the bridge's.
    pub correction_s: f64,
    pub arrived_s: f64,
}

/// A stamp that is further than this from its arrival is on another clock.
const FURTHEST_S: f64 = 3.0;
/// A script may send a trial's markers when the trial is over.
const OLDEST_MARKER_S: f64 = 30.0;

#[derive(Clone, Debug)]
pub enum SenderClock {
    Lsl {
        correction_s: f64,
    },
    /// Shifted by the least difference between arrival and stamp, which follows the drift of the two clocks.
    Own(ClockFit),
}

impl SenderClock {
    /// By a stream's first stamp that has not waited in a buffer.
    pub fn of(stamp: Stamp) -> Self {
        let lsl = Self::Lsl { correction_s: stamp.correction_s };
        let mut clock = if lsl.age_s(stamp).abs() < FURTHEST_S { lsl } else { Self::Own(ClockFit::default()) };
        clock.observe(stamp);
        clock
    }

    pub fn observe(&mut self, stamp: Stamp) {
        match self {
            Self::Lsl { correction_s } => *correction_s = stamp.correction_s,
            Self::Own(fit) => fit.observe(stamp.sender_s, stamp.arrived_s),
        }
    }

    pub fn bridge_s(&self, sender_s: f64) -> f64 {
        match self {
            Self::Lsl { correction_s } => sender_s + correction_s,
            Self::Own(fit) => -fit.lateness_s(sender_s, 0.0),
        }
    }

    pub fn age_s(&self, stamp: Stamp) -> f64 {
        stamp.arrived_s - self.bridge_s(stamp.sender_s)
    }

    /// A marker's time on the bridge's clock, if it is stamped by LSL's clock or by this one, the signal's. Sharing the
    /// signal's shift keeps the two together as the sender had them.
    pub fn marker_s(&self, stamp: Stamp) -> Option<f64> {
        let lsl = Self::Lsl { correction_s: stamp.correction_s };
        let fits = |clock: &&Self| (-FURTHEST_S..OLDEST_MARKER_S).contains(&clock.age_s(stamp));
        [&lsl, self].into_iter().find(fits).map(|clock| clock.bridge_s(stamp.sender_s))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNIX_S: f64 = 1.8e9;

    /// After a minute of samples from 500 s on the bridge's clock, which come 20 to 60 ms late.
    fn heard(sender_s: impl Fn(f64) -> f64, correction_s: f64) -> SenderClock {
        let stamp = |step: u32| {
            let taken_s = 500.0 + f64::from(step) / 20.0;
            Stamp { sender_s: sender_s(taken_s), correction_s, arrived_s: taken_s + 0.06 - f64::from(step % 5) / 100.0 }
        };
        let mut clock = SenderClock::of(stamp(0));
        (1..1200).for_each(|step| clock.observe(stamp(step)));
        clock
    }

    #[test]
    fn lsl_stamps_are_corrected_and_others_are_shifted_by_their_least_delay() {
        assert_eq!(heard(|taken_s| taken_s - 70.0, 70.0).bridge_s(490.0), 560.0);
        let senders: [fn(f64) -> f64; 2] = [|taken_s| taken_s + UNIX_S, |taken_s| (taken_s - 499.0) * 1.001];
        for sender_s in senders {
            let found_s = heard(sender_s, 0.0).bridge_s(sender_s(560.0));
            assert!((found_s - 560.02).abs() < 0.001, "{found_s}");
        }
    }

    #[test]
    fn a_marker_may_be_on_either_clock_and_may_come_late() {
        let signal = heard(|taken_s| taken_s + UNIX_S, 0.0);
        let marker_s = |sender_s| signal.marker_s(Stamp { sender_s, correction_s: 0.0, arrived_s: 560.0 });
        assert_eq!(marker_s(550.0), Some(550.0));
        assert_eq!(marker_s(550.0 + UNIX_S), Some(signal.bridge_s(550.0 + UNIX_S)));
        assert_eq!(marker_s(12.0), None);
    }
}
