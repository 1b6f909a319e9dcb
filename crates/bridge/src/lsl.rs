//! Finds and opens LSL streams. A search reaches the whole network, where every neighbour's stream has the same name.

use std::net::{IpAddr, UdpSocket};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use labstream::Query;
use labstream_net::{Inlet, StreamInfo, config};

const OPENING: Duration = Duration::from_secs(3);
const BUFFER_S: f64 = 10.0;
const FEWEST_BUFFERED: i32 = 1000;

/// Must come before any other use of LSL. By default `labstream` hangs up on a stream that is quiet for 15 s, as
/// markers often are. It takes a setting only in place of the user's file, so that is passed along.
pub fn configure() {
    const PATIENCE: &str = "WatchdogTimeThreshold";
    let files = [
        std::env::var_os("LSLAPICFG").map(PathBuf::from),
        Some("lsl_api.cfg".into()),
        std::env::home_dir().map(|home| home.join("lsl_api/lsl_api.cfg")),
        Some("/etc/lsl_api/lsl_api.cfg".into()),
    ];
    let own = files.into_iter().flatten().find_map(|file| std::fs::read_to_string(file).ok()).unwrap_or_default();
    let kept: Vec<&str> = own.lines().filter(|line| !line.contains(PATIENCE)).collect();
    config::set_content(&format!("{}\n[tuning]\n{PATIENCE} = 1000000000\n", kept.join("\n")));
}

pub fn this_computer() -> String {
    gethostname::gethostname().to_string_lossy().into_owned()
}

/// The streams of `host`, or else of this computer; and all the others.
pub fn search(host: Option<&str>, duration: Duration) -> Result<(Vec<StreamInfo>, Vec<StreamInfo>)> {
    let streams = labstream_net::resolve(Query::all().as_str(), usize::MAX, duration)?;
    let own = this_computer();
    let wanted = host.unwrap_or(&own);
    Ok(streams.into_iter().partition(|stream| {
        // Computers that were set up from one image share a name.
        stream.hostname.eq_ignore_ascii_case(wanted) && (host.is_some() || answered_from_here(stream))
    }))
}

/// Only an address of this computer can be bound.
fn answered_from_here(stream: &StreamInfo) -> bool {
    let is_address = |text: &&String| text.split('%').next().is_some_and(|bare| bare.parse::<IpAddr>().is_ok());
    [&stream.v4address, &stream.v6address]
        .into_iter()
        .find(is_address)
        .is_some_and(|address| UdpSocket::bind((address.as_str(), 0)).is_ok())
}

/// Several boards on one computer may share a name, and differ only in their source.
pub fn is_called(stream: &StreamInfo, name: &str) -> bool {
    stream.name == name || stream.source_id == name
}

/// The inlet ends with its sender. Left to recover, it would take any stream of that name and source, from any host.
pub fn open(stream: &StreamInfo) -> Result<Inlet> {
    let cannot = || format!("The bridge cannot open the LSL stream {}", stream.name);
    let mut stream = stream.clone();
    stream.desc = labstream_net::read_fullinfo(&stream, OPENING).with_context(cannot)?.desc;
    let buffered = ((BUFFER_S * stream.nominal_srate) as i32).max(FEWEST_BUFFERED);
    let inlet = Inlet::open_with_buffer(&stream, OPENING, buffered).with_context(cannot)?;
    inlet.wait_for_time_correction(OPENING).context("The LSL stream does not tell its time; check the firewall")?;
    Ok(inlet)
}
