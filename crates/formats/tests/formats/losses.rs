//! Lost samples and wrong rates, in every format that has time stamps.

use attune_formats::{Ask, ImportOptions};
use attune_signal::Recording;

use crate::containers::mat_numbers;
use crate::samples::{self, mat_file, value, xdf_chunk};
use crate::{assert_noted, gaps, marked, open, open_with, question};

const RATE_HZ: f64 = 128.0;
const LEN: usize = 60 * 128;
/// The samples that are marked, by their number at the amplifier.
const CUES: [usize; 5] = [128, 1500, 3000, 5000, 7500];

/// The stamp of a sample, from its number at the amplifier.
type Stamper = fn(usize) -> f64;

/// From 0 to 1, the same for the same number.
fn chance(number: usize) -> f64 {
    ((number as f64 * 12.9898).sin() * 43_758.545).rem_euclid(1.0)
}

fn due_s(number: usize) -> f64 {
    number as f64 / RATE_HZ
}

/// Each with how late its stamps are on average.
const STAMPERS: [(&str, Stamper, f64); 6] = [
    ("even", due_s, 0.0),
    ("to the millisecond", |number| (1e3 * due_s(number)).round() / 1e3, 0.0),
    ("jittered", |number| due_s(number) + 0.02 * chance(number), 0.01),
    ("one for each chunk", |number| due_s(number | 7) + 0.004 * chance(number / 8), 0.029),
    ("dated back from each chunk", |number| due_s(number) + 0.012 * chance(number / 32), 0.006),
    ("with stalls", |number| due_s(if (2000..2200).contains(&number) { 2200 } else { number }), 0.0),
];

/// The first sample and the length of each loss.
const LOSSES: [&[(usize, usize)]; 5] =
    [&[], &[(3840, 64)], &[(4000, 8)], &[(3200, 1600)], &[(640, 24), (2560, 16), (2656, 120), (6000, 256)]];

fn received(losses: &[(usize, usize)]) -> Vec<usize> {
    (0..LEN).filter(|number| !losses.iter().any(|(first, len)| (*first..first + len).contains(number))).collect()
}

fn xdf(numbers: &[usize], stamp: Stamper, late_s: f64) -> Vec<u8> {
    let stream = |id: u32, about: &str, samples: Vec<(f64, Vec<u8>)>| {
        let mut body = [&[4][..], &(samples.len() as u32).to_le_bytes()].concat();
        samples.iter().for_each(|(time_s, bytes)| body.extend([&[8][..], &time_s.to_le_bytes(), bytes].concat()));
        let header = format!("<info><channel_count>1</channel_count>{about}</info>");
        [xdf_chunk(2, id, header.as_bytes()), xdf_chunk(3, id, &body)].concat()
    };
    let signal = numbers.iter().map(|&number| (100.0 + stamp(number), value(0, number).to_le_bytes().into()));
    let cues = CUES.map(|number| (100.0 + due_s(number) + late_s, b"\x01\x011".into()));
    let eeg = "<type>EEG</type><nominal_srate>128</nominal_srate><channel_format>int16</channel_format>";
    let words = "<channel_format>string</channel_format>";
    [b"XDF:".into(), stream(1, eeg, signal.collect()), stream(2, words, cues.into())].concat()
}

fn table(title: &str, numbers: &[usize], stamp: Stamper) -> Vec<u8> {
    let row =
        |&number: &usize| format!("{:.6},{},{}\n", stamp(number), value(0, number), u8::from(CUES.contains(&number)));
    format!("{title}time,C3 (uV),marker\n{}", numbers.iter().map(row).collect::<String>()).into()
}

fn matlab(stated_hz: Option<f64>, numbers: &[usize], stamp: Stamper) -> Vec<u8> {
    let column = |name, of: &dyn Fn(usize) -> f64| {
        mat_numbers(name, &[numbers.len() as u32, 1], numbers.iter().map(|&number| of(number)))
    };
    let signal = (0..2).flat_map(|channel| numbers.iter().map(move |&number| value(channel, number).into()));
    mat_file(&[
        mat_numbers("y", &[numbers.len() as u32, 2], signal),
        column("time", &stamp),
        column("trig", &|number| CUES.contains(&number).into()),
        stated_hz.map(|rate_hz| mat_numbers("fs", &[1, 1], [rate_hz])).unwrap_or_default(),
    ])
}

/// Whether each gap has its place and its length, and each marker is at the sample that it was given with.
fn is_right(recording: &Recording, losses: &[(usize, usize)]) -> bool {
    let mut made_up = 0;
    let mut is_at = |(gap, (first, len)): (&std::ops::Range<usize>, &(usize, usize))| {
        let is_right = gap.start as i64 - made_up == *first as i64 && gap.len().abs_diff(*len) <= 1;
        made_up += gap.len() as i64 - *len as i64;
        is_right
    };
    let is_cue = |((_, at), cue): (&(&str, usize), usize)| {
        (at - 1..=at + 1).any(|at| recording.samples_uv[[0, at]] == f32::from(value(0, cue)))
    };
    (recording.rate_hz / RATE_HZ - 1.0).abs() < 1e-3
        && (recording.gaps.len(), recording.markers.len()) == (losses.len(), CUES.len())
        && recording.gaps.iter().zip(losses).all(&mut is_at)
        && marked(recording).iter().zip(CUES).all(is_cue)
}

