//! What is kept on this device.

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {}
