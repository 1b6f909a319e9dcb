//! Reading numbers and text from untrusted bytes.

use std::borrow::Cow;

use crate::error::{Problem, Result};

/// Reads from the front of a slice, and names `part` when that runs out.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [u8],
    part: &'static str,
}

impl<'a> Cursor<'a> {
    pub fn new(bytes: &'a [u8], part: &'static str) -> Self {
        Self { rest: bytes, part }
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(len).ok_or_else(|| Problem::Truncated(self.part.into()))?;
        self.rest = rest;
        Ok(taken)
    }

    /// `count` fields of `width` bytes each.
    pub fn fields(&mut self, count: usize, width: usize) -> Result<Vec<&'a [u8]>> {
        Ok(self.take(count.saturating_mul(width))?.chunks_exact(width).collect())
    }
}

/// UTF-8 where the bytes are that, and otherwise Windows-1252, which contains Latin-1.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    std::str::from_utf8(bytes)
        .map_or_else(|_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// A field of fixed width, without its padding.
pub fn padded_text(bytes: &[u8]) -> String {
    text(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).trim().to_owned()
}

/// How one sample is stored, little-endian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleType {
    I16,
    I24,
    F32,
}

impl SampleType {
    pub fn width(self) -> usize {
        match self {
            Self::I16 => 2,
            Self::I24 => 3,
            Self::F32 => 4,
        }
    }

    /// Stores `convert` of each sample in `bytes`. The type is matched once, outside the loop, for speed.
    pub fn decode<'a, T: 'a>(self, bytes: &[u8], out: impl IntoIterator<Item = &'a mut T>, convert: impl Fn(f64) -> T) {
        macro_rules! each {
            ($read:expr) => {
                bytes.as_chunks().0.iter().zip(out).for_each(|(&raw, out)| *out = convert($read(raw) as f64))
            };
        }
        match self {
            Self::F32 => each!(f32::from_le_bytes),
            Self::I16 => each!(i16::from_le_bytes),
            Self::I24 => each!(|[a, b, c]: [u8; 3]| i32::from_le_bytes([0, a, b, c]) >> 8),
        }
    }
}
