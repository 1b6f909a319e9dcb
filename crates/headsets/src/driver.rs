//! What every source of samples has in common: headsets, the simulator and file playback.

use attune_signal::Marker;

use crate::{Failure, Port};

/// One protocol as a state machine. Times are seconds on any steady host clock.
///
/// A driver that was never started only listens, which is how captures are replayed.
pub trait Driver {
    fn channels(&self) -> Vec<String>;

    /// Before the start: only these of its channels have a wire.
    fn use_only(&mut self, _inputs: &[usize]) {}

    /// Before the start: the link stalls unless something is written to it now and then.
    fn keep_link_busy(&mut self) {}

    /// Begins the handshake.
    fn start(&mut self, now_s: f64, out: &mut Vec<Report>);

    /// One notification or serial read.
    fn receive(&mut self, _now_s: f64, _port: Port, _bytes: &[u8], _out: &mut Vec<Report>) {}

    /// Called a few dozen times a second, for waits, time-outs and keep-alives.
    fn tick(&mut self, now_s: f64, out: &mut Vec<Report>);

    /// Tells the device to stop, and gives up the samples still held back.
    fn stop(&mut self, _out: &mut Vec<Report>) {}

    /// Pauses the signal, measures every channel once, reports [`Report::ImpedanceDone`] and resumes.
    fn measure_impedance(&mut self, _now_s: f64, out: &mut Vec<Report>) {
        out.push(Report::ImpedanceDone);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// Bytes for the device.
    Send(Vec<u8>),
    Packet(Packet),
    /// The counter of the next packet has nothing to do with the last one's.
    CounterRestarted,
    BatteryPercent(f32),
    Firmware(String),
    Impedance {
        channel: usize,
        ohms: f32,
    },
    ImpedanceDone,
    /// A marker that came with the signal.
    Marker(Marker),
    /// There is no more signal, as at the end of a file.
    Ended,
    Failed(Failure),
    ReferenceImpedance {
        ohms: f32,
    },
    /// A marker that is known only by its time on the host's clock.
    Stamped {
        host_s: f64,
        label: String,
    },
    /// What the user should know of the signal, in place of any earlier notes.
    Notes(Vec<String>),
    /// The other channels come, but not that of the extra electrode.
    ExtraElectrodeSilent,
}

/// Consecutive samples, and where the device's counter puts them.
#[derive(Clone, Debug, PartialEq)]
pub struct Packet {
    /// The counter at the first sample, in samples.
    pub position: u64,
    /// The counter wraps after this many samples.
    pub period: u64,
    pub arrived_s: f64,
    /// Every channel of the first sample, then of the next. Not a number where a channel was lost alone.
    pub samples_uv: Vec<f32>,
}

impl Packet {
    /// The period of a counter that never wraps.
    pub(crate) const ENDLESS: u64 = 1 << 48;
}
