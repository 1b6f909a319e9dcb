//! From the flickers of a calibration to others.

use attune_calibrate::evidence::median;
use attune_calibrate::ssvep::shared::SharedResponse;
use attune_calibrate::{AnyDecoder, Decoder, Problem, Result, Setup, Visit};

/// The log likelihood ratio that a usual trial must give: enough for one key of 32, and for being sure of it.
const KEYBOARD_EVIDENCE: f64 = 8.0;

/// What a calibration has shown of the user's response.
pub struct Transfer {
    setup: Setup,
    visit: Visit,
    is_phase_locked: bool,
}

impl Transfer {
    pub fn new(setup: &Setup, decoder: &dyn AnyDecoder, visit: &Visit) -> Self {
        let is_locked = |voter: &mut dyn AnyDecoder| {
            voter
                .as_any()
                .and_then(|voter| voter.downcast_ref::<SharedResponse>())
                .is_some_and(SharedResponse::is_phase_locked)
        };
        let is_phase_locked = decoder.fork().voting_decoders().into_iter().any(is_locked);
        Self { setup: setup.clone(), visit: visit.clone(), is_phase_locked }
    }

    /// A decoder for `classes`, which start with those of the calibration.
    pub fn to(&self, classes: &[String]) -> Result<SharedResponse> {
        Ok(self.blank(classes)?.taught(self.visit.labelled()))
    }

    /// Judged by each trial before it is learnt from.
    pub fn carries_keyboard(&self) -> bool {
        let Ok(mut model) = self.blank(&self.setup.classes) else { return false };
        let (frequencies_hz, mut evidence) = (self.setup.frequencies_hz(), Vec::new());
        for (trial, class) in self.visit.labelled() {
            evidence.extend(frequencies_hz[class].and_then(|_| Some(model.glimpse(trial)?[class])));
            model.confirm(trial, class);
        }
        // The first trials say little, as nothing was known yet.
        let later = evidence.split_off(evidence.len() / 3);
        later.len() >= 2 && median(later) >= KEYBOARD_EVIDENCE
    }

    fn blank(&self, classes: &[String]) -> Result<SharedResponse> {
        let mut problem = Problem::new(Setup { classes: classes.to_vec(), ..self.setup.clone() });
        problem.options.0.insert("phase-locked".into(), self.is_phase_locked.to_string());
        SharedResponse::prepare(&problem)
    }
}
