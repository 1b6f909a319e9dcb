//! Networks that are pre-trained, fine-tuned and adapted.

use super::Method;

pub const METHODS: &[Method] = &[];
