//! Power spectra.
