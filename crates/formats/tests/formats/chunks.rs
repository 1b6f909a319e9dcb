use attune_store::envelope::{self, Kind};
use attune_store::library::chunk;

use crate::{assert_noted, assert_refused, gaps, open, received, samples};

#[test]
fn chunks_hold_a_recording_exactly_and_a_damaged_one_costs_only_itself() {
    let mut recording = samples::recording(250.0, 300_000);
    recording.gaps.push(131_000..132_000);
    recording.markers.push(attune_signal::Marker::new(1200.0, 0.0, "at the very end"));
    let chunks: Vec<Vec<u8>> = chunk::split(&recording).collect();
    assert_eq!(chunks.len(), 3);
    assert!(open(chunks.concat()).unwrap().recording == recording);
    // In its kind, its version, its length and its samples.
    for at in [7, 10, 13, 5000] {
        let mut damaged = chunks.clone();
        damaged[1][at] ^= 0x40;
        let imported = open(damaged.concat()).unwrap();
        assert_eq!(gaps(&imported.recording)[2..], [(131_000, 262_144)]);
        assert_eq!(received(&imported.recording, 0).last(), received(&recording, 0).last());
        assert_noted(&imported, "Damaged parts");
    }
}

#[test]
fn a_chunk_of_a_newer_version_is_named() {
    assert_refused(open(envelope::seal(Kind::Chunk, 9, b"")), "version 9, from a newer Attune");
}