#[test]
fn stamps_that_stay_behind_are_a_gap_and_those_that_catch_up_are_not() {
    let mut failures = Vec::new();
    for ((stamps, stamp, late_s), losses) in STAMPERS.into_iter().flat_map(|stamper| LOSSES.map(|it| (stamper, it))) {
        let numbers = received(losses);
        let files = [
            ("XDF", xdf(&numbers, stamp, late_s)),
            ("text", table("", &numbers, stamp)),
            ("text with a title", table("Sampling rate: 128 Hz\n", &numbers, stamp)),
            ("MATLAB", matlab(None, &numbers, stamp)),
        ];
        for (format, bytes) in files {
            let found = open(bytes).map(|imported| imported.recording).map_err(|error| error.to_string());
            if !found.as_ref().is_ok_and(|recording| is_right(recording, losses)) {
                let found = found.map(|it| format!("{} Hz, {:?}, {:?}", it.rate_hz, it.gaps, marked(&it)));
                failures.push(format!("{format}, {stamps}, {losses:?}: {found:?}"));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn one_lost_sample_shows_in_even_stamps_and_the_note_does_not_blame_the_rate() {
    let imported = open(xdf(&received(&[(100, 1), (3840, 64)]), due_s, 0.0)).unwrap();
    assert_eq!((imported.recording.rate_hz, gaps(&imported.recording)), (RATE_HZ, vec![(100, 101), (3840, 3904)]));
    assert_noted(&imported, "About 65 samples are missing, in 2 gaps");
    assert!(!imported.notes.concat().contains("claims"), "{:?}", imported.notes);
}

#[test]
fn a_loss_that_the_counter_and_the_stamps_both_show_counts_once() {
    let row = |&number: &usize| {
        let (eeg, time_s) = (format!("{},", value(0, number)).repeat(8), 1.7e9 + due_s(number | 31) * RATE_HZ / 250.0);
        format!("{},{eeg}{}{time_s:.6},0\n", number % 256, "0,".repeat(13))
    };
    // The second is a whole turn of the counter and ten samples more.
    let text: String = received(&[(1000, 20), (4096, 266)]).iter().map(row).collect();
    assert_eq!(gaps(&open(text).unwrap().recording), [(1000, 1020), (4096, 4362)]);
}

#[test]
fn an_edf_file_that_calls_itself_continuous_may_lose_records_too() {
    let file = |onset_s: &dyn Fn(usize) -> f64| {
        let record = |number: usize| {
            let cue = if number == 15 { format!("+{}\x14cue\x14", onset_s(number)) } else { String::new() };
            [&[0; 200][..], format!("{:\0<40}", format!("+{}\x14\x14\0{cue}", onset_s(number))).as_bytes()].concat()
        };
        let signals = [("C3", "uV", 1, 1, 100), ("EDF Annotations", "", 1, 1, 20)];
        open(samples::edf("EDF+C", 20, &signals, &(0..20).flat_map(record).collect::<Vec<u8>>())).unwrap().recording
    };
    let lossy = file(&|number| number as f64 + if number < 10 { 0.0 } else { 0.5 });
    assert_eq!((gaps(&lossy), marked(&lossy)), (vec![(1000, 1050)], vec![("cue", 1550)]));
    assert_eq!(gaps(&file(&|number| number as f64 + if number == 10 { 0.25 } else { 0.0 })), []);
}

#[test]
fn a_stated_rate_that_the_stamps_contradict_is_asked_about() {
    let numbers = received(&[]);
    for ((stamps, stamp, _), stated_hz) in STAMPERS[..5].iter().flat_map(|it| [100.0, 125.0, 256.0].map(|hz| (*it, hz)))
    {
        let title = format!("Sampling rate: {stated_hz} Hz\n");
        for bytes in [table(&title, &numbers, stamp), matlab(Some(stated_hz), &numbers, stamp)] {
            let files = [("file", bytes)];
            let question = question(open_with(&files, &ImportOptions::default()));
            assert_eq!((&question.asks[0].0, question.suggested.rate_hz), (&Ask::Rate, Some(RATE_HZ)), "{stamps}");
            let given = ImportOptions { rate_hz: Some(stated_hz), ..ImportOptions::default() };
            let recording = open_with(&files, &given).unwrap().recording;
            assert_eq!((recording.rate_hz, gaps(&recording)), (stated_hz, vec![]), "{stamps}");
        }
    }
}

#[test]
fn even_stamps_outrank_the_rates_of_the_program_that_a_table_seems_to_be_from() {
    let row = |number: usize| format!("{:.4}{}\n", 1.7e9 + due_s(number), format!(",{}", value(0, number)).repeat(4));
    let text = format!("timestamps,TP9,AF7,AF8,TP10\n{}", (0..LEN).map(row).collect::<String>());
    let recording = open(text).unwrap().recording;
    assert_eq!((recording.rate_hz, gaps(&recording)), (RATE_HZ, vec![]));
}
