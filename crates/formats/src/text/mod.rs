//! Text with a column per channel: from OpenBCI GUI, BrainFlow, muse-lsl, Mind Monitor, Unicorn or anything else.

mod body;
mod cells;
mod epochs;
mod labels;
mod layout;
mod read;
mod table;
mod unit;
mod write;
mod writers;

pub(crate) use cells::{Decimal, trim};
pub(crate) use read::read;
pub use unit::doubt as doubt_unit;
pub(crate) use write::unguarded;
pub use write::{csv_cell, is_export, write, write_in_blocks};

pub(crate) fn is_text(bytes: &[u8]) -> bool {
    let head = crate::bytes::text(&bytes[..bytes.len().min(4096)]);
    !head.trim_end_matches('\0').contains(|c: char| c < ' ' && !"\t\r\n\x0c\x1a".contains(c))
}

pub(crate) fn recognise(bytes: &[u8]) -> bool {
    is_text(bytes)
        && table::Table::find(&crate::bytes::text(&bytes[..bytes.len().min(2 * table::SAMPLE_BYTES)])).is_some()
}
