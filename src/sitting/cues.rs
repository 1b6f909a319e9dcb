//! A run of the calibration, and what is kept of it.

use attune_messages::Progress;
use attune_messages::live::{Lesson, Recorded, Reply, Request};
use attune_run::{End, Introduction, News, Script};
use attune_signal::{Marker, Task};
use attune_tasks::Begun;
use leptos::prelude::*;

use super::calibration::unexpected;
use super::start::donors::OwnDays;
use super::{Choice, Sitting};
use crate::library::classes;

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
            News::Margin(margin) => self.state.update_value(|state| state.margins.push(Some(margin.clone()))),
            News::Feedback(level) => self.screen.feedback.set(*level),
            News::Learnt(lesson, standing) => {
                self.standing.set(standing.clone());
                lesson.iter().for_each(|lesson| self.keep_lesson(&begun, lesson));
            }
            News::Ended(End::Complete) => self.finish(),
            News::Ended(End::OutOfSignal) if untrack(|| self.receiver.played()).is_some() => self.finish(),
            _ => {}
        });
        if self.running.get_untracked() {
            self.record(&name);
        }
    }

    /// Whether a recording is played whose markers are cues of this task. Reactive.
    pub fn has_recorded_cues(self, task: Task) -> bool {
        let markers = self.receiver.played().map(|played| Vec::from_iter(played.recording.marker_counts().into_keys()));
        let classes = markers.and_then(|markers| classes::among(task, &markers));
        classes.is_some_and(|classes| attune_tasks::of(task).cued_classes(&classes).is_ok())
    }

    /// Has the played recording's own trials answer the cues, all at once.
    pub fn calibrate_on_recorded_cues(self) {
        let (Some(played), Some(Choice { task, method, .. })) = untrack(|| (self.receiver.played(), self.chosen()))
        else {
            return;
        };
        self.reset();
        self.progress.set(Some(Progress::new("Going through the recording's cues", 0, 0)));
        self.spawn(async move {
            let (name, recording, simulated) = (played.name.clone(), played.recording.clone(), played.simulated);
            let donors = self.current(self.donors(task, &[], OwnDays::None)).await?;
            let request = Request::Recorded(Box::new(Recorded { task, method, name, recording, simulated, donors }));
            let Reply::Begun(begun, _) = self.ask(request).await? else { return Err(unexpected()) };
            self.state.update_value(|state| state.generation = self.worker.generation());
            self.begun.set(Some(begun));
            self.finishing.set(true);
            self.conclude().await
        });
    }

    fn record(self, name: &str) {
        if !untrack(|| self.receiver.is_recording()) {
            // It goes on from where it was paused.
            self.receiver.start_recording(name, self.state.with_value(|state| state.recording.clone()));
            self.state.update_value(|state| state.is_recording = true);
        }
        self.state.update_value(|state| state.recording = self.receiver.recordings.id());
    }

    fn keep_lesson(self, begun: &Begun, lesson: &Lesson) {
        for example in &lesson.examples {
            self.receiver.mark(Marker::new(example.trial.onset_s, begun.trial_s, &begun.classes[example.class]));
        }
        self.note(lesson.clone());
        self.train_in_background();
    }
}
