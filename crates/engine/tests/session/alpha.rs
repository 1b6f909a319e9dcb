//! The alpha test, on real people and on a simulated Muse.

use attune_headsets::Chunk;
use attune_headsets::alpha::{AlphaTest, PHASE_S};
use attune_headsets::simulator::{Event, MUSE, Simulator, Wearer};
use attune_signal::order::median;
use ndarray::s;

use crate::verdicts::read;

#[test]
fn the_ratio_and_the_peak_agree_with_mne() {
    let Some(folder) = attune_testdata::find("eeg/eyes-alternating") else { return };
    let (mut factors, mut misses_hz) = (Vec::new(), Vec::new());
    for (person, closing_s, ratio, peak_hz) in attune_testdata::reference::alpha() {
        let recording = read(&folder.join(&person).join("v1.edf"));
        let [from, to] = [closing_s - PHASE_S, closing_s + PHASE_S].map(|time_s| (time_s * recording.rate_hz) as usize);
        let mut test = AlphaTest::new(recording.rate_hz, recording.channels.clone());
        test.push(&Chunk::Samples(recording.samples_uv.slice(s![.., from..to]).to_owned()));
        let (found, _) = test.result(|_| true).unwrap();
        println!(
            "{person} at {closing_s}: {:.2} and {ratio:.2}; {:.2} and {peak_hz} Hz; {}",
            found.ratio(),
            found.peak_hz,
            found.is_clear
        );
        factors.push((found.ratio() / ratio).max(ratio / found.ratio()));
        // With no rhythm there is no peak to agree on.
        misses_hz.extend(found.is_clear.then_some((found.peak_hz - peak_hz).abs()));
    }
    let [factor, miss_hz] =
        [&factors, &misses_hz].map(|all| (median(all.clone()).unwrap(), all.iter().copied().fold(0.0, f64::max)));
    println!("median and most: a factor of {factor:.2?}; {miss_hz:.2?} Hz in {} clear tests", misses_hz.len());
    assert!(factor.0 < 1.15 && factor.1 < 1.7 && miss_hz.0 < 0.3 && miss_hz.1 < 0.6 && misses_hz.len() >= 12);
}

#[test]
fn a_simulated_muse_shows_alpha_more_faintly_than_a_cap() {
    let ratio = |(channels, rate_hz): (&[&str], f64)| {
        let mut simulator = Simulator::new(&Wearer::gifted(), channels, rate_hz, 1);
        simulator.schedule(PHASE_S, Event::EyesClosed(true));
        let mut test = AlphaTest::new(rate_hz, channels.iter().map(|name| name.to_string()).collect());
        test.push(&Chunk::Samples(simulator.next_samples((2.0 * PHASE_S * rate_hz) as usize)));
        test.result(|_| true).unwrap().0.ratio()
    };
    let (muse, cap) = (ratio(MUSE), ratio((&["Oz"], 250.0)));
    assert!(1.5 < muse && muse < cap, "{muse} and {cap}");
}
