//! Passes an LSL stream of EEG on to the page.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use attune_formats::{Unit, check_channel_names, names_other_signal};
use attune_headsets::drivers::relayed::{Description, Frame, MOST_CHANNELS, RATES_HZ};
use labstream::{Buffer, Channel, Chunk, Format, Inlet, Post, Query, StreamInfo};
use tungstenite::Message;

use crate::server::Socket;
use crate::stamps::Counter;

const SEARCH: Duration = Duration::from_millis(1500);
const OPENING: Duration = Duration::from_secs(3);
const STEP: Duration = Duration::from_millis(10);
/// The page gives up a silent stream sooner, and asks again.
const LONGEST_SILENCE: Duration = Duration::from_secs(6);

#[derive(clap::Args)]
#[group(id = "eeg")]
#[command(next_help_heading = "To the page")]
pub struct Flags {
    /// Offer the LSL stream of this name, or the only one of EEG
    #[arg(long, value_name = "NAME", num_args = 0..=1, default_missing_value = "")]
    lsl_eeg: Option<String>,
    /// Add the markers of the LSL stream of this name
    #[arg(long, value_name = "NAME", requires = "lsl_eeg")]
    lsl_markers: Option<String>,
    /// The unit of the EEG, in place of any that the stream states: uV, mV, V or nV
    #[arg(long, requires = "lsl_eeg")]
    unit: Option<Unit>,
    /// Names for the stream's EEG channels, in its order
    #[arg(long, value_delimiter = ',', value_name = "C3,C4", requires = "lsl_eeg")]
    channel_names: Option<Vec<String>>,
}

impl Flags {
    pub fn is_offered(&self) -> bool {
        self.lsl_eeg.is_some()
    }
}

struct Source {
    signal: Inlet,
    markers: Option<Inlet>,
    description: Description,
    /// Each EEG channel's index, and its microvolts per unit.
    kept: Vec<(usize, f64)>,
}

pub fn refuse(socket: &mut Socket, reason: String) -> Result<()> {
    send(socket, &Frame::Refusal(reason))?;
    Ok(socket.close(None)?)
}

fn send(socket: &mut Socket, frame: &Frame) -> Result<()> {
    Ok(socket.send(Message::binary(frame.to_bytes()))?)
}

/// Until the page or the stream is gone.
pub fn relay(flags: &Flags, socket: &mut Socket) -> Result<()> {
    let Source { mut signal, mut markers, description, kept } = match Source::open(flags) {
        Ok(source) => source,
        Err(error) => return refuse(socket, format!("{error:#}.")),
    };
    let (mut counter, mut heard) = (Counter::new(description.rate_hz), Instant::now());
    let mut chunk = Chunk::<f64>::new(signal.info().channel_count(), 1024);
    send(socket, &Frame::Begin(description))?;
    while heard.elapsed() < LONGEST_SILENCE {
        std::thread::sleep(STEP);
        chunk.clear();
        signal.pull_chunk(&mut chunk, Duration::ZERO)?;
        let placed: Vec<_> =
            chunk.iter().map(|(stamp_s, values)| (counter.position(stamp_s), stamp_s, values)).collect();
        for run in placed.chunk_by(|one, next| next.0 - one.0 == 1) {
            let in_uv = run.iter().flat_map(|sample| kept.iter().map(|(at, scale)| (sample.2[*at] * scale) as f32));
            let (position, stamp_s, samples_uv) = (run[0].0, run[run.len() - 1].1, in_uv.collect());
            send(socket, &Frame::Samples { position, stamp_s, sent_s: labstream::clock(), samples_uv })?;
            heard = Instant::now();
        }
        // The signal is worth having even once its markers have ended.
        while let Some((stamp_s, parts)) = markers.as_mut().and_then(|inlet| inlet.pull_text(Duration::ZERO).ok()?) {
            send(socket, &Frame::Marker { stamp_s, label: format!("{:.200}", parts.join(" ")) })?;
        }
    }
    bail!("the LSL stream has gone silent")
}

impl Source {
    fn open(flags: &Flags) -> Result<Self> {
        let name = flags.lsl_eeg.as_ref().context("The bridge offers no signal. Start it again with --lsl-eeg")?;
        let streams = labstream::resolve_all(&Query::all(), SEARCH)?;
        let is_wanted = |stream: &StreamInfo| match name.as_str() {
            "" => stream.stream_type().eq_ignore_ascii_case("eeg"),
            name => stream.name() == name,
        };
        let stream = only(&streams, is_wanted, if name.is_empty() { "of EEG" } else { name })?.fetch(OPENING)?;
        let channels = stream.channels();
        let is_eeg = |channel: &Channel| !names_other_signal(&channel.kind) && !names_other_signal(&channel.label);
        let scale = |channel: &Channel| flags.unit.or(channel.unit.parse().ok()).map_or(1.0, Unit::microvolts);
        let kept: Vec<(usize, f64)> =
            channels.iter().enumerate().filter(|it| is_eeg(it.1)).map(|(at, it)| (at, scale(it))).collect();
        let names = flags
            .channel_names
            .clone()
            .unwrap_or_else(|| kept.iter().map(|(at, _)| channels[*at].label.clone()).collect());
        let description = Description { name: stream.name().to_owned(), rate_hz: stream.rate(), channels: names };
        ensure!(
            description.is_usable() && stream.format() != Format::String,
            "The stream {} has {} channels of EEG at {} Hz; Attune takes 1 to {MOST_CHANNELS}, at {} to {} Hz",
            description.name,
            kept.len(),
            description.rate_hz,
            RATES_HZ.start(),
            RATES_HZ.end()
        );
        check_channel_names(&description.channels, kept.len())
            .context("Name the stream's channels with --channel-names")?;
        let markers =
            flags.lsl_markers.as_ref().map(|name| inlet(only(&streams, |stream| stream.name() == name, name)?));
        Ok(Self { markers: markers.transpose()?, signal: inlet(&stream)?, description, kept })
    }
}

/// With several, the wrong one could be somebody else's head.
fn only<'a>(streams: &'a [StreamInfo], is_wanted: impl Fn(&StreamInfo) -> bool, what: &str) -> Result<&'a StreamInfo> {
    let names = streams.iter().map(StreamInfo::name).collect::<Vec<&str>>().join(", ");
    match streams.iter().filter(|stream| is_wanted(stream)).collect::<Vec<_>>()[..] {
        [stream] => Ok(stream),
        [] if streams.is_empty() => {
            bail!("The bridge finds no LSL stream. Start the program that sends it, and try again")
        }
        [] => bail!("The bridge finds no LSL stream {what}, only {names}. Start it again with one of these names"),
        _ => bail!(
            "The bridge finds several LSL streams {what}, among {names}. Start it again with --lsl-eeg and a name that only one has"
        ),
    }
}

/// Its stamps are brought to this computer's clock.
fn inlet(stream: &StreamInfo) -> Result<Inlet> {
    let inlet = Inlet::builder(stream).buffer(Buffer::Seconds(10.0)).recover(false).postprocess(Post::CLOCK_SYNC);
    let inlet =
        inlet.open(OPENING).with_context(|| format!("The bridge cannot open the LSL stream {}", stream.name()))?;
    inlet.wait_for_time_correction(OPENING).context("The LSL stream does not tell its time; check the firewall")?;
    Ok(inlet)
}
