//! Small files of FIF, plain MATLAB, BIDS, zip and gzip, built from their specifications.

use crate::samples::{self, Files, mat_element, mat_file, mat_shaped, mat_struct, value};

fn fif_tag(kind: i32, value_type: i32, content: &[u8]) -> Vec<u8> {
    [&[kind, value_type, content.len() as i32, 0].map(i32::to_be_bytes).concat(), content].concat()
}

fn fif_block(kind: i32, tags: &[Vec<u8>]) -> Vec<u8> {
    [fif_tag(104, 3, &kind.to_be_bytes()), tags.concat(), fif_tag(105, 3, &kind.to_be_bytes())].concat()
}

/// 60 samples of Oz at 100 Hz from sample 500 on, with the code 5 at sample 20 and an annotation at sample 40.
pub fn fif() -> Vec<u8> {
    let channel = |name: &str, kind: i32, step: f32| {
        let head = [[1, 1, kind].map(i32::to_be_bytes).concat(), [1.0, step].map(f32::to_be_bytes).concat()].concat();
        let unit = [107, 0].map(i32::to_be_bytes).concat();
        fif_tag(203, 30, &[head, vec![0; 52], unit, format!("{name:\0<16}").into()].concat())
    };
    let info = [fif_tag(201, 4, &100_f32.to_be_bytes()), channel("Oz", 2, 1e-6), channel("STI 014", 3, 1.0)];
    let buffer = |first: usize| {
        let row = |at: usize| [value(0, at), if (20..23).contains(&at) { 5 } else { 0 }].map(i16::to_be_bytes).concat();
        fif_tag(300, 2, &(first..first + 30).flat_map(row).collect::<Vec<u8>>())
    };
    let times = |kind: i32, time_s: f32| fif_tag(kind, 4, &time_s.to_be_bytes());
    let annotations = [times(3568, 5.4), times(3569, 5.5), fif_tag(206, 10, b"cue{COLON}left")];
    let raw = [fif_tag(208, 3, &500_i32.to_be_bytes()), buffer(0), buffer(30)];
    let blocks = [fif_block(101, &info), fif_block(3810, &annotations), fif_block(102, &raw)];
    [fif_tag(100, 31, &[0; 20]), fif_block(100, &blocks)].concat()
}

pub fn mat_numbers(name: &str, shape: &[u32], values: impl IntoIterator<Item = f64>) -> Vec<u8> {
    mat_shaped(6, name, shape, &mat_element(9, &values.into_iter().flat_map(f64::to_le_bytes).collect::<Vec<u8>>()))
}

/// 100 samples of two channels, a column for each.
pub fn mat_signal(name: &str) -> Vec<u8> {
    mat_numbers(name, &[100, 2], (0..200).map(|at| value(at / 100, at % 100).into()))
}

/// As g.tec writes it, at 250 Hz: `trig` is 1 at sample 10 and -1 at sample 60.
pub fn mat_arrays() -> Vec<u8> {
    let trig = (0..100).map(|at| f64::from(at == 10) - f64::from(at == 60));
    mat_file(&[mat_numbers("fs", &[1, 1], [250.0]), mat_signal("y"), mat_numbers("trig", &[100, 1], trig)])
}

/// As the competitions write it, at 100 Hz: `left` at sample 10 and `right` at sample 60.
pub fn mat_structs() -> Vec<u8> {
    let text = |text: &str| mat_shaped(4, "", &[1, text.len() as u32], &mat_element(16, text.as_bytes()));
    let cells = |texts: [&str; 2]| mat_shaped(1, "", &[1, 2], &texts.map(text).concat());
    let cues = [mat_numbers("", &[1, 2], [11.0, 61.0]), mat_numbers("", &[1, 2], [-1.0, 1.0])];
    let about = [mat_numbers("", &[1, 1], [100.0]), cells(["C3", "C4"]), cells(["left", "right"])];
    mat_file(&[
        mat_signal("cnt"),
        mat_struct("mrk", &["pos", "y"], &cues),
        mat_struct("nfo", &["fs", "clab", "classes"], &about),
    ])
}

