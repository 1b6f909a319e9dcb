//! The method registry, profiles, calibration jobs and evaluation.
