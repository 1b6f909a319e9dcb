//! The methods of the two reviews.

use super::Method;

pub const METHODS: &[Method] = &[];