/// Three trials of 50 samples at 100 Hz from -0.1 s, whose `trialinfo` has 1, 2, 1 in its last column.
pub fn mat_fieldtrip(n_columns: u32) -> Vec<u8> {
    let cells = |cell: Vec<u8>| mat_shaped(1, "", &[1, 3], &cell.repeat(3));
    let trial = mat_numbers("", &[2, 50], (0..100).map(|at| value(at % 2, at / 2).into()));
    let time = mat_numbers("", &[1, 50], (0..50).map(|at| f64::from(at - 10) / 100.0));
    let info = mat_numbers("", &[3, n_columns], (3..3 * n_columns).map(f64::from).chain([1.0, 2.0, 1.0]));
    mat_file(&[mat_struct("data", &["trial", "time", "trialinfo"], &[cells(trial), cells(time), info])])
}

/// Two letters x 60 samples x 3 channels, with a flash every 20 samples, of which each letter's second is a target.
pub fn mat_speller(codes: &[&str]) -> Vec<u8> {
    let code = |name: &&str| {
        let is_on = |at: usize| (5..10).contains(&(at % 20)) && (*name == "Flashing" || at / 20 == 1);
        mat_numbers(name, &[2, 60], (0..120).map(|at| f64::from(is_on(at / 2))))
    };
    let signal = mat_numbers("Signal", &[2, 60, 5], (0..600).map(|at| value(at / 120, at).into()));
    let variables = [mat_numbers("fs", &[1, 1], [100.0]), signal].into_iter().chain(codes.iter().map(code));
    mat_file(&Vec::from_iter(variables))
}

/// A recording of 3 s with its tables, which call C4 an eye channel.
pub fn bids(events: &str) -> Files {
    vec![
        (
            "sub-1_task-mi_eeg.edf",
            samples::edf_of(3, &[("C3", "uV", &|at| value(0, at)), ("C4", "uV", &|at| value(1, at))]),
        ),
        ("sub-1_task-mi_events.tsv", events.into()),
        ("sub-1_task-mi_channels.tsv", "name\ttype\nC3\tEEG\nC4\tEOG\n".into()),
    ]
}

pub const EVENTS: &str = "onset\tduration\ttrial_type\tvalue\n0.5\t1\tleft\t1\n2\tn/a\tn/a\t2\n";

fn checksum_and_lengths(bytes: &[u8], lengths: &[usize]) -> Vec<u8> {
    let lengths = lengths.iter().map(|&len| len as u32);
    [crc32fast::hash(bytes)].into_iter().chain(lengths).flat_map(u32::to_le_bytes).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let packed = miniz_oxide::deflate::compress_to_vec(bytes, 1);
    [vec![0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3], packed, checksum_and_lengths(bytes, &[bytes.len()])].concat()
}

pub fn zip(files: &[(&str, Vec<u8>)]) -> Vec<u8> {
    zip_claiming(files, |len| len)
}

/// `claim` gives the unpacked length that it states for a file.
pub fn zip_claiming(files: &[(&str, Vec<u8>)], claim: fn(usize) -> usize) -> Vec<u8> {
    let shorts = |values: &[usize]| values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect::<Vec<u8>>();
    let (mut body, mut index) = (Vec::new(), Vec::new());
    for (name, bytes) in files {
        let packed = miniz_oxide::deflate::compress_to_vec(bytes, 1);
        let lengths = checksum_and_lengths(bytes, &[packed.len(), claim(bytes.len())]);
        let about = [shorts(&[20, 0, 8, 0, 33]), lengths, shorts(&[name.len(), 0])].concat();
        let offset = (body.len() as u32).to_le_bytes();
        index.extend([b"PK\x01\x02\x14\0", &about[..], &[0; 10], &offset, name.as_bytes()].concat());
        body.extend([b"PK\x03\x04", &about[..], name.as_bytes(), &packed].concat());
    }
    let extent = [index.len() as u32, body.len() as u32].map(u32::to_le_bytes).concat();
    [body, index, b"PK\x05\x06".into(), shorts(&[0, 0, files.len(), files.len()]), extent, vec![0, 0]].concat()
}
