//! Borrowing the donors' trials, or features found in them.

pub mod cross_task;
pub mod dtw;
pub mod fbcsp;
pub mod mapping;
pub mod rcsp;
pub mod sgrm;
pub mod trca_transfer;
pub mod wlrtl;
