//! Connects a source, and holds the one that is connected.

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::drivers::playback::Playback;
use attune_headsets::drivers::simulated::Simulated;
use attune_headsets::simulator::{CHANNELS, MUSE, RATE_HZ, Simulator, Wearer};
use attune_headsets::{Chunk, Connection, Headset, State, Vitals};
use attune_signal::Marker;
use attune_store::headsets::{Settings, Wiring};
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::published::{Published, Subscription};
use super::recording::Recordings;
use super::runner::{Origin, Runner, now_s};
use super::source::{OpenedRecording, Source};
use crate::platform::browser::{may_be_android, random_seed, recall, remember};
use crate::platform::link::Device;

const SETTINGS_KEY: &str = "attune.headsets";

/// The methods that return state are reactive.
#[derive(Clone, Copy)]
pub struct Receiver {
    published: Published,
    settings: RwSignal<Settings>,
    pub recordings: Recordings,
    /// Kept after it has ended, so that it can start over.
    played: RwSignal<Option<Rc<OpenedRecording>>, LocalStorage>,
    /// Kept after it has ended, for its capture.
    runner: StoredValue<Option<Rc<Runner>>, LocalStorage>,
}

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {
    let recordings = Recordings::new();
    provide_context(Receiver {
        published: Published::new(recordings),
        settings: RwSignal::new(recall(SETTINGS_KEY).unwrap_or_default()),
        recordings,
        played: RwSignal::new_local(None),
        runner: StoredValue::new_local(None),
    });
}

impl Receiver {
    pub fn get() -> Self {
        expect_context()
    }

    pub fn state(self) -> State {
        self.published.state.get()
    }

    /// There from the first sample until the stream ends, through any reconnection.
    pub fn source(self) -> Option<Source> {
        self.published.source.get()
    }

    pub fn vitals(self) -> Vitals {
        self.published.vitals.get()
    }

    pub fn settings(self) -> Settings {
        self.settings.get()
    }

    pub fn change_settings(self, change: impl FnOnce(&mut Settings)) {
        self.settings.update(change);
        remember(SETTINGS_KEY, &*self.settings.read_untracked());
    }

    /// Opens the browser's chooser, so it must follow a click. `any_port` also offers unknown serial ports.
    pub fn connect(self, headset: &'static Headset, any_port: bool) {
        self.disconnect();
        self.change_settings(|settings| settings.last_headset = Some(headset.name.to_owned()));
        spawn_local(async move {
            match Device::choose(headset, any_port).await {
                Ok(device) => {
                    let wiring = headset.free_wiring.then(|| headset.wiring(&self.settings.read_untracked()));
                    let extra = self.settings.read_untracked().extra_electrode.clone();
                    let connection = Connection::connect(headset, wiring, now_s()).with_extra_electrode(extra);
                    self.begin(Runner::new(
                        self.published,
                        connection.keeping_link_busy(may_be_android()),
                        Origin::linked(device),
                    ));
                }
                Err(problem) => self.published.state.set(State::Failed(problem)),
            }
        });
    }

    /// Opens the chooser for a headset that the browser has lost, and goes on with the same stream.
    pub fn choose_again(self) {
        if let Some(runner) = self.runner() {
            spawn_local(runner.choose_again());
        }
    }

    pub fn connect_bridge(self, port: u16) {
        self.begin(Runner::new(self.published, Connection::relayed(now_s()), Origin::linked(Device::Bridge(port))));
    }

    /// Names and drops the channels of a stream from the bridge, which then begins anew.
    pub(super) fn rewire(self, wiring: Wiring) {
        if let Some(runner) = self.runner() {
            runner.rewire(wiring);
        }
    }

    pub fn connect_simulator(self) {
        self.connect_simulated(&Wearer::gifted());
    }

    pub fn connect_simulated(self, person: &Wearer) {
        self.connect_simulated_on(person, (&CHANNELS, RATE_HZ));
    }

    pub fn connect_simulated_muse(self) {
        self.connect_simulated_on(&Wearer::gifted(), MUSE);
    }

    fn connect_simulated_on(self, person: &Wearer, (channels, rate_hz): (&[&str], f64)) {
        let simulator = Rc::new(RefCell::new(Simulator::new(person, channels, rate_hz, random_seed())));
        let connection = Connection::local(Box::new(Simulated::new(simulator.clone(), channels)), rate_hz, now_s());
        self.begin(Runner::new(self.published, connection, Origin::Simulator(simulator)));
    }

