//! Sounds an alert when someone who is talking can no longer be heard.

use attune_headsets::{LOW_BATTERY_PERCENT, State};
use attune_tasks::Spoiled;
use gloo::timers::callback::Timeout;
use leptos::prelude::*;

use super::{Pause, Sitting};
use crate::headset::SourceKind;

/// Most faults mend themselves sooner.
const LASTING_MS: u32 = 15_000;

impl Sitting {
    /// The gravest. Reactive.
    fn trouble(self, needs_headset: bool) -> Option<&'static str> {
        let is_faulty = |fault: &Spoiled| matches!(fault, Spoiled::Sensor { .. } | Spoiled::Flat);
        let (faults, battery) = (self.screen.faults.get(), self.receiver.vitals().battery_percent);
        Some(match () {
            () if needs_headset && self.receiver.state() != State::Streaming => "The headset has lost its connection.",
            () if !self.running.get() && self.pause.get() != Some(Pause::BySwitch) => "Talking has stopped.",
            () if faults.iter().any(is_faulty) || self.switch.is_loose.get() => "A sensor is loose.",
            () if faults.contains(&Spoiled::Unfit) => "The signal no longer fits. Check it again.",
            () if battery.is_some_and(|percent| percent < LOW_BATTERY_PERCENT) => "The headset's battery is low.",
            () => return None,
        })
    }

    /// For as long as the calling page is shown. It watches from the start of a run in which the user `talks`, until a
    /// hand stops it.
    pub fn watch(self, talks: impl Fn() -> bool + 'static, needs_headset: impl Fn() -> bool + 'static) {
        // Whether this run needs the headset.
        let watched = RwSignal::new(None::<bool>);
        Effect::new(move || match (self.running.get(), self.pause.get()) {
            (true, _) => untrack(|| {
                let source = self.receiver.source().map(|source| source.kind);
                watched.set((talks() && source != Some(SourceKind::File)).then(&needs_headset));
            }),
            (false, Some(Pause::Final)) => watched.set(None),
            (false, _) => {}
        });
        let trouble = Memo::new(move |_| self.trouble(watched.get()?));
        // One trouble may turn into another, which does not start the wait anew.
        let is_troubled = Memo::new(move |_| trouble.read().is_some());
        let has_lasted = RwSignal::new(false);
        Effect::new(move |_| {
            has_lasted.set(false);
            is_troubled.get().then(|| Timeout::new(LASTING_MS, move || _ = has_lasted.try_set(true)))
        });
        Effect::new(move || self.alarm.alert.set(trouble.get().filter(|_| has_lasted.get()).map(String::from)));
        on_cleanup(move || _ = self.alarm.alert.try_set(None));
    }
}
