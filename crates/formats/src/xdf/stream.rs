//! The chunks of an XDF file, gathered by stream.

use std::collections::BTreeMap;

use quick_xml::events::Event;

use super::MAGIC;
use crate::bytes::SampleType::{self, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::bytes::{Cursor, text};
use crate::channels::Channel;
use crate::error::{Problem, Result};
use crate::limits::MAX_CHANNELS;

const HEADER: usize = 2;
const SAMPLES: usize = 3;
const CLOCK_OFFSET: usize = 4;
/// The content of the chunks that let a reader find its way again after damage.
const BOUNDARY: [u8; 16] = 0x43A5_46DC_CBF5_410F_B30E_D546_7383_CBE4_u128.to_be_bytes();
const NUMBER_FORMATS: [(&str, SampleType); 6] =
    [("int8", I8), ("int16", I16), ("int32", I32), ("int64", I64), ("float32", F32), ("double64", F64)];

#[derive(Default)]
pub struct Stream<'a> {
    pub name: String,
    pub kind: String,
    pub channel_count: usize,
    /// Zero for a stream of irregular events.
    pub nominal_rate_hz: f64,
    /// `None` for text.
    pub sample_type: Option<SampleType>,
    /// As many as the header describes.
    pub channels: Vec<Channel>,
    /// When each was measured, on the stream's clock, and what to add to reach the recorder's.
    clock_offsets: Vec<(f64, f64)>,
    /// How much later than its events the stream says that it is stamped.
    lag_s: f64,
    chunks: Vec<&'a [u8]>,
}

/// A length, after a byte that says how wide it is.
fn length(cursor: &mut Cursor) -> Result<usize> {
    match cursor.count(U8)? {
        1 => cursor.count(U8),
        4 => cursor.count(U32),
        8 => cursor.count(U64),
        width => Err(Problem::Damaged(format!("a length in it is {width} bytes wide, not 1, 4 or 8"))),
    }
}

fn field<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    length(cursor).and_then(|len| cursor.take(len))
}

pub fn streams<'a>(bytes: &'a [u8], notes: &mut Vec<String>) -> Result<Vec<Stream<'a>>> {
    let mut cursor = Cursor::new(&bytes[MAGIC.len()..], "a chunk");
    let (mut streams, mut first_problem) = (BTreeMap::new(), None);
    while !cursor.rest.is_empty() {
        let rest = cursor.rest;
        if let Err(problem) = length(&mut cursor).and_then(|len| add_chunk(cursor.take(len)?, &mut streams)) {
            first_problem.get_or_insert(problem);
            let boundary = rest.windows(BOUNDARY.len()).position(|window| window == BOUNDARY);
            cursor.rest = &rest[boundary.map_or(rest.len(), |start| start + BOUNDARY.len())..];
        }
    }
    match first_problem {
        Some(problem) if streams.values().all(Stream::is_empty) => return Err(problem),
        Some(_) => notes.push("The file is truncated or damaged in part; what is whole was read.".into()),
        None => {}
    }
    Ok(streams.into_values().collect())
}

fn add_chunk<'a>(chunk: &'a [u8], streams: &mut BTreeMap<usize, Stream<'a>>) -> Result<()> {
    let mut cursor = Cursor::new(chunk, "a chunk");
    let tag = cursor.count(U16)?;
    if ![HEADER, SAMPLES, CLOCK_OFFSET].contains(&tag) {
        return Ok(());
    }
    let id = cursor.count(U32)?;
    match (tag, streams.get_mut(&id)) {
        (HEADER, None) => drop(streams.insert(id, Stream::described_by(&text(cursor.rest))?)),
        (SAMPLES, Some(stream)) => stream.chunks.push(cursor.rest),
        (CLOCK_OFFSET, Some(stream)) => stream.clock_offsets.push((cursor.number(F64)?, cursor.number(F64)?)),
        _ => return Err(Problem::Damaged(format!("stream {id} has no header, or two"))),
    }
    Ok(())
}

