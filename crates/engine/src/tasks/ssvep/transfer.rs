//! From the flickers of a calibration to others.

use attune_calibrate::ssvep::hum::Hum;
use attune_calibrate::ssvep::names_phases;
use attune_calibrate::ssvep::shared::SharedResponse;
use attune_calibrate::{AnyDecoder, Decoder, Options, Problem, Result, Setup, Visit};
use attune_signal::Trial;
use attune_signal::order::median;

use super::params::KEYBOARD_EVIDENCE;
use crate::committee::behind;
use crate::tasks::Calibrated;
use crate::tasks::tether::Tether;

/// What a calibration has shown of the user's response.
pub struct Transfer {
    setup: Setup,
    visit: Visit,
    options: Options,
}

impl Transfer {
    pub fn new(Calibrated { setup, visit, options, .. }: &Calibrated) -> Self {
        Self { setup: setup.clone(), visit: visit.clone(), options: options.clone() }
    }

    /// A decoder for `classes`, which start with those of the calibration.
    pub fn to(&self, classes: &[String]) -> Result<Tether<Box<dyn AnyDecoder>>> {
        let hum = Hum::find(&self.setup, self.visit.labelled());
        let cleaned: Vec<Trial> = self.visit.trials.iter().map(|trial| hum.removed_from(trial)).collect();
        let decoder = self.blank(classes)?.taught(cleaned.iter().zip(self.visit.classes.iter().copied()));
        Ok(Tether::new(&self.setup, behind(hum, Box::new(decoder)), &self.visit))
    }

    /// Judged by each trial before it is learnt from.
    pub fn carries_keyboard(&self) -> bool {
        let Ok(mut model) = self.blank(&self.setup.classes) else { return false };
        let (frequencies_hz, mut evidence) = (self.setup.frequencies_hz(), Vec::new());
        for (trial, class) in self.visit.labelled() {
            evidence.extend(frequencies_hz[class].and_then(|_| Some(model.early_evidence(trial)?[class])));
            model.confirm(trial, class);
        }
        // The first trials say little, as nothing was known yet.
        let later = evidence.split_off(evidence.len() / 3);
        later.len() >= 2 && median(later) >= Some(KEYBOARD_EVIDENCE)
    }

    fn blank(&self, classes: &[String]) -> Result<SharedResponse> {
        let setup = Setup { classes: classes.to_vec(), ..self.setup.clone() };
        // Further tiles name their phases, which says nothing of the calibration's trials.
        let is_locked = self.options.get_or("phase-locked", names_phases(&self.setup))?;
        let options = Options([("phase-locked".to_owned(), is_locked.to_string())].into());
        SharedResponse::prepare(&Problem { options, ..Problem::new(setup) })
    }
}
