//! Bytes to recordings and back, a module per file format.
