//! A decoder in use, under its task's rule for commands.

use std::rc::Rc;

use attune_calibrate::stopping::USABLE_SCORE;
use attune_calibrate::{AnyDecoder, Setup, Visit};
use attune_messages::live::course::Outlook;
use attune_messages::live::keyboard::{Order, Transcript};
use attune_messages::live::{Glimpse, Reading, Shown};
use attune_signal::Trial;
use attune_tasks::board::Surface;

use super::Stream;
use crate::sensors::Baseline;
use crate::tasks::{self, Facts, Rule};
use crate::{Profile, Result};

pub struct Control {
    setup: Setup,
    baseline: Rc<Baseline>,
    decoder: Box<dyn AnyDecoder>,
    rule: Box<dyn Rule>,
}

impl Control {
    /// `visit` holds the user's cued trials, and `score` is how well they were predicted.
    pub fn new(setup: &Setup, decoder: Box<dyn AnyDecoder>, visit: &Visit, score: f64) -> Self {
        let rule = tasks::of(setup.task).rule(setup, decoder.as_ref(), visit, score);
        Self { setup: setup.clone(), baseline: Baseline::for_use(setup, visit), decoder, rule }
    }

    /// As the profile's last calibration left it, for another sitting.
    pub fn of(profile: &Profile) -> Result<Self> {
        let setup = &profile.layout.setup;
        // Further classes of a profile from files are never chosen.
        if attune_tasks::of(setup.task).cued_classes(&setup.classes).is_err() {
            super::recipe::check_classes(setup, "this profile has")?;
        }
        let score = profile.provenance.facts.get(score_fact(setup)).and_then(|score| score.parse().ok());
        let score = score.filter(|score: &f64| score.is_finite()).unwrap_or(USABLE_SCORE);
        let mut control =
            Self::new(setup, profile.load_decoder()?, profile.visits.last().unwrap_or(&Visit::default()), score);
        control.decoder.start_next_visit();
        Ok(control.recalling(&profile.provenance.facts))
    }

    pub(super) fn recalling(mut self, facts: &Facts) -> Self {
        self.rule.recall(facts);
        self
    }

    pub fn decoder(&self) -> &dyn AnyDecoder {
        self.decoder.as_ref()
    }

    /// The text so far, once the order is carried out. It is empty for a task that writes none.
    pub fn keyboard(&mut self, order: Order) -> Result<Transcript> {
        self.rule.keyboard(self.decoder.as_mut(), order)
    }

    /// Forgets any command in the making.
    pub fn restart(&mut self) {
        self.rule.digest(self.decoder.as_mut());
        self.rule.restart();
    }

    /// One selection starts, and must be made by `to_s`. It lasts until the next, or a restart.
    pub fn ask(&mut self, from_s: f64, to_s: f64) {
        self.rule.ask(from_s, to_s);
    }

    /// From 0, for the fastest commands, to 1, for the surest.
    pub fn set_certainty(&mut self, certainty: f64) {
        if certainty.is_finite() {
            self.rule.set_certainty(certainty.clamp(0.0, 1.0));
        }
    }

    pub(super) fn foresee(&self, outlook: &mut Outlook) {
        self.rule.foresee(outlook);
    }

    /// Has the stream hold its channels against those that the decoder knows.
    pub(super) fn watch(&self, stream: &mut Stream) {
        stream.expect(&self.baseline);
    }

    /// Makes the signal at rest the decoder's new middle, as after the headset has moved.
    pub fn recentre(&mut self, windows: &[Trial]) {
        if windows.is_empty() {
            return;
        }
        self.baseline = self.baseline.moved_to(&self.setup, windows);
        let windows = self.baseline.without_left_out(windows);
        tasks::of(self.setup.task).recentre(self.decoder.as_mut(), &windows);
        self.rule.forget_trials();
        self.rule.recentre(self.decoder.as_ref(), &windows);
    }

    /// One window of imagery, one flicker, or one round of flashes.
    pub fn decode(&mut self, stream: &mut Stream, shown: &[Shown]) -> Reading {
        let from_s = shown.first().map_or(f64::INFINITY, |first| first.onset_s);
        self.read(stream, from_s, |rule, decoder, stream| rule.decode(decoder, stream, shown))
    }

    /// A flicker that is still going.
    pub fn glimpse(&mut self, stream: &mut Stream, glimpse: &Glimpse) -> Result<Reading> {
        self.read(stream, glimpse.shown.onset_s, |rule, decoder, stream| rule.glimpse(decoder, stream, glimpse))
    }

    /// How likely each class is. It is empty for a task with no meters.
    pub fn meters(&self) -> Vec<f64> {
        self.rule.meters()
    }

    /// What flickers from now on.
    pub fn lay_out(&mut self, surface: Surface) -> Result<()> {
        self.rule.lay_out(surface)
    }

    fn read<T>(
        &mut self,
        stream: &mut Stream,
        from_s: f64,
        read: impl FnOnce(&mut dyn Rule, &mut dyn AnyDecoder, &mut Stream) -> T,
    ) -> T {
        self.watch(stream);
        if stream.faults_since(from_s).is_empty() {
            return read(self.rule.as_mut(), self.decoder.as_mut(), stream);
        }
        // The decoder may do without a channel, but learns nothing meanwhile.
        let reading = read(self.rule.as_mut(), self.decoder.fork().as_mut(), stream);
        self.rule.forget_trials();
        reading
    }
}

/// The name under which a profile keeps its calibration's score.
pub(super) fn score_fact(setup: &Setup) -> &'static str {
    if setup.target().is_some() { "auc" } else { "accuracy" }
}
