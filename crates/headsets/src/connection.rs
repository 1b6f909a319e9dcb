//! Keeps a source streaming: handshake, watchdog and reconnection around one [`Timeline`].

use attune_signal::{Marker, montage};
use attune_store::headsets::Wiring;

use crate::drivers::relayed::{Description, Frame, Relayed};
use crate::{Chunk, Driver, Failure, Headset, Packet, Port, Report, Timeline};

/// Silence after which the user is told, and after which the link is opened anew.
const STALLED_S: f64 = 1.5;
const DEAD_S: f64 = 5.0;
/// For opening the link, and again for the handshake.
const CONNECTING_S: f64 = 15.0;
const FIRST_RETRY_S: f64 = 0.5;
const LONGEST_RETRY_S: f64 = 8.0;
/// A first Bluetooth connection often fails for no lasting reason.
const FIRST_TRIES: u32 = 3;
const RELAY_ADVICE: &str = "Check that the program which sends the LSL stream is still recording.";
const NO_EXTRA_ELECTRODE: &str = "This headset sends nothing from its extra electrode, so Attune goes on without it.";
/// A longer outage ends the stream, since its gap would take up memory like signal.
const GIVE_UP_MINUTES: u32 = 10;
/// A longer pause between ticks was the host's own, and says nothing about the headset.
const LONGEST_TICK_S: f64 = 0.5;
/// The loss rate is that of about this much recent signal.
const LOSS_MEMORY_S: f64 = 10.0;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Idle,
    Connecting,
    Streaming,
    MeasuringImpedance,
    /// Connected, but nothing arrives.
    Stalled,
    Reconnecting {
        attempt: u32,
    },
    /// A played file is over.
    Ended,
    Failed(Failure),
}

/// What the host is to do or pass on, in order.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    /// Answer with [`Connection::link_opened`] or [`Connection::link_failed`].
    OpenLink,
    Write(Vec<u8>),
    /// Once the writes before it are done.
    CloseLink,
    Chunk(Chunk),
    Marker(Marker),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Vitals {
    pub battery_percent: Option<f32>,
    pub firmware: Option<String>,
    /// The share of recent samples that was lost.
    pub loss: f64,
    /// By channel.
    pub impedances_ohms: Vec<Option<f32>>,
    /// Sentences on what is not as the user expects.
    pub notes: Vec<String>,
}

/// How the first connection went.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Handshake {
    pub failed_tries: u32,
    /// Until the first sample.
    pub duration_s: f64,
}

pub struct Connection {
    headset: Option<&'static Headset>,
    is_relayed: bool,
    /// What the bridge passes on, once that is known.
    stream: Option<Description>,
    ports: Vec<Port>,
    keeps_link_busy: bool,
    wiring: Option<Wiring>,
    extra_electrode: Option<String>,
    driver: Option<Box<dyn Driver>>,
    /// The driver's channels, and which of them are in use.
    inputs: Vec<String>,
    used: Vec<usize>,
    channels: Vec<String>,
    rate_hz: f64,
    timeline: Timeline,
    state: State,
    vitals: Vitals,
    events: Vec<Event>,
    ticked_s: f64,
    /// Time without samples, or in the present step of connecting.
    waited_s: f64,
    /// When it came, whatever its stamp says.
    last_packet_s: Option<f64>,
    retry_at_s: Option<f64>,
    /// The next gap is the pause for measuring impedance, and not the link's fault.
    paused_on_purpose: bool,
    reference_ohms: Option<f32>,
    started_s: f64,
    handshake: Handshake,
}

impl Connection {
    /// With no `wiring`, every input is used under its default name.
    pub fn connect(headset: &'static Headset, wiring: Option<Wiring>, now_s: f64) -> Self {
        Self { headset: Some(headset), wiring, events: vec![Event::OpenLink], ..Self::new(headset.rate_hz, now_s) }
    }

    /// For a stream that the bridge passes on. Its link needs no [`Self::link_opened`].
    pub fn relayed(now_s: f64) -> Self {
        Self { is_relayed: true, events: vec![Event::OpenLink], ..Self::new(1.0, now_s) }
    }

    /// For a source that needs no link.
    pub fn local(driver: Box<dyn Driver>, rate_hz: f64, now_s: f64) -> Self {
        let mut connection = Self::new(rate_hz, now_s);
        connection.adopt(driver, now_s);
        connection
    }

