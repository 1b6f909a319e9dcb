//! A run of the calibration, and what is kept of it.

use attune_messages::live::Lesson;
use attune_run::{End, Introduction, News, Script};
use attune_signal::Marker;
use attune_tasks::Begun;
use leptos::prelude::*;

use super::Sitting;

impl Sitting {
    /// Starts the calibration, or goes on with it.
    pub fn calibrate(self) {
        let Some(begun) = self.begun.get_untracked() else { return };
        let introduction = match self.state.with_value(|state| state.is_introduced) {
            true => Introduction::Done,
            false => Introduction::before(&self.standing.read_untracked()),
        };
        let name = format!("{} calibration", begun.task.title());
        self.play(Script::Calibrate(introduction), move |news| match news {
            News::Introduced => self.state.update_value(|state| state.is_introduced = true),
            News::Centred(windows) => self.state.update_value(|state| {
                if let Some(journal) = state.journal.as_mut().filter(|journal| journal.lessons.is_empty()) {
                    journal.centre.clone_from(windows);
                }
            }),
            News::Learnt(lesson, standing) => {
                self.standing.set(standing.clone());
                lesson.iter().for_each(|lesson| self.keep_lesson(&begun, lesson));
            }
            News::Ended(End::Complete) => self.finish(),
            _ => {}
        });
        if self.running.get_untracked() {
            self.record(&name);
        }
    }

    fn record(self, name: &str) {
        if !untrack(|| self.receiver.is_recording()) {
            if self.standing.read_untracked().n_trials > 0 {
                // The recording goes on from where it was paused.
                self.library.resume_journal();
            }
            self.receiver.start_recording(name);
            self.state.update_value(|state| state.is_recording = true);
        }
    }

    fn keep_lesson(self, begun: &Begun, lesson: &Lesson) {
        for example in &lesson.examples {
            self.receiver.mark(Marker::new(example.trial.onset_s, begun.trial_s, &begun.classes[example.class]));
        }
        self.note(lesson.clone());
        self.train_in_background();
    }
}
