//! Zip and gzip, around any format.

use attune_formats::{Ask, ImportOptions};

use crate::containers::{self, gzip, zip, zip_claiming};
use crate::memory::peak_bytes;
use crate::{assert_refused, open, open_with, question, samples};

#[test]
fn what_is_packed_reads_as_it_does_unpacked() {
    let xdf = samples::xdf(&[samples::xdf_signal(1, "Amp", "EEG")]);
    for bytes in [xdf, samples::sheets()[5].1.csv().into(), containers::fif()] {
        let plain = open(bytes.clone());
        assert!(plain.is_ok());
        assert_eq!(open(gzip(&bytes)), plain);
        assert_eq!(open(zip(&[("run", bytes), ("__MACOSX/._run", vec![0; 9])])), plain);
    }
    let brainvision = samples::brainvision("", samples::multiplexed(i16::to_le_bytes));
    for files in [brainvision, containers::bids(containers::EVENTS)] {
        assert_eq!(open(zip(&files)).unwrap(), open_with(&files, &ImportOptions::default()).unwrap());
    }
}

#[test]
fn of_several_recordings_the_user_chooses_one() {
    let files = [("all.zip", zip(&[("a.bdf", samples::bdf()), ("b.fif", containers::fif())]))];
    let mut options = ImportOptions::default();
    assert_eq!(question(open_with(&files, &options)).asks[0].0, Ask::Stream(vec!["a.bdf".into(), "b.fif".into()]));
    options.stream = Some("b.fif".into());
    assert_eq!(open_with(&files, &options).unwrap().recording.channels, ["Oz"]);
}

#[test]
fn an_archive_that_unpacks_past_the_limit_is_refused_in_little_memory() {
    let zeros = [("run.edf", vec![0; 64 << 20])];
    let cases = [
        (gzip(&zeros[0].1), "the limit for an archive"),
        (zip(&zeros), "the limit for an archive"),
        (zip_claiming(&zeros, |_| 1000), "fails its checksum"),
        (gzip(&gzip(&gzip(&samples::bdf()))), "archive of archives"),
    ];
    for (bytes, words) in cases {
        let (outcome, peak) = peak_bytes(|| open(bytes));
        assert_refused(outcome, words);
        assert!(peak < 1 << 20, "{peak} bytes");
    }
}
