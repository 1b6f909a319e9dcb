//! What both kinds of flicker share: a calibration on tiles, and one choice, or none, for each flicker.

mod calibrate;
mod choosing;
mod params;
mod run;

use attune_calibrate::{Options, Setup};
use attune_signal::{Response, classes, code};
use attune_tasks::Flicker;
pub use calibrate::calibrate;
pub use choosing::Choosing;
pub use params::{RING_S, Stopping};
pub use run::run;

/// Each class that flickers, in order. Codes that are wrong give none, and the decoder's refusal says why.
pub fn flickers(setup: &Setup, options: &Options) -> Vec<(usize, Flicker)> {
    let each: Vec<Option<Flicker>> = match setup.task.response() {
        Response::Coded => {
            let codes = code::of_classes(&setup.classes, options.0.get(code::TABLE_OPTION)).unwrap_or_default();
            codes.into_iter().map(|code| code.map(Flicker::Coded)).collect()
        }
        _ => setup.classes.iter().map(|class| classes::frequency_hz(class).map(|_| Flicker::named(class))).collect(),
    };
    each.into_iter().enumerate().filter_map(|(class, flicker)| Some((class, flicker?))).collect()
}
