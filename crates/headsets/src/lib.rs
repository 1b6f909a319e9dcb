//! Headset drivers as state machines, the clock fit and the simulator.

pub mod simulator;
