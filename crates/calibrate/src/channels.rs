//! Choosing channels by where they sit.

use attune_signal::geometry::Matrix;
use attune_signal::montage;

/// The furthest that an electrode may be from the one it stands in for, in radians: C3 to FC1 or FC5, not to Cz.
const FURTHEST_STAND_IN: f64 = 0.5;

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

/// For each of `wanted`, the row of `available` with its name, or else the nearest one that is still free.
pub fn match_channels(wanted: &[String], available: &[String]) -> Vec<Option<usize>> {
    let mut rows: Vec<Option<usize>> = wanted.iter().map(|name| montage::find(available, name)).collect();
    let places = |names: &[String]| -> Vec<(usize, montage::Position)> {
        names.iter().enumerate().filter_map(|(index, name)| Some((index, montage::position(name)?))).collect()
    };
    let offered = places(available);
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (channel, place) in places(wanted) {
        // A neighbour across the midline would swap the sides that imagery is told by.
        let same_side = offered.iter().filter(|(_, other)| place.0.x * other.0.x > -1e-9);
        pairs.extend(same_side.map(|&(row, other)| (place.distance(other), channel, row)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (distance, channel, row) in pairs {
        if distance <= FURTHEST_STAND_IN && rows[channel].is_none() && !rows.contains(&Some(row)) {
            rows[channel] = Some(row);
        }
    }
    rows
}

/// Channels x sites: how a map that is known at `sites` reads at `channels`, by Gaussian process regression. It is
/// exact at a site, and fades to zero beyond `spread` radians from them all.
pub fn interpolation(channels: &[String], sites: &[String], spread: f64) -> Matrix {
    let likeness = |rows: &[String]| {
        Matrix::from_fn(rows.len(), sites.len(), |row, site| nearness(&rows[row], &sites[site], spread))
    };
    let among_sites = likeness(sites) + Matrix::identity(sites.len(), sites.len()) * 1e-4;
    likeness(channels) * attune_signal::geometry::power(&among_sites, -1.0)
}
