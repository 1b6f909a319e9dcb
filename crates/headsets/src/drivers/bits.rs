//! Numbers that are packed without padding.

/// The unsigned field of `width` bits from bit `first` on, most significant bit first.
pub fn field(bytes: &[u8], first: usize, width: usize) -> u32 {
    (first..first + width).fold(0, |value, at| value << 1 | u32::from(bytes[at / 8] >> (7 - at % 8) & 1))
}

/// Such fields, one after another.
pub(crate) fn big_endian(bytes: &[u8], width: usize) -> impl Iterator<Item = u32> {
    (0..bytes.len() * 8 / width).map(move |index| field(bytes, index * width, width))
}

/// Unsigned fields of `width` bits, least significant bit first.
pub(crate) fn little_endian(bytes: &[u8], width: usize) -> impl Iterator<Item = u32> {
    let bit = move |at: usize| u32::from(bytes[at / 8] >> (at % 8) & 1);
    (0..bytes.len() * 8 / width).map(move |field| (0..width).fold(0, |value, at| value | bit(field * width + at) << at))
}

/// A field read as two's complement.
pub fn signed(field: u32, width: usize) -> i32 {
    (field << (32 - width)).cast_signed() >> (32 - width)
}

/// Signed 24-bit big-endian counts, as converters for EEG give them.
pub(crate) fn counts_24(bytes: &[u8]) -> impl Iterator<Item = i32> {
    bytes.as_chunks().0.iter().map(|&[high, middle, low]| i32::from_be_bytes([high, middle, low, 0]) >> 8)
}
