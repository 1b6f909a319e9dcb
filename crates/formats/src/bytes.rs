//! Reading numbers and text from untrusted bytes.

use std::borrow::Cow;

use crate::error::{Problem, Result};

/// Reads from the front of a slice, and names `part` when that runs out.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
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

    pub fn number(&mut self, sample_type: SampleType) -> Result<f64> {
        Ok(sample_type.first(self.take(sample_type.width())?))
    }

    /// A length or a count. One that is too large for this machine becomes one that nothing can satisfy.
    pub fn count(&mut self, sample_type: SampleType) -> Result<usize> {
        Ok(self.number(sample_type)? as usize)
    }

    /// `count` fields of `width` bytes each.
    pub fn fields(&mut self, count: usize, width: usize) -> Result<Vec<&'a [u8]>> {
        Ok(self.take(count.saturating_mul(width))?.chunks_exact(width).collect())
    }
}

/// UTF-8, or UTF-16 after its byte-order mark. Any other byte becomes U+FFFD, which the import notes.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// A field of fixed width, without its padding.
pub(crate) fn padded_text(bytes: &[u8]) -> String {
    text(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).trim().to_owned()
}

/// How one sample is stored, little-endian.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SampleType {
    I8,
    U8,
    I16,
    U16,
    I24,
    U24,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl SampleType {
    pub fn width(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I24 | Self::U24 => 3,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// The sample at the start of `bytes`; not a number if there is none.
    pub fn first(self, bytes: &[u8]) -> f64 {
        let mut value = f64::NAN;
        self.decode(bytes, 1, [&mut value], |stored| stored);
        value
    }

    /// Stores `convert` of every `step`th sample in `bytes`. The type is matched once, outside the loop, for speed.
    pub fn decode<'a, T: 'a>(
        self,
        bytes: &[u8],
        step: usize,
        out: impl IntoIterator<Item = &'a mut T>,
        convert: impl Fn(f64) -> T,
    ) {
        macro_rules! each {
            ($read:expr) => {{
                let samples = bytes.as_chunks().0.iter().step_by(step);
                samples.zip(out).for_each(|(&raw, out)| *out = convert($read(raw) as f64))
            }};
        }
        match self {
            Self::I8 => each!(i8::from_le_bytes),
            Self::U8 => each!(u8::from_le_bytes),
            Self::I16 => each!(i16::from_le_bytes),
            Self::U16 => each!(u16::from_le_bytes),
            Self::I24 => each!(|[a, b, c]: [u8; 3]| i32::from_le_bytes([0, a, b, c]) >> 8),
            Self::U24 => each!(|[a, b, c]: [u8; 3]| u32::from_le_bytes([a, b, c, 0])),
            Self::I32 => each!(i32::from_le_bytes),
            Self::U32 => each!(u32::from_le_bytes),
            Self::I64 => each!(i64::from_le_bytes),
            Self::U64 => each!(u64::from_le_bytes),
            Self::F32 => each!(f32::from_le_bytes),
            Self::F64 => each!(f64::from_le_bytes),
        }
    }
}
