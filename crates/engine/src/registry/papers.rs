//! Style transfer and multi-source adaptation.

use super::Method;

pub const METHODS: &[Method] = &[];
