//! What a file is, if it is no recording that Attune reads.

use attune_store::envelope::Kind;

use crate::error::Problem;
use crate::{NamedFile, bids, brainvision, text};

const SIGNATURES: [(&[u8], &str); 8] = [
    (b"\xd0\xcf\x11\xe0", "an Office document (save a spreadsheet as CSV)"),
    (b"version https://git-lfs", "a Git LFS pointer (fetch the file with git lfs pull)"),
    (b"7z\xbc\xaf", "a 7-Zip archive (unpack it first)"),
    (b"Rar!", "a RAR archive (unpack it first)"),
    (b"\x89HDF", "an HDF5 file"),
    (b"%PDF", "a PDF document"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
];
/// The identifier that opens a stream of OpenViBE.
const OPENVIBE_NODE: [u8; 8] = 0xF595_05AB_3684_C8D8_u64.to_be_bytes();
const OPENVIBE: &str =
    "this is OpenViBE's .ov. Convert it with openvibe-convert run.ov run.csv, or to GDF or EDF, and open that.";
/// Such files have no content to know them by.
const PART_ENDINGS: [&str; 6] = [".eeg", ".dat", ".seg", ".vmrk", ".amrk", ".fdt"];
/// A line with more values than this, and than there are lines, is a channel.
const WIDEST_ROW: usize = 256;

/// For EEG in a form that is not read: what it is, and how to convert it.
pub(crate) fn unread_format(head: &[u8]) -> Option<&'static str> {
    let start = String::from_utf8_lossy(&head[..head.len().min(4096)]);
    let is_packet = |line: &&str| {
        let mut cells = line.trim().split(',');
        let is_hex = |cell: &str, len: usize| cell.len() == len && cell.bytes().all(|byte| byte.is_ascii_hexdigit());
        cells.next().is_some_and(|counter| is_hex(counter, 2))
            && cells.take(8).filter(|cell| is_hex(cell, 6)).count() == 8
    };
    let packets = || start.lines().filter(is_packet);
    Some(match head {
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => {
            "this is a NumPy array, which has no rate and no channel names. Save it with scipy.io.savemat, beside a variable \
             fs, or as CSV with a column for each channel."
        }
        [b'R', b'I' | b'F', _, _, rest @ ..] if [4, 8].iter().any(|&at| rest.get(at..at + 4) == Some(b"CNT ")) => {
            "this is ANT Neuro's .cnt, which is not Neuroscan's. Export it from eego as BrainVision or EDF, or save \
             mne.io.read_raw_ant(name) as FIF."
        }
        _ if head.windows(8).take(8).any(|bytes| bytes == OPENVIBE_NODE) => OPENVIBE,
        _ if start.contains("<nedf") || start.contains("<NEDFversion") => {
            "this is a Neuroelectrics NEDF recording. Export it as EDF from NIC2, or save mne.io.read_raw_nedf(name) as FIF."
        }
        _ if packets().count() >= 3 && packets().any(|line| line.contains(|c: char| c.is_ascii_alphabetic())) => {
            "this is a file from a Cyton's SD card, in hexadecimal. Convert it with the OpenBCI GUI, under Playback, and open the text that it writes."
        }
        _ if text::is_text(head) && has_channels_in_rows(head) => {
            "this table has a row for each channel. Transpose it, so that each channel is a column and each sample a row."
        }
        _ => return None,
    })
}

fn has_channels_in_rows(head: &[u8]) -> bool {
    let lines = || head[..head.len().min(1 << 22)].split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    let is_number = |cell: &&[u8]| cell.last().is_some_and(u8::is_ascii_digit) && !cell[0].is_ascii_alphabetic();
    let width = lines()
        .take(2)
        .map(|line| line.split(|byte| b",;\t ".contains(byte)).filter(is_number).count())
        .max()
        .unwrap_or(0);
    // The start of a long file shows few lines, so a table with a channel a column must be narrower than any such.
    let is_whole = head.len() < 1 << 18;
    width > if is_whole { WIDEST_ROW.max(lines().count()) } else { 2 * crate::limits::MAX_CHANNELS }
}

pub fn lone_table() -> Problem {
    Problem::Unsupported("this is a table that belongs to a recording. Open the two together.".into())
}

pub fn problem(file: NamedFile) -> Problem {
    let has_ending = |ending: &str| file.name.to_lowercase().ends_with(ending);
    let known = SIGNATURES.iter().find(|(signature, _)| file.bytes.starts_with(signature));
    match (unread_format(file.bytes), known, Kind::of(file.bytes)) {
        _ if file.bytes.is_empty() => Problem::Empty,
        (Some(advice), ..) => Problem::Unsupported(advice.into()),
        (_, Some((_, what)), _) => Problem::Foreign((*what).into()),
        (.., Some(kind)) => Problem::Foreign(format!("an Attune {kind}")),
        _ if file.bytes.get(257..262) == Some(b"ustar") => Problem::Foreign("a tar archive (unpack it first)".into()),
        _ if has_ending(".ov") => Problem::Unsupported(OPENVIBE.into()),
        _ if bids::is_table(file.name) => lone_table(),
        _ if PART_ENDINGS.into_iter().any(has_ending) || brainvision::is_marker_file(file.bytes) => Problem::Unsupported(
            "this looks like a part of a BrainVision or EEGLAB recording. Open it together with its .vhdr or .set file."
                .into(),
        ),
        _ if text::is_text(file.bytes) => Problem::Foreign("text without a table of numbers".into()),
        _ => Problem::Foreign("a file of an unknown format".into()),
    }
}
