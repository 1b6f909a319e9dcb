//! BCI2000 and Neuroscan, built from their descriptions.

use attune_formats::ImportOptions;

use crate::samples::{value, values};
use crate::{assert_refused, marked, open, open_with, received};

/// 100 samples of C3 and C4 at 100 Hz. Rows 1, 2, 3 flash at 10, 40 and 70, and the second is the target.
pub fn bci2000(format: &str) -> Vec<u8> {
    let rest = "[ State Vector Definition ]\r\nRunning 1 0 0 0\r\nStimulusCode 16 0 0 1\r\nStimulusType 1 0 2 1\r\n\
        [ Parameter Definition ]\r\nSource:Signal float SamplingRate= 100Hz 256 % % // rate\r\n\
        Source floatlist SourceChGain= { a b } 0.5 0.0005mV 1 % % // gain\r\nSource floatlist SourceChOffset= 2 7 -7 0 % %\r\n\
        Source list ChannelNames= 2 C3 C4 // names\r\n\r\n";
    let first =
        |len: usize| format!("BCI2000V= 1.1 HeaderLen= {len:5} SourceCh= 2 StatevectorLen= 3 DataFormat= {format}\r\n");
    let mut file = (first(first(0).len() + rest.len()) + rest).into_bytes();
    for at in 0..100 {
        for (channel, offset) in [7, -7].into_iter().enumerate() {
            let stored = 2 * value(channel, at) + offset;
            file.extend(if format == "int16" {
                stored.to_le_bytes().to_vec()
            } else {
                f32::from(stored).to_le_bytes().to_vec()
            });
        }
        let code = if (10..20).contains(&(at % 30)) { 1 + at as u32 / 30 } else { 0 };
        file.extend(&(1 | code << 1 | u32::from(code == 2) << 17).to_le_bytes()[..3]);
    }
    file
}

/// 100 samples of C3 and C4 at 100 Hz in blocks of `block`, with the code 7 at 20 and a rejection from 50 to 60.
pub fn neuroscan(width: usize, block: usize) -> Vec<u8> {
    let mut file = vec![0; 1050];
    let mut put = |at: usize, bytes: &[u8]| file[at..at + bytes.len()].copy_from_slice(bytes);
    put(0, b"Version 3.0");
    put(370, &[2]);
    put(376, &[100]);
    put(886, &(1050 + 200 * width as u32).to_le_bytes());
    put(894, &(if block > 1 { (block * width) as u32 } else { 1 }).to_le_bytes());
    for (at, name) in [(900, b"C3"), (975, b"C4")] {
        put(at, name);
        put(at + 47, &[3]);
        put(at + 59, &51.2_f32.to_le_bytes());
        put(at + 71, &2_f32.to_le_bytes());
    }
    for index in 0..200 {
        let (channel, at) = (index / block % 2, index / block / 2 * block + index % block);
        file.extend(&(2 * i32::from(value(channel, at)) + 3).to_le_bytes()[..width]);
    }
    file.extend([2, 57, 0, 0, 0, 0, 0, 0, 0]);
    for (code, accept, sample) in [(7, 0, 20), (0, 0xc0, 50), (0, 0xd0, 60)] {
        file.extend(
            [&[code, 0, 0, accept][..], &(1050 + (sample + 1) * 2 * width as u32).to_le_bytes(), &[0; 11]].concat(),
        );
    }
    file
}

fn assert_signal(recording: &attune_signal::Recording) {
    assert_eq!((recording.rate_hz, recording.channels.join(" ")), (100.0, "C3 C4".to_owned()));
    assert!(received(recording, 1).iter().zip(values(1, 100)).all(|(found, wanted)| (found - wanted).abs() < 1e-4));
}

#[test]
fn bci2000_has_its_stimulus_codes_or_its_targets() {
    for format in ["int16", "float32"] {
        let files = [("run.dat", bci2000(format))];
        let recording = open_with(&files, &ImportOptions::default()).unwrap().recording;
        assert_signal(&recording);
        assert_eq!(marked(&recording), [("1", 10), ("2", 40), ("3", 70)]);
        let options = ImportOptions {
            marker_column: Some("StimulusType".into()),
            classes: vec!["0".into()],
            ..Default::default()
        };
        assert_eq!(marked(&open_with(&files, &options).unwrap().recording), [("0", 10), ("1", 40), ("0", 70)]);
    }
}

#[test]
fn neuroscan_is_read_at_either_width_and_in_blocks() {
    for (width, block) in [(2, 1), (4, 1), (2, 10), (4, 10)] {
        let recording = open(neuroscan(width, block)).unwrap().recording;
        assert_signal(&recording);
        assert_eq!(marked(&recording), [("7", 20), ("BAD_rejected", 50)]);
        assert!((recording.markers[1].duration_s - 0.1).abs() < 1e-9);
    }
}

#[test]
fn ant_and_openvibe_are_refused_by_name() {
    assert_refused(open(*b"RIFF\x10\0\0\0CNT LIST\0\0"), "read_raw_ant");
    assert_refused(open(*b"RF64\x10\0\0\0\0\0\0\0CNT LIST"), "ANT Neuro");
    assert_refused(open_with(&[("run.ov", vec![0, 1, 2, 3])], &ImportOptions::default()), "openvibe-convert");
}
