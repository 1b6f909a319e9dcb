//! Code-modulated flicker (c-VEP). The signal is a sum of responses to each edge of the light, and those are the same
//! for every code (reconvolution: Thielen et al., 2021).

mod background;
pub mod crowd;
pub mod reconvolution;
mod shapes;
