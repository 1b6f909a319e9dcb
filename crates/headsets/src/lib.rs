//! Headset drivers as state machines, the clock fit and the simulator.
//!
//! Bytes and host time go in; samples and commands come out. A [`Driver`] knows one protocol, the
//! [`Timeline`] turns its counters into one unbroken stream, and a [`Session`] keeps that stream alive.

pub mod alpha;
pub mod capture;
mod catalog;
mod clock;
mod driver;
pub mod drivers;
pub mod monitor;
mod problem;
mod recorder;
pub mod replay;
pub mod self_test;
mod session;
pub mod settings;
pub mod simulator;
mod timeline;

pub use catalog::{CATALOG, Gatt, HEADSETS, Headset, Link, Port, Uuid};
pub use clock::ClockFit;
pub use driver::{Driver, Packet, Report};
pub use problem::Problem;
pub use recorder::Recorder;
pub use session::{Event, Handshake, Session, State, Vitals};
pub use timeline::{Chunk, Timeline};
