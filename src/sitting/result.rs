//! Keeps what a calibration came to, whatever that was.

use attune_messages::session::report::Report;
use attune_signal::Task;
use attune_store::results::{CalibrationFigures, Finding, Hits};
use leptos::prelude::*;

use super::Sitting;
use crate::library::{Entry, new_id};
use crate::platform::tab;

/// The id of the result that this tab showed last, until it starts another calibration.
pub(super) const SHOWN_KEY: &str = "attune.result";

pub fn summed_up(task: Task, report: &Report) -> (CalibrationFigures, Hits) {
    let count = |hits: &[bool]| hits.iter().filter(|hit| **hit).count() as u32;
    let hits = match &report.gain {
        Some(gain) => Hits { aided: gain.aided.clone(), unaided: gain.unaided.clone() },
        None => Hits { aided: report.hits.clone(), unaided: Vec::new() },
    };
    let figures = CalibrationFigures {
        task,
        verdict: report.verdict.in_words().into(),
        is_proven: report.verdict.is_proven(),
        n_cues: hits.aided.len() as u32,
        n_right: count(&hits.aided),
        n_right_unaided: report.gain.as_ref().map(|gain| count(&gain.unaided)),
        duration_s: report.duration_s,
        effect: report.effect,
    };
    (figures, hits)
}

impl Sitting {
    /// In place of an earlier verdict on the same trials. A played recording is no result of the user's.
    pub(super) async fn keep_result(self, report: &Report) {
        let Some(task) = self.state.with_value(|state| Some(state.journal.as_ref()?.config.task)) else { return };
        let id = self.state.write_value().result.get_or_insert_with(new_id).clone();
        let (figures, hits) = summed_up(task, report);
        // A full disk shows elsewhere.
        if untrack(|| self.receiver.played()).is_none()
            && self
                .library
                .keep_result(id.clone(), &Finding::Calibration(figures, hits), self.is_simulated())
                .await
                .is_ok()
        {
            tab::remember_own(SHOWN_KEY, &id);
        }
    }

    /// The one that a reload took off the screen. Reactive.
    pub fn shown_result(self) -> Option<Entry> {
        self.library.results().into_iter().find(|result| result.id == tab::recall_own(SHOWN_KEY))
    }
}
