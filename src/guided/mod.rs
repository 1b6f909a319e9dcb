//! The guided calibration and the use of its decoder.

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {}
