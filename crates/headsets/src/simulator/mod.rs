//! A seeded, streaming stand-in for a person who wears a headset.
