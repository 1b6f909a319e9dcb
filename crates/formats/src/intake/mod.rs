//! From any files, folders and archives to people and their recordings, or to one question.
//!
//! A host lists its files and takes a [`Glance`] at each. [`survey`] tells the recordings from what belongs to them,
//! [`arrange`] says whose each is, and [`crate::import`] reads one. No host has a rule of its own.

mod layout;
mod people;
mod survey;

pub use people::{About, Answers, Arranged, Choice, Doubt, GROUPINGS, Person, Whose, arrange};
pub use survey::{Glance, Item, Survey, survey};
