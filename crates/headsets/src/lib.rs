//! Headset drivers as state machines, the clock fit and the simulator.
//!
//! Bytes and host time go in; samples and commands come out. A [`Driver`] knows one protocol, the
//! [`Timeline`] turns its counters into one unbroken stream, and a [`Connection`] keeps that stream alive.

pub mod alpha;
pub mod capture;
mod catalog;
mod clock;
mod connection;
mod driver;
pub mod drivers;
mod failure;
pub mod monitor;
mod recorder;
pub mod replay;
pub mod self_test;
pub mod settings;
pub mod simulator;
mod timeline;

pub use catalog::{CATALOG, Gatt, Headset, Link, Port, Uuid};
pub use clock::ClockFit;
pub use connection::{Connection, Event, Handshake, State, Vitals};
pub use driver::{Driver, Packet, Report};
pub use failure::Failure;
pub use recorder::Recorder;
pub use timeline::{Chunk, Timeline};

/// Below this, the user is told to charge the headset.
pub const LOW_BATTERY_PERCENT: f32 = 15.0;
