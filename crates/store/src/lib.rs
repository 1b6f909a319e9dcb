//! Every layout that users have stored. No other crate's types are frozen, save the decoders' own fields.
//!
//! Postcard stores no field names. To change a layout, raise its version, keep the old reader and add a fixture.

mod decoder;
pub mod envelope;
pub mod headsets;
pub mod journal;
pub mod library;
pub mod profile;
pub mod results;
pub mod trials;

pub use decoder::{Fitted, StoredDecoder};
