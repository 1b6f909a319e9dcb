//! One file for each protocol, and the parts that they share.

pub mod athena;
mod bits;
pub mod brainbit;
pub mod cyton;
mod cyton_impedance;
mod framer;
pub mod ganglion;
mod ganglion_values;
pub mod muse;
pub mod muse_control;
pub mod playback;
pub mod relayed;
mod script;
pub mod simulated;
pub mod unicorn;

fn names(channels: &[&str]) -> Vec<String> {
    channels.iter().map(|&name| name.to_owned()).collect()
}
