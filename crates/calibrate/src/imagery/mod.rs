//! Motor imagery: aligned band covariances, and the rules that classify them.

pub mod bank;
pub mod csp;
pub mod donor_prior;
pub mod mdm;
mod pace;
pub mod physiology;
pub mod pipeline;
pub mod tangent;
