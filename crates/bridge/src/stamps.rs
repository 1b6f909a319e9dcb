//! LSL has no counter, so lost samples show only in the time stamps.

/// Stamps that have been even for this long are those of sampling, and any jump in them is a loss.
const EVEN_S: f64 = 2.0;
/// Other stamps may scatter by up to this.
const PAUSE_S: f64 = 0.5;

pub struct Counter {
    rate_hz: f64,
    /// The last sample's position and stamp.
    last: Option<(u64, f64)>,
    even_s: f64,
}

impl Counter {
    pub fn new(rate_hz: f64) -> Self {
        Self { rate_hz, last: None, even_s: 0.0 }
    }

    /// Of the next sample, counting those that were lost.
    pub fn position(&mut self, stamp_s: f64) -> u64 {
        let position = self.last.map_or(0, |(position, last_s)| {
            let (step_s, steps) = (stamp_s - last_s, ((stamp_s - last_s) * self.rate_hz).round());
            let is_loss = steps > 1.0 && (self.even_s >= EVEN_S || step_s > PAUSE_S);
            self.even_s = if steps == 1.0 { self.even_s + step_s } else { 0.0 };
            position.saturating_add(if is_loss { steps as u64 } else { 1 })
        });
        self.last = Some((position, stamp_s));
        position
    }
}

#[cfg(test)]
mod tests {
    use super::Counter;

    fn last_position(stamps_s: impl Iterator<Item = f64>) -> Option<u64> {
        let mut counter = Counter::new(100.0);
        stamps_s.map(|stamp_s| counter.position(stamp_s)).fold(None, |_, position| Some(position))
    }

    #[test]
    fn a_jump_in_even_stamps_is_a_loss_and_a_burst_is_not() {
        assert_eq!(last_position((0..300).chain(303..=400).map(|at| f64::from(at) / 100.0)), Some(400));
        let in_bursts = |at: u32| f64::from(at - at % 20) / 100.0;
        assert_eq!(last_position((0..=419).map(in_bursts)), Some(419));
        assert_eq!(last_position((0..100).chain(200..=219).map(in_bursts)), Some(219 + 19));
    }
}
