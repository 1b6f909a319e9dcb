//! Opening the files that people bring.

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {}
