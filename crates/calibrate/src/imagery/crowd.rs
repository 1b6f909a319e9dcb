//! What the crowd knows of left against right, and which of the user's electrodes it reads.

use attune_signal::geometry::{self, Matrix, Vector};

use super::physiology;
use crate::crowd::Part;
use crate::{Setup, channels};

/// The motor areas and their neighbours. Nothing near the eyes or the visual cortex is among them, since the crowd's
/// cue stood at one side of the screen.
pub const SITES: [&str; 8] = ["F3", "F4", "T7", "C3", "C4", "T8", "P3", "P4"];
/// Among [`SITES`].
pub const HAND_AREAS: [usize; 2] = [3, 4];
/// For each band and window, how the crowd's tangent weights for the right hand differ from those of physiology.
pub const PRIOR: Part = Part { name: "imagery.prior", shipped: include_bytes!("../../crowd/imagery.prior") };

/// How a setup lines up with the crowd's.
#[derive(Clone, Debug)]
pub struct Montage {
    /// Those of the setup that are aligned together. Any that stands for no site still sharpens the others.
    pub channels: Vec<usize>,
    /// For each of [`SITES`], its place among `channels`.
    pub rows: Vec<Option<usize>>,
    /// The classes of the left hand and of the right.
    pub hands: [usize; 2],
}

impl Montage {
    /// `None` unless both hands are among the classes, and an electrode is near each hand area.
    pub fn of(setup: &Setup) -> Option<Self> {
        let hand = |area: &str| setup.classes.iter().position(|class| physiology::patches(class) == Some(&[area]));
        let hands = [hand("C4")?, hand("C3")?];
        // The hand areas choose first, so that a lone FC3 stands for C3 and not for F3.
        let areas = channels::match_channels(&HAND_AREAS.map(|site| SITES[site].to_owned()), &setup.channels);
        let mut names = setup.channels.clone();
        for (channel, site) in areas.into_iter().zip(HAND_AREAS) {
            names[channel?] = SITES[site].to_owned();
        }
        let matched = channels::match_channels(&SITES.map(str::to_owned), &names);
        let mut channels: Vec<usize> = matched.iter().flatten().copied().collect();
        let others: Vec<usize> = (0..names.len()).filter(|channel| !channels.contains(channel)).collect();
        if let Some(room) = Some(SITES.len() - channels.len()).filter(|&room| room > 0) {
            let names: Vec<String> = others.iter().map(|&channel| names[channel].clone()).collect();
            channels.extend(channels::nearest(&names, &["C3", "C4"], room).into_iter().map(|other| others[other]));
        }
        channels.sort_unstable();
        let rows = matched.iter().map(|channel| channels.iter().position(|own| Some(*own) == *channel)).collect();
        Some(Self { channels, rows, hands })
    }

    /// The share of the crowd's sites that it has.
    pub fn coverage(&self) -> f64 {
        self.rows.iter().flatten().count() as f64 / SITES.len() as f64
    }

    pub fn is_well_served(&self) -> bool {
        self.coverage() >= crate::crowd::SERVED_SHARE
    }

    /// The setup's channel for each site. One that is missing repeats the hand area on its side.
    pub fn for_each_site(&self) -> Vec<usize> {
        let hand_area = |site: usize| HAND_AREAS[usize::from(SITES[site].ends_with(['4', '8']))];
        (0..SITES.len())
            .filter_map(|site| Some(self.channels[self.rows[site].or(self.rows[hand_area(site)])?]))
            .collect()
    }

    /// Channels x sites.
    pub fn selection(&self) -> Matrix {
        Matrix::from_fn(self.channels.len(), SITES.len(), |row, site| f64::from(self.rows[site] == Some(row)))
    }

    /// Tangent weights over the crowd's sites, as weights over these channels.
    pub(super) fn tangent_weights(&self, over_sites: &Vector) -> Vector {
        geometry::vectorise(&geometry::congruence(&self.selection(), &geometry::unvectorise(over_sites)))
    }
}
