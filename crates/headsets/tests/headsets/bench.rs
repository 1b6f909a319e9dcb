//! A connection against a clock that the test turns.

use attune_headsets::{Connection, Event, Headset, Port, Recorder};
use attune_signal::Recording;
use attune_store::headsets::Wiring;

use crate::wire::Model;

pub const BANNER: &str = "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nFirmware: v3.1.2\n$$$";
pub const DAISY_BANNER: &str = "OpenBCI V3 8-16 channel\nOn Daisy ADS1299 Device ID: 0x3E\nFirmware: v3.1.2\n$$$";
pub const TICK_S: f64 = 0.02;

pub struct Bench {
    pub connection: Connection,
    pub now_s: f64,
    pub events: Vec<Event>,
}

impl Bench {
    pub fn opened(name: &str, wiring: Option<Wiring>, ports: &[Port]) -> Self {
        Self::of(Connection::connect(Headset::named(name).unwrap(), wiring, 0.0), ports)
    }

    pub fn of(mut connection: Connection, ports: &[Port]) -> Self {
        assert_eq!(connection.take_events(), [Event::OpenLink]);
        connection.link_opened(0.0, ports);
        Self { connection, now_s: 0.0, events: Vec::new() }
    }

    pub fn ports(model: Model) -> Vec<Port> {
        model.lines(0.01).iter().map(|line| line.port).collect()
    }

    /// With the handshake done.
    pub fn started(model: Model) -> Self {
        let mut bench = Self::opened(model.headset().name, None, &Self::ports(model));
        bench.shake_hands(model);
        bench
    }

    pub fn shake_hands(&mut self, model: Model) {
        self.wait(2.0);
        if let Model::Cyton | Model::Daisy = model {
            self.say(if model == Model::Daisy { DAISY_BANNER } else { BANNER });
            self.say("updating channel settings to default$$$");
            self.wait(0.3);
        }
    }

    pub fn wait(&mut self, duration_s: f64) {
        for _ in 0..(duration_s / TICK_S).round() as usize {
            self.now_s += TICK_S;
            self.connection.tick(self.now_s);
        }
    }

    pub fn say(&mut self, text: &str) {
        self.connection.receive(self.now_s, Port::Serial, text.as_bytes());
    }

    pub fn stream(&mut self, model: Model, duration_s: f64) {
        let start_s = self.now_s;
        for line in model.lines(duration_s) {
            self.now_s = start_s + line.unix_s;
            self.connection.receive(self.now_s, line.port, &line.bytes);
            self.connection.tick(self.now_s);
        }
    }

    /// The events since the last call.
    pub fn news(&mut self) -> Vec<Event> {
        let news = self.connection.take_events();
        self.events.extend(news.clone());
        news
    }

    /// The commands since the last look, with spaces between and without a Muse's framing.
    pub fn commands(&mut self) -> String {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).replace(char::is_control, "");
        let commands = self
            .news()
            .into_iter()
            .filter_map(|event| if let Event::Write(bytes) = event { Some(text(&bytes)) } else { None });
        commands.collect::<Vec<_>>().join(" ")
    }

    pub fn recording(&mut self) -> Recording {
        self.news();
        let mut recorder = Recorder::new(self.connection.rate_hz(), self.connection.channels().to_vec());
        for event in &self.events {
            match event {
                Event::Chunk(chunk) => recorder.push(chunk),
                Event::Marker(marker) => recorder.mark(marker.clone()),
                _ => {}
            }
        }
        recorder.take()
    }
}
