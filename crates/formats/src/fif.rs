//! MNE's FIF: a list of big-endian tags, in nested blocks. Only raw recordings are read.

use attune_signal::{Marker, Recording};

use crate::bytes::{Cursor, SampleType, padded_text, text};
use crate::channels::{self, Channel};
use crate::error::{Problem, Result};
use crate::matrix::Matrix;
use crate::triggers::TRIGGER;
use crate::{ImportOptions, limits};

/// The tag that opens a file: its kind, type and size.
pub const MAGIC: &[u8] = &[0, 0, 0, 100, 0, 0, 0, 31, 0, 0, 0, 20];
const BLOCK_START: i32 = 104;
const BLOCK_END: i32 = 105;
const LINK_ROLE: i32 = 115;
const RATE: i32 = 201;
const CHANNEL: i32 = 203;
const COMMENT: i32 = 206;
const FIRST_SAMPLE: i32 = 208;
const LONG_NAME: i32 = 258;
const BUFFER: i32 = 300;
const SKIP: i32 = 301;
const NAME_LIST: i32 = 3507;
const ONSETS: i32 = 3568;
const ENDS: i32 = 3569;
const INFO_BLOCK: i32 = 101;
const RAW_BLOCKS: [i32; 3] = [102, 112, 119];
const CHANNEL_BLOCK: i32 = 113;
const BAD_BLOCK: i32 = 359;
const ANNOTATION_BLOCK: i32 = 3810;
const NEXT_FILE: i32 = 2;
const EEG_KIND: i32 = 2;
const STIM_KIND: i32 = 3;
const VOLT: i32 = 107;

struct Tag<'a> {
    block: i32,
    kind: i32,
    value_type: i32,
    content: &'a [u8],
}

fn word(bytes: &[u8], at: usize) -> [u8; 4] {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().unwrap_or_default()
}

fn integer(bytes: &[u8], at: usize) -> i32 {
    i32::from_be_bytes(word(bytes, at))
}

fn float(bytes: &[u8], at: usize) -> f64 {
    f32::from_be_bytes(word(bytes, at)).into()
}

fn tags<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Vec<Tag<'a>> {
    let (mut cursor, mut tags, mut blocks) = (Cursor::new(bytes, "a tag"), Vec::new(), Vec::new());
    while !cursor.rest.is_empty() {
        let Ok((head, content)) =
            cursor.take(16).and_then(|head| Ok((head, cursor.take(integer(head, 8).cast_unsigned() as usize)?)))
        else {
            notes.push("The file is truncated; what is whole was read.".into());
            break;
        };
        match integer(head, 0) {
            BLOCK_START => blocks.push(integer(content, 0)),
            BLOCK_END => drop(blocks.pop()),
            kind => tags.push(Tag {
                block: blocks.last().copied().unwrap_or(0),
                kind,
                value_type: integer(head, 4),
                content,
            }),
        }
    }
    tags
}