    fn new(rate_hz: f64, now_s: f64) -> Self {
        Self {
            headset: None,
            is_relayed: false,
            stream: None,
            ports: Vec::new(),
            keeps_link_busy: false,
            wiring: None,
            extra_electrode: None,
            driver: None,
            inputs: Vec::new(),
            used: Vec::new(),
            channels: Vec::new(),
            rate_hz,
            timeline: Timeline::new(0, rate_hz),
            state: State::Connecting,
            vitals: Vitals::default(),
            events: Vec::new(),
            ticked_s: now_s,
            waited_s: 0.0,
            last_packet_s: None,
            retry_at_s: None,
            paused_on_purpose: false,
            reference_ohms: None,
            started_s: now_s,
            handshake: Handshake::default(),
        }
    }

    /// The place of one more electrode, for a headset that [takes one](Headset::takes_extra_electrode).
    pub fn with_extra_electrode(self, place: Option<String>) -> Self {
        Self { extra_electrode: place, ..self }
    }

    /// Where a Bluetooth serial port stalls unless it is written to, as on Android.
    pub fn keeping_link_busy(self, is_needed: bool) -> Self {
        Self { keeps_link_busy: is_needed, ..self }
    }

    pub fn stream(&self) -> Option<&Description> {
        self.stream.as_ref()
    }

    /// Whether it is a stream from the bridge with no channel whose place is known, and the user has yet to say.
    pub fn lacks_places(&self) -> bool {
        self.is_relayed && self.wiring.is_none() && self.channels.iter().all(|name| montage::position(name).is_none())
    }

    /// Names and drops the channels of a stream from the bridge. What follows is a new signal, from time 0.
    pub fn rewire(&mut self, wiring: Wiring) {
        if self.is_relayed && wiring.iter().take(self.inputs.len()).any(Option::is_some) {
            self.wiring = Some(wiring);
            self.wire();
        }
    }

    pub fn handshake(&self) -> Handshake {
        self.handshake
    }

    /// The impedance of the reference, on a headset that has measured it.
    pub fn reference_ohms(&self) -> Option<f32> {
        self.reference_ohms
    }

    /// As identified once connected, which may not be the one asked for.
    pub fn headset(&self) -> Option<&'static Headset> {
        self.headset
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn vitals(&self) -> &Vitals {
        &self.vitals
    }

    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    pub fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    /// The rate by the host's clock.
    pub fn measured_rate_hz(&self) -> f64 {
        self.rate_hz * self.timeline.clock().rate_ratio()
    }

