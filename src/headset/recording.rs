//! Records the live stream into the library, a piece each second.

use attune_headsets::{Chunk, Recorder};
use attune_messages::library::ExportFormat;
use attune_signal::Marker;
use gloo::events::EventListener;
use gloo::timers::callback::Interval;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Source;
use crate::library::{Library, RecordingWriter};
use crate::platform::web::Awake;

const PIECE_MS: u32 = 1000;
/// A hidden tab's timers may run only once a minute, so this much signal is written without waiting for one.
const OVERDUE_S: f64 = 1.5;
/// A key can be pressed this long before the first sample that is recorded. An older marker, sent late, is not of it.
const MOMENT_S: f64 = 0.25;

struct Underway {
    recorder: Recorder,
    writer: RecordingWriter,
    /// Its first sample, in stream seconds.
    start_s: f64,
    written_s: f64,
    overdue_len: usize,
    _timer: Interval,
    _on_leaving: EventListener,
    _awake: Awake,
}

/// How far a recording has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub duration_s: u32,
    pub markers: u32,
}

/// The methods that return state are reactive.
#[derive(Clone, Copy)]
pub struct Recordings {
    library: Library,
    underway: StoredValue<Option<Underway>, LocalStorage>,
    is_recording: RwSignal<bool>,
    tally: RwSignal<Tally>,
    finished_id: RwSignal<Option<String>>,
    export_error: RwSignal<Option<String>>,
}

impl Recordings {
    pub(super) fn new() -> Self {
        Self {
            library: Library::get(),
            underway: StoredValue::new_local(None),
            is_recording: RwSignal::new(false),
            tally: RwSignal::default(),
            finished_id: RwSignal::default(),
            export_error: RwSignal::default(),
        }
    }

    pub fn is_recording(self) -> bool {
        self.is_recording.get()
    }

    /// The id of the recording under way.
    pub fn id(self) -> Option<String> {
        self.underway.with_value(|underway| Some(underway.as_ref()?.writer.id().to_owned()))
    }

    /// Of the recording under way, or else of the last one.
    pub fn tally(self) -> Tally {
        self.tally.get()
    }

    /// Whether the last recording is there to download.
    pub fn has_finished_one(self) -> bool {
        self.finished_id.read().as_ref().is_some_and(|id| self.library.entry(id).is_some())
    }

    pub fn export_error(self) -> Option<String> {
        self.export_error.get()
    }

    /// Offers the last recording as EDF+.
    pub fn download(self) {
        let Some(id) = self.finished_id.get_untracked() else { return };
        spawn_local(async move {
            self.export_error
                .set(self.library.export(&id, ExportFormat::Edf).await.err().map(|error| error.to_string()));
        });
    }

    pub(super) fn start(self, name: &str, earlier: Option<String>, source: &Source, start_s: f64) {
        self.stop();
        self.underway.set_value(Some(Underway {
            recorder: Recorder::new(source.rate_hz, source.channels.clone()),
            writer: self.library.begin_recording(name, earlier, source.rate_hz, &source.channels, source.simulated),
            start_s,
            written_s: 0.0,
            overdue_len: (OVERDUE_S * source.rate_hz) as usize,
            _timer: Interval::new(PIECE_MS, move || self.write_piece()),
            _on_leaving: EventListener::new(&document(), "visibilitychange", move |_| self.write_piece()),
            _awake: Awake::keep(),
        }));
        self.tally.set(Tally::default());
        self.finished_id.set(None);
        self.export_error.set(None);
        self.is_recording.set(true);
    }

    pub(super) fn stop(self) {
        self.write_piece();
        if let Some(underway) = self.underway.try_update_value(Option::take).flatten() {
            self.finished_id.set((underway.written_s > 0.0).then(|| underway.writer.id().to_owned()));
            self.is_recording.set(false);
        }
    }

    /// Stops, and offers the last recording no more.
    pub(super) fn forget(self) {
        self.stop();
        self.finished_id.set(None);
        self.export_error.set(None);
    }

    pub(super) fn push(self, chunk: &Chunk) {
        let mut is_overdue = false;
        self.with_underway(|underway| {
            underway.recorder.push(chunk);
            is_overdue = underway.recorder.n_samples() > underway.overdue_len;
        });
        if is_overdue {
            self.write_piece();
        }
    }

    /// Whether a marker at this time of the stream would be recorded.
    pub fn covers(self, onset_s: f64) -> bool {
        self.underway.read_value().as_ref().is_some_and(|underway| onset_s >= underway.start_s - MOMENT_S)
    }

    pub(super) fn mark(self, marker: &Marker) {
        if !self.covers(marker.onset_s) {
            return;
        }
        self.with_underway(|underway| {
            let onset_s = (marker.onset_s - underway.start_s).max(0.0);
            underway.recorder.mark(Marker { onset_s, ..marker.clone() });
            self.tally.write().markers += u32::from(!marker.is_prediction());
        });
    }

    fn write_piece(self) {
        self.with_underway(|underway| {
            let piece = underway.recorder.take();
            if piece.n_samples() > 0 || !piece.markers.is_empty() {
                underway.writer.append(&piece);
                underway.written_s += piece.duration_s();
                self.tally.write().duration_s = underway.written_s.round() as u32;
            }
        });
    }

    fn with_underway(self, act: impl FnOnce(&mut Underway)) {
        if let Some(underway) = self.underway.write_value().as_mut() {
            act(underway);
        }
    }
}
