//! How large a recording may be. Readers check these before they allocate.

use crate::error::{Problem, Result};

/// Just under the largest block that WebAssembly can allocate.
pub const MAX_FILE_BYTES: u64 = 2_000_000_000;
pub(crate) const MAX_CHANNELS: usize = 1024;
/// Channels times samples. An hour of 64 channels at 500 Hz is 115 million.
pub const MAX_VALUES: usize = 250_000_000;
pub const MAX_RATE_HZ: f64 = 1e6;
pub const MAX_MARKERS: usize = 1_000_000;
pub(crate) const MAX_LABEL_CHARS: usize = 256;
const MAX_FILES: usize = 50_000;

/// Of one folder, archive or drop.
pub fn check_file_count(count: usize) -> Result<()> {
    let refusal =
        || Problem::Unsupported(format!("there are over {MAX_FILES} files, which is the limit. Open a part of them."));
    (count <= MAX_FILES).then_some(()).ok_or_else(refusal)
}

pub(crate) fn check_markers(count: usize) -> Result<()> {
    let refusal =
        || Problem::Unsupported(format!("it has {count} markers, and the limit is {MAX_MARKERS}. Open a part of it."));
    (count <= MAX_MARKERS).then_some(()).ok_or_else(refusal)
}

/// Callers check a file's length with this before they read it.
pub fn check_file_size(bytes: u64) -> Result<()> {
    if bytes <= MAX_FILE_BYTES {
        return Ok(());
    }
    let (found, most) = (bytes.div_ceil(1_000_000), MAX_FILE_BYTES / 1_000_000);
    Err(Problem::TooLarge(format!("the file is too large: {found} MB, and the limit is {most} MB")))
}

pub(crate) fn check_channels(count: usize) -> Result<()> {
    if count <= MAX_CHANNELS {
        return Ok(());
    }
    Err(Problem::TooLarge(format!("the file has {count} channels, and the limit is {MAX_CHANNELS}")))
}

pub(crate) fn check_rate(rate_hz: f64) -> Result<()> {
    if (1e-3..=MAX_RATE_HZ).contains(&rate_hz) {
        return Ok(());
    }
    Err(Problem::Damaged(format!("its sampling rate is {rate_hz:?} Hz, not between 0.001 and {MAX_RATE_HZ}")))
}

/// The most values that a file of this length may become.
///
/// Gaps and mixed rates make a recording larger than its file, but a few damaged bytes must not claim gigabytes.
pub(crate) fn value_budget(file_bytes: usize) -> usize {
    file_bytes.saturating_mul(32).clamp(4_000_000, MAX_VALUES)
}

pub(crate) fn check_size(channels: usize, samples: usize, budget: usize) -> Result<()> {
    check_channels(channels)?;
    match channels.saturating_mul(samples) {
        values if values <= budget => Ok(()),
        values if values <= MAX_VALUES => {
            Err(Problem::Damaged(format!("it is far too short for {channels} channels of {samples} samples")))
        }
        _ => Err(Problem::TooLarge(format!(
            "the recording is too large: {channels} channels of {samples} samples, and the limit is {} million \
             values in all",
            MAX_VALUES / 1_000_000
        ))),
    }
}
