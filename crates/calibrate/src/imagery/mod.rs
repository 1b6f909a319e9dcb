//! Motor imagery: aligned band covariances, and the rules that classify them.

pub mod bank;
pub mod contrast;
pub mod crowd;
pub mod csp;
pub mod donor_prior;
pub mod erd;
pub mod intent;
pub mod mdm;
pub mod muscle;
mod pace;
pub mod physiology;
pub mod pipeline;
pub(crate) mod shared;
pub mod tangent;
