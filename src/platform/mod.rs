//! All that touches a browser API and has no view.

pub mod adapter;
mod bluetooth;
pub mod browser;
pub mod link;
pub mod midi;
pub mod offline;
pub mod picture;
pub mod pulse;
mod relay;
pub mod router;
mod serial;
pub mod sound;
pub mod speech;
pub mod store;
pub mod tab;
mod thread;
pub mod web;
pub mod worker;