    /// Where in the stream something that happened at `host_s` belongs, given the link's constant delay.
    pub fn stream_s(&self, host_s: f64, link_delay_s: f64) -> Option<f64> {
        self.timeline.clock().stream_s(host_s + link_delay_s)
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// `ports` are those that could be subscribed to or read.
    pub fn link_opened(&mut self, now_s: f64, ports: &[Port]) {
        let Some(headset) = self.headset.filter(|_| self.is_running()) else { return };
        let headset = self.headset.insert(headset.identify(ports));
        let takes_extra = headset.family().any(Headset::takes_extra_electrode);
        let driver = match headset.driver(ports, self.extra_electrode.as_deref()) {
            Ok(driver) => driver,
            Err(problem) => return self.link_failed(now_s, problem),
        };
        self.ports = ports.to_vec();
        if takes_extra && self.extra_electrode.as_ref().is_some_and(|place| !driver.channels().contains(place)) {
            return self.go_on_without_extra_electrode(now_s);
        }
        self.adopt(driver, now_s);
    }

    /// The link did not open, or broke. That is final only if it never carried a sample.
    pub fn link_failed(&mut self, now_s: f64, problem: Failure) {
        if !self.is_running() || self.retry_at_s.is_some() {
            return;
        }
        self.close();
        if self.last_packet_s.is_none() {
            self.handshake.failed_tries += 1;
            let may_pass =
                matches!(problem, Failure::Unreachable(_)) && self.headset.is_some_and(|it| it.gatt().is_some());
            match may_pass && self.handshake.failed_tries < FIRST_TRIES {
                true => self.retry_at_s = Some(now_s + FIRST_RETRY_S),
                false => self.state = State::Failed(problem),
            }
            return;
        }
        let failures = if let State::Reconnecting { attempt } = self.state { attempt } else { 0 };
        self.state = State::Reconnecting { attempt: failures + 1 };
        self.retry_at_s = Some(now_s + (FIRST_RETRY_S * f64::from(failures).exp2()).min(LONGEST_RETRY_S));
    }

    /// While reconnecting: gives up the present try, and makes the next at once.
    pub fn retry(&mut self, now_s: f64) {
        if matches!(self.state, State::Reconnecting { .. }) {
            self.close();
            self.retry_at_s = Some(now_s);
        }
    }

    pub fn receive(&mut self, now_s: f64, port: Port, bytes: &[u8]) {
        if self.is_relayed && self.driver.is_none() && self.is_running() {
            return self.begin_relay(now_s, bytes);
        }
        self.drive(now_s, |driver, out| driver.receive(now_s, port, bytes, out));
    }

    pub fn tick(&mut self, now_s: f64) {
        self.waited_s += (now_s - self.ticked_s).clamp(0.0, LONGEST_TICK_S);
        self.ticked_s = now_s;
        self.drive(now_s, |driver, out| driver.tick(now_s, out));
        let Some(advice) = self.link_advice().filter(|_| self.is_running()) else { return };
        if let Some(retry_at_s) = self.retry_at_s {
            if now_s >= retry_at_s {
                (self.retry_at_s, self.waited_s) = (None, 0.0);
                self.events.push(Event::OpenLink);
            }
            return;
        }
        let patience_s = if matches!(self.state, State::Streaming | State::Stalled) { DEAD_S } else { CONNECTING_S };
        if self.waited_s > patience_s {
            self.link_failed(now_s, Failure::Silent(advice));
        } else if self.waited_s > STALLED_S && self.state == State::Streaming {
            self.state = State::Stalled;
        }
    }

    pub fn measure_impedance(&mut self, now_s: f64) {
        if self.state == State::Streaming {
            self.state = State::MeasuringImpedance;
            self.vitals.impedances_ohms.fill(None);
            self.reference_ohms = None;
            self.drive(now_s, |driver, out| driver.measure_impedance(now_s, out));
        }
    }

    pub fn stop(&mut self) {
        self.finish(State::Idle);
    }

    fn is_running(&self) -> bool {
        !matches!(self.state, State::Idle | State::Ended | State::Failed(_))
    }

    /// What to check if the link stays silent. `None` if there is no link.
    fn link_advice(&self) -> Option<&'static str> {
        self.headset.map(|headset| headset.preparation).or(self.is_relayed.then_some(RELAY_ADVICE))
    }

    /// A signal that has had the channel keeps it, so then the link is opened anew.
    fn go_on_without_extra_electrode(&mut self, now_s: f64) {
        if self.last_packet_s.is_some() {
            return self.link_failed(now_s, Failure::NoEeg);
        }
        (self.extra_electrode, self.vitals.notes) = (None, vec![NO_EXTRA_ELECTRODE.to_owned()]);
        self.link_opened(now_s, &self.ports.clone());
    }

    fn begin_relay(&mut self, now_s: f64, bytes: &[u8]) {
        match Frame::from_bytes(bytes) {
            // Another stream could be somebody else's head.
            Some(Frame::Begin(stream)) if self.last_packet_s.is_some() && Some(&stream) != self.stream.as_ref() => {
                self.vitals.notes = vec![format!(
                    "The bridge now offers another stream, {stream}. To use it, disconnect and connect again."
                )];
                self.link_failed(now_s, Failure::NoEeg);
            }
            Some(Frame::Begin(stream)) if stream.is_usable() => {
                let driver = Relayed::new(stream.channels.clone());
                self.vitals.notes.clear();
                (self.rate_hz, self.stream) = (stream.rate_hz, Some(stream));
                self.adopt(Box::new(driver), now_s);
            }
            Some(Frame::Refusal(reason)) => self.link_failed(now_s, Failure::Refused(reason)),
            _ => self.link_failed(now_s, Failure::NoBridge),
        }
    }

    fn adopt(&mut self, mut driver: Box<dyn Driver>, now_s: f64) {
        let inputs = driver.channels();
        if self.last_packet_s.is_none() {
            self.inputs = inputs;
            self.wire();
        } else if inputs != self.inputs {
            return self.link_failed(now_s, Failure::NoEeg);
        }
        if self.used.is_empty() {
            return self.link_failed(now_s, Failure::NoWires);
        }
        driver.use_only(&self.used);
        if self.keeps_link_busy {
            driver.keep_link_busy();
        }
        (self.driver, self.waited_s) = (Some(driver), 0.0);
        self.drive(now_s, |driver, out| driver.start(now_s, out));
    }