    pub fn play(self, opened: Rc<OpenedRecording>) {
        let OpenedRecording { recording, .. } = &*opened;
        let connection = Connection::local(Box::new(Playback::new(recording.clone())), recording.rate_hz, now_s());
        self.begin(Runner::new(self.published, connection, Origin::File(opened.clone())));
        self.played.set(Some(opened));
    }

    /// The recording that is playing, or has played to its end.
    pub fn played(self) -> Option<Rc<OpenedRecording>> {
        self.played.get()
    }

    /// Ends the stream, and any recording of it.
    pub fn disconnect(self) {
        if let Some(runner) = self.runner() {
            runner.stop();
        }
        self.published.state.set(State::Idle);
        self.played.set(None);
    }

    /// `listener` is called as samples arrive, for as long as the subscription is kept.
    pub fn subscribe(self, listener: impl FnMut(&Chunk) + 'static) -> Subscription {
        self.published.audience.get_value().chunks.add(listener)
    }

    pub fn subscribe_to_markers(self, listener: impl FnMut(&Marker) + 'static) -> Subscription {
        self.published.audience.get_value().markers.add(listener)
    }

    pub fn subscribe_to_end(self, listener: impl FnMut(&()) + 'static) -> Subscription {
        self.published.audience.get_value().end.add(listener)
    }

    /// The samples delivered so far, gaps included.
    pub fn received(self) -> usize {
        self.runner().map_or(0, |runner| runner.received())
    }

    pub fn received_s(self) -> f64 {
        self.runner().map_or(0.0, |runner| runner.received() as f64 / runner.connection().rate_hz())
    }

    /// Where in the stream something belongs that happened at `host_ms`, on the clock of frames and input events.
    pub fn stream_s(self, host_ms: f64) -> Option<f64> {
        let runner = self.runner()?;
        let connection = runner.connection();
        let delay_ms =
            connection.headset().map_or(0.0, |headset| headset.link_delay_ms(&self.settings.read_untracked()));
        connection.stream_s(host_ms / 1000.0, delay_ms / 1000.0)
    }

    /// The rate by this computer's clock.
    pub fn measured_rate_hz(self) -> Option<f64> {
        self.connection(Connection::measured_rate_hz)
    }

    /// Looks at the newest connection, even one that failed. Not reactive.
    pub(super) fn connection<T>(self, read: impl FnOnce(&Connection) -> T) -> Option<T> {
        self.runner().map(|runner| read(&runner.connection()))
    }

    /// `marker.onset_s` is in stream seconds.
    pub fn mark(self, marker: Marker) {
        self.published.mark(&marker);
    }

    /// Records into the library until stopped. A recording that is under way is finished first, and
    /// `earlier` is continued if it can be.
    pub fn start_recording(self, name: &str, earlier: Option<String>) {
        if let Some(source) = self.published.source.get_untracked() {
            self.recordings.start(name, earlier, &source, self.received_s());
        }
    }

    pub fn stop_recording(self) {
        self.recordings.stop();
    }

    /// Keeps the headset connected, and nothing of what it has sent.
    pub fn forget_wearer(self) {
        self.recordings.forget();
        if let Some(runner) = self.runner() {
            runner.clear_capture();
        }
    }

    pub fn is_recording(self) -> bool {
        self.recordings.is_recording()
    }

    /// Tells the simulated person something. Does nothing on other sources.
    pub fn simulate(self, tell: impl FnOnce(&mut Simulator)) {
        if let Some(runner) = self.runner() {
            runner.simulate(tell);
        }
    }

    pub fn measure_impedance(self) {
        if let Some(runner) = self.runner() {
            runner.act(|connection| connection.measure_impedance(now_s()));
        }
    }

    /// The file name and text of the newest bytes from the last headset, even if it failed to connect.
    pub fn capture(self) -> Option<(String, String)> {
        self.runner()?.capture()
    }

    pub fn has_capture(self) -> bool {
        self.published.state.track();
        self.runner().is_some_and(|runner| runner.has_capture())
    }

    fn runner(self) -> Option<Rc<Runner>> {
        self.runner.get_value()
    }

    fn begin(self, runner: Rc<Runner>) {
        self.disconnect();
        self.runner.set_value(Some(runner.clone()));
        spawn_local(runner.run());
    }
}
