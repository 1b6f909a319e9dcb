//! No damage to a file may make a reader panic, hang or claim much memory.

use attune_formats::{ImportOptions, edf, text};
use attune_store::library::chunk;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::memory::peak_bytes;
use crate::samples::{self, Files};
use crate::{containers, more_formats, open_with, surveyed};

/// Twice what the smallest budget of values takes; the files here have a few kilobytes.
const MOST_BYTES: usize = 32 << 20;
/// Lengths and counts that a careless reader would trust, in binary and as text.
const FIELDS: [&[u8]; 18] = [
    &[0; 8],
    &[0xff; 8],
    &[0xff, 0xff, 0xff, 0x7f],
    &[0, 0, 0, 0x80],
    &[0, 0, 0, 0, 0, 0, 0xf0, 0x7f],
    &[0, 0, 0, 0, 0x65, 0xcd, 0xcd, 0x41],
    b"99999999",
    b"0       ",
    b"-1      ",
    b"1e308   ",
    b"1e-300  ",
    b"nan     ",
    b"9999",
    b"1e18",
    b"0",
    b"\"",
    b"\n",
    b",,,,",
];

#[derive(Clone, Debug)]
enum Harm {
    Truncate(Index),
    Byte(Index, u8),
    /// At a multiple of four, where most fields start, and only in the first `usize` bytes.
    Field(Index, usize, &'static [u8]),
    Insert(Index, &'static [u8]),
}

impl Harm {
    fn any() -> impl Strategy<Value = Self> {
        let field = || select(&FIELDS[..]);
        prop_oneof![
            1 => any::<Index>().prop_map(Self::Truncate),
            2 => any::<(Index, u8)>().prop_map(|(at, byte)| Self::Byte(at, byte)),
            4 => (any::<Index>(), select(&[256, 1280, usize::MAX][..]), field()).prop_map(|(at, within, field)| Self::Field(at, within, field)),
            1 => (any::<Index>(), field()).prop_map(|(at, field)| Self::Insert(at, field)),
        ]
    }

    fn apply(&self, bytes: &mut Vec<u8>) {
        let len = bytes.len();
        match *self {
            _ if len == 0 => {}
            Self::Truncate(at) => bytes.truncate(at.index(len)),
            Self::Byte(at, byte) => bytes[at.index(len)] = byte,
            Self::Field(at, within, field) => {
                bytes[at.index(len.min(within)) & !3..].iter_mut().zip(field).for_each(|(old, new)| *old = *new)
            }
            Self::Insert(at, field) => drop(bytes.splice(at.index(len)..at.index(len), field.iter().copied())),
        }
    }
}

fn assert_harmless(files: &Files, options: &ImportOptions) {
    let (outcome, peak) = peak_bytes(|| (surveyed(files), open_with(files, options)).1);
    assert!(peak < MOST_BYTES, "{peak} bytes");
    let Ok(recording) = outcome.map(|imported| imported.recording) else { return };
    assert!(recording.rate_hz.is_finite() && recording.rate_hz > 0.0);
    assert_eq!(recording.channels.len(), recording.samples_uv.nrows());
    assert!(recording.gaps.iter().all(|gap| gap.start < gap.end && gap.end <= recording.n_samples()));
    assert!(recording.markers.is_sorted_by_key(|marker| marker.onset_s));
    assert!(recording.markers.iter().all(|marker| marker.onset_s >= 0.0 && marker.duration_s.is_finite()));
}

fn withstands(files: Files, cases: u32) {
    open_with(&files, &ImportOptions::default()).expect("the undamaged file opens");
    let config = Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() };
    let harms = prop::collection::vec((any::<Index>(), Harm::any()), 1..4);
    let outcome = TestRunner::new(config).run(&(harms, any::<[bool; 2]>()), |(harms, [all_channels, has_zero])| {
        let classes = Vec::from_iter(has_zero.then(|| "0".to_owned()));
        let mut files = files.clone();
        harms.iter().for_each(|(file, harm)| harm.apply(&mut file.get_mut(&mut files).1));
        assert_harmless(&files, &ImportOptions { all_channels, classes, ..ImportOptions::default() });
        Ok(())
    });
    outcome.unwrap();
    for len in 0..files[0].1.len().min(1500) {
        let mut files = files.clone();
        files[0].1.truncate(len);
        assert_harmless(&files, &ImportOptions::default());
    }
}

fn alone(bytes: impl Into<Vec<u8>>) -> Files {
    vec![("file", bytes.into())]
}

#[test]
fn edf_and_bdf() {
    withstands(alone(samples::awkward_edf()), 10_000);
    withstands(alone(samples::bdf()), 10_000);
    withstands(alone(edf::write(&samples::recording(256.0, 101)).unwrap()), 10_000);
}

#[test]
fn gdf() {
    ["1.25", "2.10", "2.51"].into_iter().for_each(|version| withstands(alone(samples::gdf(version)), 10_000));
}

#[test]
fn brainvision() {
    withstands(samples::brainvision("DataPoints=50", samples::multiplexed(i16::to_le_bytes)), 10_000);
    withstands(samples::brainvision("DataOrientation=VECTORIZED\nDataFormat=ASCII", "1.5 ".repeat(100).into()), 5000);
}

#[test]
fn eeglab() {
    withstands(samples::eeglab(false, false), 20_000);
    withstands(samples::eeglab(true, true), 5000);
}

#[test]
fn xdf() {
    withstands(alone(samples::xdf(&[samples::xdf_signal(1, "Amp", "EEG")])), 10_000);
}

#[test]
fn fif() {
    withstands(alone(containers::fif()), 10_000);
}

#[test]
fn matlab() {
    withstands(alone(containers::mat_arrays()), 10_000);
    withstands(alone(containers::mat_structs()), 10_000);
    withstands(alone(containers::mat_fieldtrip(1)), 5000);
    withstands(alone(containers::mat_speller(&["Flashing"])), 5000);
}

#[test]
fn bci2000_and_neuroscan() {
    withstands(alone(more_formats::bci2000("int16")), 10_000);
    withstands(alone(more_formats::bci2000("float32")), 3000);
    withstands(vec![("run.cnt", more_formats::neuroscan(2, 1))], 10_000);
    withstands(vec![("run.cnt", more_formats::neuroscan(4, 10))], 5000);
}

#[test]
fn bids_tables() {
    withstands(containers::bids(containers::EVENTS), 5000);
}

#[test]
fn archives() {
    withstands(alone(containers::gzip(&containers::fif())), 3000);
    withstands(alone(containers::zip(&containers::bids(containers::EVENTS))), 5000);
}

#[test]
fn text() {
    for (_, mut sheet) in samples::sheets() {
        sheet.rows.truncate(49);
        withstands(alone(sheet.csv()), 400);
    }
    withstands(alone(text::write(&samples::recording(250.0, 60))), 3000);
}

#[test]
fn library_chunks() {
    let recording = samples::recording(250.0, 30);
    withstands(alone([chunk::encode(&recording, 0), chunk::encode(&recording, 30)].concat()), 5000);
}
