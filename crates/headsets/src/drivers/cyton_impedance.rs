//! Measures a Cyton's electrodes one at a time, since their test currents would share the reference.

use std::f64::consts::PI;
use std::ops::Range;

use super::script::Script;
use crate::Report;

const CHANNEL_KEYS: &[u8; 16] = b"12345678QWERTYUI";
/// The test current is a square wave of 6 nA, whose tone reaches the page at 1.178 times that.
const CURRENT_A: f64 = 6e-9 * 1.178;
const SERIES_OHMS: f64 = 2200.0;
/// Of the 31.2 Hz tone, from one frame to the next.
const RADIANS_PER_FRAME: f64 = 2.0 * PI * 31.2 / 250.0;
/// The frame counters that are measured: whole cycles, after the input has settled.
const MEASURED: Range<u8> = 56..248;
/// For about this long after a write, the dongle may wipe the next.
pub(crate) const COMMAND_S: f64 = 0.1;
const PATIENCE_S: f64 = 3.0;

pub(crate) struct Sweep {
    has_daisy: bool,
    needs_slow_commands: bool,
    script: Script,
    /// Those still to measure, the one under way last.
    inputs: Vec<usize>,
    deadline_s: Option<f64>,
    /// Frame counter and µV; none until this channel's own stream has begun.
    heard: Option<Vec<(u8, f64)>>,
    is_complete: bool,
}

impl Sweep {
    pub fn new(inputs: &[usize], has_daisy: bool, needs_slow_commands: bool) -> Self {
        let script = Script::default();
        let mut sweep = Self {
            has_daisy,
            needs_slow_commands,
            script,
            inputs: inputs.iter().rev().copied().collect(),
            deadline_s: None,
            heard: None,
            is_complete: false,
        };
        sweep.move_current(None);
        sweep
    }

    pub fn hear(&mut self, counter: u8, values_uv: &[f32]) {
        let Some(&channel) = self.inputs.last().filter(|_| self.script.is_sent() && !self.is_complete) else { return };
        let is_own_frame = !self.has_daisy || counter.is_multiple_of(2) == (channel >= 8);
        match &mut self.heard {
            None if counter < MEASURED.start => self.heard = Some(Vec::new()),
            Some(_) if counter >= MEASURED.end => self.is_complete = true,
            Some(heard) if MEASURED.contains(&counter) && is_own_frame => {
                heard.push((counter, values_uv[channel % 8].into()));
            }
            _ => {}
        }
    }

    /// Whether the sweep is over and the board has been told to stream again.
    pub fn tick(&mut self, now_s: f64, out: &mut Vec<Report>) -> bool {
        self.script.tick(now_s, out);
        if !self.script.is_sent() {
            return false;
        }
        let Some(&channel) = self.inputs.last() else { return true };
        if self.is_complete || now_s > *self.deadline_s.get_or_insert(now_s + PATIENCE_S) {
            if let Some(heard) = self.heard.take().filter(|heard| heard.len() >= MEASURED.len() / 4) {
                out.push(Report::Impedance { channel, ohms: self.ohms(&heard) as f32 });
            }
            self.inputs.pop();
            (self.deadline_s, self.is_complete) = (None, false);
            self.move_current(Some(channel));
        }
        false
    }

    /// Commands can cost frames while the board streams, so it is stopped for them.
    fn move_current(&mut self, from: Option<usize>) {
        self.script.then(b"s", COMMAND_S);
        let to = self.inputs.last().copied();
        for (channel, switch) in [(from, b'0'), (to, b'1')] {
            let Some(channel) = channel else { continue };
            // By default the electrodes are on the N inputs.
            let command = [b'z', CHANNEL_KEYS[channel], b'0', switch, b'Z'];
            if self.needs_slow_commands {
                for byte in command {
                    self.script.then([byte], COMMAND_S);
                }
            } else {
                self.script.then(command, COMMAND_S);
            }
        }
        self.script.then(b"b", COMMAND_S);
    }

    fn ohms(&self, heard: &[(u8, f64)]) -> f64 {
        let n = heard.len() as f64;
        let mean_uv = heard.iter().map(|(_, value)| value).sum::<f64>() / n;
        let along = |wave: fn(f64) -> f64| -> f64 {
            heard.iter().map(|&(counter, value)| (value - mean_uv) * wave(RADIANS_PER_FRAME * f64::from(counter))).sum()
        };
        // With a Daisy each value is the mean of two conversions, which weakens the tone.
        let gain = if self.has_daisy { (RADIANS_PER_FRAME / 2.0).cos() } else { 1.0 };
        let peak_v = 2.0 * along(f64::cos).hypot(along(f64::sin)) / n / gain * 1e-6;
        (peak_v / CURRENT_A - SERIES_OHMS).max(0.0)
    }
}
