//! The user's own states: which one they are in, and what tells them apart.

mod calibrate;
mod params;
mod run;

use attune_calibrate::states::telling::{self, Origin, Telling};
use attune_calibrate::{Setup, Visit};
use attune_messages::session::report::{Confound, Picture};
use attune_signal::Trial;
pub use calibrate::calibrate;
pub use params::PARAMS;
use params::SHOWN_HZ;
pub use run::{Following, run};

use super::picture::{class_means, power_maps, spectrum_of};

pub fn confound(setup: &Setup, visit: &Visit) -> Option<Confound> {
    let Telling { channel, band_hz, origin, .. } =
        telling::clearest(setup, visit).filter(|it| it.origin != Origin::Brain)?;
    Some(Confound {
        task: setup.task,
        channel: setup.channels[channel].clone(),
        band_hz,
        is_of_the_eyes: origin == Origin::Eyes,
    })
}

fn picture(setup: &Setup, visit: &Visit) -> Picture {
    let clearest = telling::clearest(setup, visit);
    let (channel, band_hz) = clearest.map_or((0, SHOWN_HZ), |telling| (telling.channel, telling.band_hz));
    let spectrum = spectrum_of(setup, 1.0);
    let bins = |trial: &Trial| -> Vec<(f64, f64)> {
        spectrum(trial, channel).map(|spectrum| spectrum.band(SHOWN_HZ.0, SHOWN_HZ.1).collect()).unwrap_or_default()
    };
    Picture::States {
        channel: setup.channels[channel].clone(),
        frequencies_hz: visit.trials.iter().take(1).flat_map(bins).map(|bin| bin.0).collect(),
        spectra: class_means(setup, visit, |trial| bins(trial).iter().map(|bin| bin.1.sqrt()).collect()),
        band_hz,
        channels: setup.channels.clone(),
        maps: power_maps(setup, visit, band_hz),
    }
}
