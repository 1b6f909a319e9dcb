//! The state of each channel, judged from its last seconds.
