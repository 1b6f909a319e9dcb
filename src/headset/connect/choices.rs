//! The headsets on offer.

use attune_headsets::{CATALOG, Headset};

/// One of each family.
pub(super) fn choices() -> impl Iterator<Item = &'static Headset> {
    CATALOG.iter().copied().filter(|headset| headset.family().next() == Some(*headset))
}
