//! Borrowing the donors' trials, or features found in them.

pub mod dtw;
pub mod fbcsp;
pub mod rcsp;
pub mod sgrm;
pub mod trca_transfer;
pub mod wlrtl;