    fn wire(&mut self) {
        let wiring = self.wiring.clone().unwrap_or_else(|| self.inputs.iter().cloned().map(Some).collect());
        let wired = wiring.into_iter().take(self.inputs.len()).enumerate();
        (self.used, self.channels) = wired.filter_map(|(input, place)| Some((input, place?))).unzip();
        self.timeline = Timeline::new(self.used.len(), self.rate_hz);
        self.vitals.impedances_ohms = vec![None; self.used.len()];
    }

    fn drive(&mut self, now_s: f64, step: impl FnOnce(&mut dyn Driver, &mut Vec<Report>)) {
        let is_gone = self.last_packet_s.is_some_and(|last_s| now_s - last_s > f64::from(GIVE_UP_MINUTES * 60));
        if is_gone {
            return self.finish(State::Failed(Failure::GoneTooLong(GIVE_UP_MINUTES)));
        }
        let mut reports = Vec::new();
        if let Some(driver) = &mut self.driver {
            step(driver.as_mut(), &mut reports);
        }
        for report in reports {
            match report {
                Report::Ended => return self.finish(State::Ended),
                Report::Failed(problem) => return self.link_failed(now_s, problem),
                Report::ExtraElectrodeSilent => return self.go_on_without_extra_electrode(now_s),
                report => self.note(now_s, report),
            }
        }
        self.pass_on_chunks();
    }

    fn note(&mut self, now_s: f64, report: Report) {
        match report {
            Report::Send(bytes) => self.events.push(Event::Write(bytes)),
            Report::Packet(packet) => {
                let samples = packet.samples_uv.chunks_exact(self.inputs.len());
                let samples_uv = samples.flat_map(|sample| self.used.iter().map(|&input| sample[input])).collect();
                self.timeline.push(Packet { samples_uv, ..packet });
                if self.last_packet_s.is_none() {
                    self.handshake.duration_s = now_s - self.started_s;
                }
                (self.last_packet_s, self.waited_s) = (Some(now_s), 0.0);
                if self.driver.is_some() && self.state != State::MeasuringImpedance {
                    self.state = State::Streaming;
                }
            }
            Report::CounterRestarted => self.timeline.restart(),
            Report::BatteryPercent(percent) => self.vitals.battery_percent = Some(percent.clamp(0.0, 100.0)),
            Report::Firmware(version) => self.vitals.firmware = Some(version),
            Report::Impedance { channel, ohms } => {
                self.waited_s = 0.0;
                if let Some(index) = self.used.iter().position(|&input| input == channel) {
                    self.vitals.impedances_ohms[index] = Some(ohms);
                }
            }
            Report::ImpedanceDone => {
                (self.state, self.waited_s, self.paused_on_purpose) = (State::Streaming, 0.0, true)
            }
            Report::Marker(marker) => self.events.push(Event::Marker(marker)),
            Report::ReferenceImpedance { ohms } => self.reference_ohms = Some(ohms),
            Report::Stamped { host_s, label } => {
                let onset_s = self.stream_s(host_s, 0.0);
                self.events.extend(onset_s.map(|onset_s| Event::Marker(Marker::new(onset_s, 0.0, label))));
            }
            Report::Notes(notes) => self.vitals.notes = notes,
            Report::Ended | Report::Failed(_) | Report::ExtraElectrodeSilent => {}
        }
    }

    fn pass_on_chunks(&mut self) {
        for chunk in self.timeline.take_chunks() {
            let is_gap = matches!(chunk, Chunk::Gap { .. });
            if !(is_gap && std::mem::take(&mut self.paused_on_purpose)) {
                let lost = f64::from(u8::from(is_gap));
                let kept = (-(chunk.n_samples() as f64) / (LOSS_MEMORY_S * self.rate_hz)).exp();
                self.vitals.loss = lost + kept * (self.vitals.loss - lost);
            }
            self.events.push(Event::Chunk(chunk));
        }
    }

    fn close(&mut self) {
        let mut reports = Vec::new();
        if let Some(mut driver) = self.driver.take() {
            driver.stop(&mut reports);
        }
        reports.into_iter().for_each(|report| self.note(self.last_packet_s.unwrap_or(self.ticked_s), report));
        self.timeline.restart();
        self.pass_on_chunks();
        self.events.extend(self.link_advice().map(|_| Event::CloseLink));
    }

    fn finish(&mut self, state: State) {
        if self.is_running() {
            self.close();
            self.state = state;
        }
    }
}
