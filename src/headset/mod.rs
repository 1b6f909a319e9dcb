//! Live sources: headsets, the simulator and played files. The [`Receiver`] holds the one that is connected.

pub mod check;
pub mod connect;
mod connection;
mod places;
mod recording;
mod report;
mod status;

use std::cell::RefCell;
use std::rc::Rc;

use attune_headsets::drivers::playback::Playback;
use attune_headsets::drivers::relayed::Description;
use attune_headsets::drivers::simulated::Simulated;
use attune_headsets::settings::{Settings, Wiring};
use attune_headsets::simulator::{CHANNELS, Person, RATE_HZ, Simulator};
use attune_headsets::{Chunk, Headset, Session, State, Vitals};
use attune_signal::Marker;
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::import::OpenedRecording;
use crate::platform::browser::{may_be_android, now_ms, random_seed};
use crate::platform::link::Device;
use connection::{Connection, Origin};
pub use places::PlaceChannels;
pub use recording::{Recordings, Tally};
pub use report::SaveReport;
pub use status::{SaveCapture, SignalStatus};

/// Over the visual cortex, where it helps a headband most.
pub const USUAL_EXTRA_PLACE: &str = "POz";
const SETTINGS_KEY: &str = "attune.headsets";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    Headset,
    Simulator,
    File,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    pub title: String,
    pub channels: Vec<String>,
    pub rate_hz: f64,
    pub kind: SourceKind,
    /// The simulator, or a file that it made.
    pub simulated: bool,
    /// What was assumed in reading a file.
    pub notes: Vec<String>,
    pub headset: Option<&'static Headset>,
    /// What the bridge passes on.
    pub stream: Option<Description>,
    /// The user has yet to say where its channels sit.
    pub lacks_places: bool,
    /// Tells two streams of the same device apart.
    pub started_ms: f64,
}

/// The methods that return state are reactive.
#[derive(Clone, Copy)]
pub struct Receiver {
    state: RwSignal<State>,
    source: RwSignal<Option<Source>>,
    vitals: RwSignal<Vitals>,
    settings: RwSignal<Settings>,
    pub recordings: Recordings,
    /// Kept after it has ended, so that it can start over.
    played: RwSignal<Option<Rc<OpenedRecording>>, LocalStorage>,
    hub: StoredValue<Rc<Hub>, LocalStorage>,
}

#[derive(Default)]
struct Hub {
    /// Kept after it has ended, for its capture.
    connection: RefCell<Option<Rc<Connection>>>,
    chunk_listeners: Listeners<Chunk>,
    marker_listeners: Listeners<Marker>,
    end_listeners: Listeners<()>,
}

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {
    provide_context(Receiver {
        state: RwSignal::default(),
        source: RwSignal::default(),
        vitals: RwSignal::default(),
        settings: RwSignal::new(crate::platform::browser::recall(SETTINGS_KEY).unwrap_or_default()),
        recordings: Recordings::new(),
        played: RwSignal::new_local(None),
        hub: StoredValue::new_local(Rc::default()),
    });
}

fn now_s() -> f64 {
    now_ms() / 1000.0
}

impl Receiver {
    pub fn get() -> Self {
        expect_context()
    }

    pub fn state(self) -> State {
        self.state.get()
    }

    /// There from the first sample until the stream ends, through any reconnection.
    pub fn source(self) -> Option<Source> {
        self.source.get()
    }

    pub fn vitals(self) -> Vitals {
        self.vitals.get()
    }

    pub fn settings(self) -> Settings {
        self.settings.get()
    }

    pub fn change_settings(self, change: impl FnOnce(&mut Settings)) {
        self.settings.update(change);
        crate::platform::browser::remember(SETTINGS_KEY, &*self.settings.read_untracked());
    }

    /// Opens the browser's chooser, so it must follow a click. `any_port` also offers unknown serial ports.
    pub fn connect(self, headset: &'static Headset, any_port: bool) {
        self.disconnect();
        self.change_settings(|settings| settings.last_headset = Some(headset.name.to_owned()));
        spawn_local(async move {
            match Device::choose(headset, any_port).await {
                Ok(device) => {
                    let wiring = headset.free_wiring.then(|| self.settings.read_untracked().wiring(headset));
                    let extra = self.settings.read_untracked().extra_electrode.clone();
                    let session = Session::connect(headset, wiring, now_s()).with_extra_electrode(extra);
                    self.begin(Connection::new(
                        self,
                        session.keeping_link_busy(may_be_android()),
                        Origin::linked(device),
                    ));
                }
                Err(problem) => self.state.set(State::Failed(problem)),
            }
        });
    }

    /// Opens the chooser for a headset that the browser has lost, and goes on with the same stream.
    pub fn choose_again(self) {
        if let Some(connection) = self.connection() {
            spawn_local(connection.choose_again());
        }
    }

    pub fn connect_bridge(self, port: u16) {
        self.begin(Connection::new(self, Session::relayed(now_s()), Origin::linked(Device::Bridge(port))));
    }

    /// Names and drops the channels of a stream from the bridge, which then begins anew.
    fn rewire(self, wiring: Wiring) {
        if let Some(connection) = self.connection() {
            connection.rewire(wiring);
        }
    }

    pub fn connect_simulator(self) {
        self.connect_simulated(&Person::gifted());
    }

    pub fn connect_simulated(self, person: &Person) {
        let simulator = Rc::new(RefCell::new(Simulator::new(person, &CHANNELS, RATE_HZ, random_seed())));
        let session = Session::local(Box::new(Simulated::new(simulator.clone(), &CHANNELS)), RATE_HZ, now_s());
        self.begin(Connection::new(self, session, Origin::Simulator(simulator)));
    }

