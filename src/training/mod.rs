//! Training networks in a worker.

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {}
