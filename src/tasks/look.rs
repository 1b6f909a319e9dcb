//! What the steps ask of a task.

use std::rc::Rc;

use attune_tasks::Begun;
use leptos::prelude::*;

use crate::components::Glyph;
use crate::sitting::commands::Commands;
use crate::sitting::screen::Screen;
use crate::sitting::usage::Usage;

pub trait Look {
    fn glyph(&self) -> Glyph;

    /// The middle of the stage.
    fn stimuli(&self, screen: Screen, begun: &Begun) -> AnyView;

    /// What can be set before a calibration with a signal of this rate.
    fn settings(&self, _rate_hz: f64) -> Option<AnyView> {
        None
    }

    /// Called once by the Use page.
    fn usage(&self, commands: Commands, begun: &Begun) -> Rc<dyn Usage>;
}
