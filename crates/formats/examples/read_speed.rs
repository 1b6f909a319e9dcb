//! Times reading EDF from memory, at 64 channels and 500 Hz, for six minutes and for an hour.

#[path = "../tests/formats/memory.rs"]
mod memory;

use std::process::ExitCode;
use std::time::Instant;

use attune_formats::{ImportOptions, NamedFile, edf, import};
use attune_signal::{Marker, Recording};
use ndarray::Array2;

const CHANNELS: usize = 64;
const RATE_HZ: usize = 500;
const TARGET_MB_PER_S: f64 = 200.0;
/// Ten times the size may take this many times the time and memory.
const MOST_GROWTH: f64 = 15.0;

/// Prints the figures for a recording of this length, and returns its MB/s, its seconds and its bytes of memory.
fn measure(minutes: usize) -> [f64; 3] {
    let samples =
        Array2::from_shape_fn((CHANNELS, minutes * 60 * RATE_HZ), |(row, column)| ((row + column) % 199) as f32);
    let mut recording =
        Recording::new(RATE_HZ as f64, (0..CHANNELS).map(|number| format!("E{number}")).collect(), samples);
    recording.markers = (0..minutes * 60).map(|second| Marker::new(second as f64, 0.8, "target")).collect();
    let bytes = edf::write(&recording).expect("the recording fits EDF");
    drop(recording);

    let read = |_| {
        let start = Instant::now();
        let (imported, peak) =
            memory::peak_bytes(|| import(NamedFile { name: "", bytes: &bytes }, &[], &ImportOptions::default()));
        let seconds = start.elapsed().as_secs_f64();
        assert_eq!(imported.expect("it opens").recording.duration_s(), 60.0 * minutes as f64);
        (seconds, peak as f64)
    };
    let mut runs: Vec<(f64, f64)> = (0..5).map(read).collect();
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let ((seconds, peak), megabytes) = (runs[2], bytes.len() as f64 / 1e6);
    println!(
        "{minutes} min, {megabytes:.0} MB: {seconds:.3} s, {:.0} MB/s, {:.0} MB of memory",
        megabytes / seconds,
        peak / 1e6
    );
    [megabytes / seconds, seconds, peak]
}

fn main() -> ExitCode {
    let (short, long) = (measure(6), measure(60));
    let (time, memory) = (long[1] / short[1], long[2] / short[2]);
    println!("ten times the size: {time:.1} times the time, {memory:.1} times the memory");
    if short[0].min(long[0]) >= TARGET_MB_PER_S && time.max(memory) <= MOST_GROWTH {
        return ExitCode::SUCCESS;
    }
    eprintln!("missed: at least {TARGET_MB_PER_S} MB/s, and at most {MOST_GROWTH} times as much");
    ExitCode::FAILURE
}
