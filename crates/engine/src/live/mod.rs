//! Calibration and use from a live stream.