    pub fn play(self, opened: Rc<OpenedRecording>) {
        let OpenedRecording { recording, .. } = &*opened;
        let session = Session::local(Box::new(Playback::new(recording.clone())), recording.rate_hz, now_s());
        self.begin(Connection::new(self, session, Origin::File(opened.clone())));
        self.played.set(Some(opened));
    }

    /// The recording that is playing, or has played to its end.
    pub fn played(self) -> Option<Rc<OpenedRecording>> {
        self.played.get()
    }

    /// Ends the stream, and any recording of it.
    pub fn disconnect(self) {
        if let Some(connection) = self.connection() {
            connection.stop();
        }
        self.state.set(State::Idle);
        self.played.set(None);
    }

    /// `listener` is called as samples arrive, for as long as the subscription is kept.
    pub fn subscribe(self, listener: impl FnMut(&Chunk) + 'static) -> Subscription {
        self.hub.get_value().chunk_listeners.add(listener)
    }

    pub fn subscribe_to_markers(self, listener: impl FnMut(&Marker) + 'static) -> Subscription {
        self.hub.get_value().marker_listeners.add(listener)
    }

    pub fn subscribe_to_end(self, listener: impl FnMut(&()) + 'static) -> Subscription {
        self.hub.get_value().end_listeners.add(listener)
    }

    /// The samples delivered so far, gaps included.
    pub fn received(self) -> usize {
        self.connection().map_or(0, |connection| connection.received())
    }

    pub fn received_s(self) -> f64 {
        self.connection().map_or(0.0, |connection| connection.received() as f64 / connection.session().rate_hz())
    }

    /// Where in the stream something belongs that happened at `host_ms`, on the clock of frames and input events.
    pub fn stream_s(self, host_ms: f64) -> Option<f64> {
        let connection = self.connection()?;
        let session = connection.session();
        let delay_ms = session.headset().map_or(0.0, |headset| self.settings.read_untracked().link_delay_ms(headset));
        session.stream_s(host_ms / 1000.0, delay_ms / 1000.0)
    }

    /// The rate by this computer's clock.
    pub fn measured_rate_hz(self) -> Option<f64> {
        self.session(Session::measured_rate_hz)
    }

    /// Looks at the newest session, even one that failed. Not reactive.
    fn session<T>(self, read: impl FnOnce(&Session) -> T) -> Option<T> {
        self.connection().map(|connection| read(&connection.session()))
    }

    /// `marker.onset_s` is in stream seconds.
    pub fn mark(self, marker: Marker) {
        self.recordings.mark(&marker);
        self.hub.get_value().marker_listeners.call(&marker);
    }

    /// Records into the library until stopped. A recording that is under way is finished first, and
    /// `earlier` is continued if it can be.
    pub fn start_recording(self, name: &str, earlier: Option<String>) {
        if let Some(source) = self.source.get_untracked() {
            self.recordings.start(name, earlier, &source, self.received_s());
        }
    }

    pub fn stop_recording(self) {
        self.recordings.stop();
    }

    /// Keeps the headset connected, and nothing of what it has sent.
    pub fn forget_wearer(self) {
        self.recordings.forget();
        if let Some(connection) = self.connection() {
            connection.clear_capture();
        }
    }

    pub fn is_recording(self) -> bool {
        self.recordings.is_recording()
    }

    /// Tells the simulated person something. Does nothing on other sources.
    pub fn simulate(self, tell: impl FnOnce(&mut Simulator)) {
        if let Some(connection) = self.connection() {
            connection.simulate(tell);
        }
    }

    pub fn measure_impedance(self) {
        if let Some(connection) = self.connection() {
            connection.act(|session| session.measure_impedance(now_s()));
        }
    }

    /// The file name and text of the newest bytes from the last headset, even if it failed to connect.
    pub fn capture(self) -> Option<(String, String)> {
        self.connection()?.capture()
    }

    pub fn has_capture(self) -> bool {
        self.state.track();
        self.connection().is_some_and(|connection| connection.has_capture())
    }

    fn connection(self) -> Option<Rc<Connection>> {
        self.hub.get_value().connection.borrow().clone()
    }

    fn begin(self, connection: Rc<Connection>) {
        self.disconnect();
        self.hub.get_value().connection.replace(Some(connection.clone()));
        spawn_local(connection.run());
    }
}

/// Ends when dropped.
#[must_use]
pub struct Subscription {
    _listener: Rc<dyn std::any::Any>,
}

type Listener<T> = RefCell<dyn FnMut(&T)>;

struct Listeners<T>(RefCell<Vec<std::rc::Weak<Listener<T>>>>);

impl<T> Default for Listeners<T> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<T: 'static> Listeners<T> {
    fn add(&self, listener: impl FnMut(&T) + 'static) -> Subscription {
        let listener = Rc::new(RefCell::new(listener));
        let erased: Rc<Listener<T>> = listener.clone();
        self.0.borrow_mut().push(Rc::downgrade(&erased));
        Subscription { _listener: listener }
    }

    /// A listener may subscribe or unsubscribe meanwhile.
    fn call(&self, value: &T) {
        self.0.borrow_mut().retain(|listener| listener.strong_count() > 0);
        let listeners = self.0.borrow().clone();
        for listener in listeners.iter().filter_map(std::rc::Weak::upgrade) {
            if let Ok(mut listener) = listener.try_borrow_mut() {
                listener(value);
            }
        }
    }
}
