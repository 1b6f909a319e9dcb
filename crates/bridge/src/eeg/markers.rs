//! Follows a marker stream, whose script may start late, end, and start again.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, SendError, Sender};
use std::time::Duration;

use attune_headsets::ClockFit;
use attune_headsets::drivers::relayed::Frame;
use labstream::as_text;
use labstream_net::Inlet;

use super::clock::{SenderClock, Stamp};
use crate::lsl;

const SEARCH: Duration = Duration::from_millis(400);
const WAIT: Duration = Duration::from_millis(200);

enum News {
    Opened,
    Marker(Stamp, String),
    /// Why there are none.
    Missing(String),
}

/// Looks and listens on a thread of its own until it is dropped, so that the signal never waits for it.
pub struct Markers {
    name: String,
    news: Receiver<News>,
    /// For markers that are neither on LSL's clock nor on the signal's.
    own_clock: SenderClock,
    note: Option<String>,
    _wanted: Arc<()>,
}

impl Markers {
    pub fn follow(name: &str, host: Option<&str>) -> Self {
        let ((sender, news), wanted) = (mpsc::channel(), Arc::new(()));
        let (followed, host, watched) = (name.to_owned(), host.map(str::to_owned), Arc::downgrade(&wanted));
        std::thread::spawn(move || -> Result<(), SendError<News>> {
            let is_wanted = || watched.strong_count() > 0;
            while is_wanted() {
                match open(&followed, host.as_deref()) {
                    Ok(inlet) => listen(inlet, &sender, is_wanted)?,
                    Err(error) => {
                        sender.send(News::Missing(format!("{error:#}. The bridge goes on looking.")))?;
                        std::thread::sleep(WAIT);
                    }
                }
            }
            Ok(())
        });
        let own_clock = SenderClock::Own(ClockFit::default());
        Self { name: name.to_owned(), news, own_clock, note: None, _wanted: wanted }
    }

    /// What the user should know of them just now.
    pub fn note(&self) -> Option<String> {
        self.note.clone()
    }

    /// Those that have come since the last call.
    pub fn take(&mut self, signal_clock: &SenderClock) -> Vec<Frame> {
        let mut frames = Vec::new();
        for news in self.news.try_iter() {
            match news {
                News::Opened => (self.own_clock, self.note) = (SenderClock::Own(ClockFit::default()), None),
                News::Missing(why) => self.note = Some(why),
                News::Marker(stamp, label) => {
                    let stamp_s = signal_clock.marker_s(stamp).unwrap_or_else(|| {
                        self.note = Some(super::own_clock_note(&self.name));
                        self.own_clock.observe(stamp);
                        self.own_clock.bridge_s(stamp.sender_s)
                    });
                    frames.push(Frame::Marker { stamp_s, label });
                }
            }
        }
        frames
    }
}

fn open(name: &str, host: Option<&str>) -> anyhow::Result<Inlet> {
    let (mut streams, _) = lsl::search(host, SEARCH)?;
    streams.retain(|stream| lsl::is_called(stream, name));
    let host = host.unwrap_or("this computer");
    match &streams[..] {
        [stream] => lsl::open(stream),
        [] => anyhow::bail!("There are no markers: no LSL stream {name} is on {host}"),
        _ => anyhow::bail!("There are no markers: several LSL streams on {host} are called {name}"),
    }
}

fn listen(mut inlet: Inlet, sender: &Sender<News>, is_wanted: impl Fn() -> bool) -> Result<(), SendError<News>> {
    sender.send(News::Opened)?;
    let (is_regular, mut last) = (inlet.info().nominal_srate > 0.0, None);
    while is_wanted() && !inlet.is_finished() {
        let Ok(Some(sample)) = inlet.pull(WAIT) else { continue };
        let (correction_s, arrived_s) = (inlet.time_correction().unwrap_or(0.0), labstream::clock());
        let parts: Vec<String> = sample.values.iter().map(as_text).collect();
        let label = format!("{:.200}", parts.join(" "));
        // A regular stream has a value for every sample, and 0 where nothing happened.
        let is_nothing = parts.iter().all(|part| part.trim().is_empty() || part.parse() == Ok(0.0));
        let has_changed = last.replace(label.clone()).is_some_and(|last| last != label);
        if (!is_regular || (has_changed && !is_nothing)) && sample.timestamp.is_finite() {
            sender.send(News::Marker(Stamp { sender_s: sample.timestamp, correction_s, arrived_s }, label))?;
        }
    }
    Ok(())
}
