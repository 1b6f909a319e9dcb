//! When a calibration may stop.
