//! Borrowing the donors' fitted models.

pub mod boosting;
pub mod ensemble;
pub mod generic;
pub mod multitask;
