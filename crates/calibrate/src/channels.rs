//! Choosing channels by where they sit.

use attune_signal::montage;

/// The angle from a channel to an electrode, in radians; infinite for a channel of unknown place.
pub fn distance(channel: &str, electrode: &str) -> f64 {
    montage::position(channel).zip(montage::position(electrode)).map_or(f64::INFINITY, |(a, b)| a.distance(b))
}

/// How strongly a channel sees a source under `electrode` that spreads over `spread` radians, from 0 to 1.
pub fn nearness(channel: &str, electrode: &str, spread: f64) -> f64 {
    (-(distance(channel, electrode) / spread).powi(2)).exp()
}

/// The indices, in order, of at most `most` channels: those nearest to one of `sites`.
///
/// Few trials cannot tell many channels apart, and the cost grows with their cube.
/// Channels of unknown place come last, and are taken evenly from their list.
pub fn nearest(channels: &[String], sites: &[&str], most: usize) -> Vec<usize> {
    let places: Vec<montage::Position> = sites.iter().filter_map(|site| montage::position(site)).collect();
    let to_nearest =
        |own: montage::Position| places.iter().map(|&place| own.distance(place)).fold(f64::INFINITY, f64::min);
    let distances: Vec<f64> =
        channels.iter().map(|name| montage::position(name).map_or(f64::INFINITY, to_nearest)).collect();
    let away = |at: usize| distances[at];
    let (mut chosen, unknown): (Vec<usize>, Vec<usize>) = (0..channels.len()).partition(|&at| away(at).is_finite());
    chosen.sort_by(|&a, &b| away(a).total_cmp(&away(b)));
    // A left and a right electrode that are equally near are kept or dropped together.
    let splits_a_pair = |len: usize| {
        chosen.get(len).is_some_and(|&next| (away(next) - away(chosen[len - 1])).abs() < 1e-9 && away(next) > 1e-6)
    };
    chosen.truncate(most - usize::from(splits_a_pair(most)));
    let room = unknown.len().min(most - chosen.len());
    chosen.extend((0..room).map(|slot| unknown[slot * unknown.len() / room]));
    chosen.sort_unstable();
    chosen
}
