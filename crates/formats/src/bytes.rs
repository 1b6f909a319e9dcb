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

/// Where Windows-1252 departs from Latin-1. A crate for this would add 135 kB of other tables to the download.
const WINDOWS_1252_FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// UTF-8 where the bytes are that, and elsewhere Windows-1252, which contains Latin-1.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252_FROM_0X80.chars().nth(usize::from(byte - 0x80)).unwrap_or_default(),
        _ => char::from(byte),
    };
    let mixed = |_| {
        let chunks = bytes.utf8_chunks();
        chunks.flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(legacy))).collect()
    };
    std::str::from_utf8(bytes).map_or_else(mixed, Cow::from)
}

/// `unit` reads two bytes in their order. What is not UTF-16, such as an odd last byte, becomes U+FFFD.
pub fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(|character| character.ok());
    characters.chain(odd.iter().map(|_| None)).map(|found| found.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// A field of fixed width, without its padding.
pub fn padded_text(bytes: &[u8]) -> String {
    text(bytes.split(|&byte| byte == 0).next().unwrap_or_default()).trim().to_owned()
}

/// The text of a whole file, by its byte-order mark if it has one.
pub fn document(bytes: &[u8]) -> Cow<'_, str> {
    let zeros = |first: usize| bytes.iter().take(64).skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = bytes.len().min(64) * 3 / 8;
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes).into(),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes).into(),
        _ if zeros(1) > mostly && zeros(0) == 0 => utf16(bytes, u16::from_le_bytes).into(),
        _ if zeros(0) > mostly && zeros(1) == 0 => utf16(bytes, u16::from_be_bytes).into(),
        _ => text(bytes),
    }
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

#[cfg(test)]
mod tests {
    use super::{document, text};

    #[test]
    fn a_stray_byte_leaves_the_rest_of_a_utf_8_text_alone() {
        assert_eq!(text(b"d\xc3\xa9but \xb5V fen\xc3\xaatre"), "début µV fenêtre");
    }

    #[test]
    fn each_encoding_gives_its_characters() {
        assert_eq!(document(b"\x80 \x8a\x93\xb5V\x94\x96\x9f\xff \xc3\xa9"), "€ Š“µV”–Ÿÿ é");
        assert_eq!(document(b"\xef\xbb\xbf\xc2\xb5V"), "µV");
        assert_eq!(document(b"\xff\xfe\xb5\x00\x3e\xd8\xe0\xdd"), "µ🧠");
        assert_eq!(document(b"\xfe\xff\x00\xb5\xd8\x3e\x00V\x00"), "µ\u{fffd}V\u{fffd}");
    }
}