impl<'a> Stream<'a> {
    fn described_by(xml: &str) -> Result<Self> {
        let damaged = |error: quick_xml::Error| Problem::Damaged(format!("a stream's header is not XML ({error})"));
        let (mut reader, mut stream) = (quick_xml::Reader::from_str(xml), Self::default());
        reader.config_mut().allow_dangling_amp = true;
        let (mut path, mut content_start) = (Vec::new(), 0);
        loop {
            let content_end = reader.buffer_position() as usize;
            match reader.read_event().map_err(damaged)? {
                Event::Start(tag) => {
                    path.push(tag.trim().split(char::is_whitespace).next().unwrap_or_default().to_owned());
                    content_start = reader.buffer_position() as usize;
                    if path == ["info", "desc", "channels", "channel"] && stream.channels.len() <= MAX_CHANNELS {
                        stream.channels.push(Channel::default());
                    }
                }
                Event::End(_) if path.len() <= 5 => {
                    let content = xml.get(content_start..content_end).unwrap_or_default().trim();
                    stream.set(&path, quick_xml::escape::unescape(content).unwrap_or(content.into()).into_owned());
                    content_start = reader.buffer_position() as usize;
                    path.pop();
                }
                Event::End(_) => drop(path.pop()),
                Event::Eof => return Ok(stream),
                _ => {}
            }
        }
    }

    fn set(&mut self, path: &[String], value: String) {
        let path: Vec<&str> = path.iter().map(String::as_str).collect();
        match (path.as_slice(), self.channels.last_mut()) {
            (["info", "name"], _) => self.name = value,
            (["info", "type"], _) => self.kind = value,
            (["info", "channel_count"], _) => self.channel_count = value.parse().unwrap_or(0),
            (["info", "nominal_srate"], _) => self.nominal_rate_hz = value.replace(',', ".").parse().unwrap_or(0.0),
            (["info", "channel_format"], _) => {
                self.sample_type = NUMBER_FORMATS.iter().find(|(name, _)| *name == value).map(|(_, format)| *format);
            }
            (["info", "desc", "synchronization", "offset_mean"], _) => {
                self.lag_s =
                    value.replace(',', ".").parse().ok().filter(|lag_s: &f64| lag_s.is_finite()).unwrap_or(0.0);
            }
            (["info", "desc", "channels", "channel", "label" | "name"], Some(channel)) => channel.name = value,
            (["info", "desc", "channels", "channel", "unit"], Some(channel)) => channel.unit = value,
            (["info", "desc", "channels", "channel", "type"], Some(channel)) => channel.kind = value,
            _ => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.channel_count == 0 || self.chunks.iter().all(|chunk| length(&mut Cursor::new(chunk, "")).unwrap_or(0) == 0)
    }

    /// Each sample's time on the stream's clock, and its values: all the numbers, or all the texts with their lengths.
    pub fn samples(&self, notes: &mut Vec<String>) -> (Vec<f64>, Vec<&'a [u8]>) {
        let (mut times_s, mut values) = (Vec::new(), Vec::new());
        let step_s = if self.nominal_rate_hz > 0.0 { 1.0 / self.nominal_rate_hz } else { 0.0 };
        let mut read = |chunk: &'a [u8]| {
            let mut cursor = Cursor::new(chunk, "a chunk");
            for _ in 0..length(&mut cursor)? {
                let stamp_s = if cursor.count(U8)? == 0 { f64::NAN } else { cursor.number(F64)? };
                values.push(self.values(&mut cursor)?);
                times_s.push(if stamp_s.is_finite() { stamp_s } else { times_s.last().unwrap_or(&0.0) + step_s });
            }
            Ok::<_, Problem>(())
        };
        let damaged = self.chunks.iter().filter(|chunk| read(chunk).is_err()).count();
        if damaged > 0 {
            notes.push(format!("Damaged chunks of the stream {} were read only in part: {damaged}.", self.name));
        }
        (times_s, values)
    }

    fn values(&self, cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
        if let Some(sample_type) = self.sample_type {
            return cursor.take(self.channel_count.saturating_mul(sample_type.width()));
        }
        let all = cursor.rest;
        (0..self.channel_count).try_for_each(|_| field(cursor).map(drop))?;
        Ok(&all[..all.len() - cursor.rest.len()])
    }

    /// One sample's values as a marker, with `/` between them.
    pub fn label(&self, values: &[u8]) -> String {
        let mut cursor = Cursor::new(values, "a marker");
        let fields: Vec<String> = match self.sample_type {
            None => std::iter::from_fn(|| field(&mut cursor).ok()).map(|bytes| text(bytes).into_owned()).collect(),
            Some(F32) => values.chunks(4).map(|bytes| (F32.first(bytes) as f32).to_string()).collect(),
            Some(sample_type) => {
                values.chunks(sample_type.width()).map(|bytes| sample_type.first(bytes).to_string()).collect()
            }
        };
        Vec::from_iter(fields.into_iter().filter(|field| !field.is_empty())).join("/")
    }

    /// Brings its stamps onto the recorder's clock.
    pub fn synchronise(&self, times_s: &mut [f64]) {
        super::clock::synchronise(times_s, &self.clock_offsets);
        times_s.iter_mut().for_each(|time_s| *time_s -= self.lag_s);
    }
}
