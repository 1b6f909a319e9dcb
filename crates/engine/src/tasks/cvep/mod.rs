//! c-VEP: flicker by codes. Its calibration and its use are those of any flicker.

mod params;

use attune_calibrate::cvep::reconvolution::Reconvolution;
use attune_calibrate::{Job, Learner, Problem, Setup, Visit};
use attune_messages::session::report::{Picture, Trace};
pub use params::{PARAMS, STOPPING};

/// It is empty for codes that are not Attune's own.
fn picture(setup: &Setup, visit: &Visit) -> Picture {
    let taught = Reconvolution::prepare(&Problem::new(setup.clone()).alone(), &Job::default()).map(|mut model| {
        visit.labelled().for_each(|(trial, class)| model.add(trial, Some(class)));
        model.response()
    });
    let (channel, response) =
        taught.map_or((0, Vec::new()), |(channel, response)| (channel, response.as_slice().into()));
    let (on, off) = response.split_at(response.len() / 2);
    Picture::Edges {
        channel: setup.channels[channel].clone(),
        times_s: (0..on.len()).map(|lag| lag as f64 / setup.rate_hz()).collect(),
        classes: [("Light on", on), ("Light off", off)]
            .map(|(class, values)| Trace { class: class.into(), values: values.into() })
            .into(),
    }
}