pub fn read(bytes: &[u8], options: &ImportOptions, notes: &mut Vec<String>) -> Result<Recording> {
    let tags = tags(bytes, notes);
    let all = |block: i32, kind: i32| {
        tags.iter().filter(move |tag| (tag.block, tag.kind) == (block, kind)).map(|tag| tag.content)
    };
    let rate_hz = all(INFO_BLOCK, RATE).next().map(|rate| float(rate, 0));
    let described: Vec<&[u8]> = all(INFO_BLOCK, CHANNEL).collect();
    limits::check_channels(described.len())?;
    let raw = || tags.iter().filter(|tag| RAW_BLOCKS.contains(&tag.block));
    let Some(rate_hz) = rate_hz.filter(|_| !described.is_empty() && raw().any(|tag| tag.kind == BUFFER)) else {
        return Err(Problem::Unsupported(
            "this FIF file holds no raw recording. Open the one that ends in raw.fif; for epochs, save \
             epochs.to_data_frame() as CSV."
                .into(),
        ));
    };
    let has_one_stim = described.iter().filter(|info| integer(info, 8) == STIM_KIND).count() == 1;
    let mut channels: Vec<Channel> = described.iter().map(|info| channel(info, has_one_stim)).collect();
    channels.iter_mut().zip(all(CHANNEL_BLOCK, LONG_NAME)).for_each(|(channel, name)| channel.name = text(name).into());

    let (sample_bytes, budget) = (4 * channels.len(), limits::value_budget(bytes.len()));
    let (mut samples, mut gaps, mut first, mut skipped) = (Vec::new(), Vec::new(), 0.0, 0);
    for tag in raw() {
        match tag.kind {
            FIRST_SAMPLE => first = f64::from(integer(tag.content, 0)),
            SKIP => skipped = integer(tag.content, 0).max(0) as usize,
            BUFFER => {
                let buffer = floats(tag)?;
                let (so_far, len) = (samples.len() / sample_bytes, buffer.len() / sample_bytes);
                // A skip counts buffers of the length of the next.
                let mut lost = std::mem::take(&mut skipped).saturating_mul(len);
                if so_far == 0 {
                    first += std::mem::take(&mut lost) as f64;
                }
                limits::check_size(channels.len(), lost.saturating_add(so_far + len), budget)?;
                gaps.extend((lost > 0).then_some(so_far..so_far + lost));
                samples.resize((so_far + lost) * sample_bytes, 0);
                samples.extend_from_slice(&buffer[..len * sample_bytes]);
            }
            _ => {}
        }
    }
    if let Some(bad) = all(BAD_BLOCK, NAME_LIST).next() {
        notes.push(format!("Marked as bad in the file, and kept all the same: {}.", channels::list(&names(bad))));
    }
    if tags.iter().any(|tag| tag.kind == LINK_ROLE && integer(tag.content, 0) == NEXT_FILE) {
        notes.push("The recording goes on in another file, which opens as a recording of its own.".into());
    }
    let [onsets, ends, labels] =
        [ONSETS, ENDS, COMMENT].map(|kind| all(ANNOTATION_BLOCK, kind).next().unwrap_or_default());
    let marker = |(index, label): (usize, String)| {
        let (onset_s, end_s) = (float(onsets, 4 * index), float(ends, 4 * index));
        Marker::new(onset_s - first / rate_hz, end_s - onset_s, label)
    };
    let markers = names(labels).into_iter().take(onsets.len() / 4).enumerate().map(marker).collect();
    let resolutions = described.iter().map(|info| float(info, 12) * float(info, 16)).collect();
    let (len, sample_type) = (samples.len() / sample_bytes, SampleType::F32);
    let matrix =
        Matrix { bytes: &samples, sample_type, multiplexed: true, len, rate_hz, channels, resolutions, unlisted: 0 };
    Ok(Recording { gaps, ..matrix.read(Vec::new(), markers, options, notes)? })
}

fn channel(info: &[u8], has_one_stim: bool) -> Channel {
    let name = padded_text(info.get(80..).unwrap_or_default());
    let mut channel =
        Channel { name, unit: if integer(info, 72) == VOLT { "V" } else { "" }.into(), kind: "misc".into() };
    match integer(info, 8) {
        EEG_KIND => channel.kind.clear(),
        STIM_KIND if has_one_stim || channel.is_trigger() => {
            (channel.kind, channel.unit) = (TRIGGER.into(), String::new())
        }
        STIM_KIND => channel.unit.clear(),
        _ => {}
    }
    channel
}

fn names(list: &[u8]) -> Vec<String> {
    text(list).split(':').map(|name| name.replace("{COLON}", ":")).collect()
}

/// A buffer as little-endian floats.
fn floats(tag: &Tag) -> Result<Vec<u8>> {
    fn each<const N: usize>(bytes: &[u8], read: fn([u8; N]) -> f32) -> Vec<u8> {
        bytes.as_chunks().0.iter().flat_map(|&sample| read(sample).to_le_bytes()).collect()
    }
    Ok(match tag.value_type {
        2 | 16 => each(tag.content, |sample| i16::from_be_bytes(sample).into()),
        3 => each(tag.content, |sample| i32::from_be_bytes(sample) as f32),
        4 => each(tag.content, f32::from_be_bytes),
        5 => each(tag.content, |sample| f64::from_be_bytes(sample) as f32),
        other => {
            return Err(Problem::Unsupported(format!(
                "its samples are of type {other}, which is not read. Save it with fmt='single'."
            )));
        }
    })
}
