//! EDF, EDF+ and their 24-bit forms BDF and BDF+ (Kemp et al. 1992; Kemp and Olivan 2003).

mod annotations;
mod read;
mod scale;
mod write;

pub(crate) use read::{extent, read, recognise};
pub use scale::fit_ranges;
pub(crate) use write::label;
pub use write::{WriteError, is_export, write};

/// The annotation over samples that were never received. MNE skips spans whose label starts with `BAD`.
pub const GAP_LABEL: &str = "BAD_gap";
/// The annotation over the few samples that fill up the last record.
pub(crate) const PADDING_LABEL: &str = "BAD_padding";
/// The annotations over a channel's outliers, and over its samples with no value.
const CLIPPED_LABEL: &str = "BAD_clipped";
const MISSING_LABEL: &str = "BAD_missing";
/// As MNE ties an annotation to one channel.
const BEFORE_CHANNEL: &str = "@@";

/// The header has one block of this length for the file, and one for each signal.
const BLOCK_BYTES: usize = 256;
