//! The buttons of a calibration, and what it is opened with.

use std::rc::Rc;

use attune_messages::Progress;
use attune_messages::session::report::{Report, Verdict};
use attune_messages::session::{Input, Recorded, Request, Start, method_options};
use attune_messages::training::{Course, joining_network};
use attune_signal::Task;
use attune_store::journal::{Config, Extension, Journal};
use attune_tasks::screen::SLOWEST_REFRESH_HZ;
use futures::FutureExt;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::host::Outcome;
use super::result::SHOWN_KEY;
use super::screen::measure_refresh_hz;
use super::start::donors::OwnDays;
use super::state::State;
use super::{Choice, Returning, Sitting};
use crate::headset::Source;
use crate::library::{self, Content, Entry};
use crate::platform::browser::random_seed;
use crate::platform::tab;
use crate::platform::worker::WorkerError;

/// Whether a calibration can go on with this source.
fn suits(config: &Config, source: &Source) -> bool {
    config.channels == source.channels && config.simulated == source.simulated
}

impl Sitting {
    /// Lets go of the calibration in hand. If it is unfinished, it stays in the library.
    pub fn reset(self) {
        self.stop();
        self.library.leave_journal();
        self.state.update_value(|state| {
            *state = State { session: state.session + 1, n_stops: state.n_stops, ..State::default() }
        });
        self.begun.set(None);
        self.standing.set(Default::default());
        self.report.set(None);
        self.outlook.set(Default::default());
        self.certainty.set(attune_tasks::USUAL_CERTAINTY);
        self.is_opened.set(false);
        self.saved.set(None);
        self.stop_working();
        self.error.set(None);
        self.pause.set(None);
        self.consent.set(Default::default());
        self.obedient.set(true);
        self.is_demonstration.set(false);
        self.is_continuing.set(false);
        self.is_start_asked.set(false);
    }

    /// Whether `journal` can be resumed with what is connected. Reactive.
    pub fn can_resume(self, journal: &Journal) -> bool {
        self.receiver.source().is_some_and(|source| suits(&journal.config, &source))
            && self.link.preset.with(|preset| preset.task.is_none_or(|task| task == journal.config.task))
    }

    /// Readies the worker for the first trial, or for the next one after it was lost.
    pub fn prepare(self) {
        tab::remember_own(SHOWN_KEY, "");
        self.host("Getting ready", async move {
            let journal = match self.state.with_value(|state| state.journal.clone()) {
                Some(journal) => journal,
                None => self.current(self.new_journal()).await?,
            };
            let ids = untrack(|| self.other_donors());
            let donors = self.current(self.donors_for(&journal)).await?;
            self.state.update_value(|state| {
                (state.journal, state.donors, state.donor_ids) = (Some(journal.clone()), donors.clone(), ids)
            });
            Ok(Request::Open(Start::Calibration(Box::new(journal)), donors))
        });
    }

    /// Takes a profile into use as it is.
    pub fn open(self, profile: Returning) {
        self.reset();
        if let Returning::Kept(id) = &profile
            && let Some(Entry { simulated, content: Content::Profile { recording, .. }, .. }) =
                untrack(|| self.library.entry(id))
        {
            self.state
                .update_value(|state| (state.recording, state.profile_is_simulated) = (recording, Some(simulated)));
        }
        self.is_opened.set(true);
        self.host("Opening the profile", async move {
            Ok(Request::Open(Start::Profile(self.bytes_of(profile).await?), Vec::new()))
        });
    }

    /// Whether a recording is played whose markers are cues of this task. Reactive.
    pub fn has_recorded_cues(self, task: Task) -> bool {
        let markers = self.receiver.played().map(|played| Vec::from_iter(played.recording.marker_counts().into_keys()));
        let classes = markers.and_then(|markers| library::classes::among(task, &markers));
        classes.is_some_and(|classes| attune_tasks::of(task).cued_classes(&classes).is_ok())
    }

    /// Has the played recording's own trials answer the cues, all at once.
    pub fn calibrate_on_recorded_cues(self) {
        let (Some(played), Some(Choice { task, method, .. })) = untrack(|| (self.receiver.played(), self.chosen()))
        else {
            return;
        };
        self.reset();
        self.host("Going through the recording's cues", async move {
            let (name, recording, simulated) = (played.name.clone(), played.recording.clone(), played.simulated);
            let donors = self.donors(task, &[], OwnDays::None).await?;
            Ok(Request::OpenRecorded(Box::new(Recorded { task, method, name, recording, simulated, donors })))
        });
    }

    /// Starts the calibration, or goes on with it. Its recording goes on from where it was paused.
    pub fn calibrate(self) {
        self.play(None, |_| {});
        let Some(begun) = self.begun.get_untracked().filter(|_| self.running.get_untracked()) else { return };
        if !untrack(|| self.receiver.is_recording()) {
            let name = format!("{} calibration", attune_tasks::name(begun.task));
            self.receiver.start_recording(&name, self.state.with_value(|state| state.recording.clone()));
            self.state.update_value(|state| state.is_recording = true);
        }
        self.state.update_value(|state| state.recording = self.receiver.recordings.id());
    }

    /// Gives up on preparing or finishing. The trials are kept for another try.
    pub fn cancel(self) {
        self.training.cancel();
        self.worker.cancel();
        self.state.update_value(|state| state.session += 1);
        self.begun.set(None);
        self.fail(&WorkerError::Cancelled);
    }

    /// Ends the calibration at whatever point it is, and fetches its result.
    pub fn finish(self) {
        self.await_verdict();
        self.send(Input::Finish);
    }

    pub(super) fn await_verdict(self) {
        self.stop();
        self.finishing.set(true);
        self.saved.set(None);
        self.progress.set(Some(Progress::new("Working out your result", 0, 0)));
        if self.begun.read_untracked().as_ref().is_some_and(|begun| !begun.is_network_the_decoder()) {
            self.training.cancel();
        }
    }

    pub(super) async fn show_verdict(self, report: Report) -> Outcome<()> {
        if let Some(id) = self.state.with_value(|state| state.recording.clone()) {
            // The recording may have been deleted, and a full disk shows elsewhere.
            drop(
                self.current(async { Ok(self.library.judge_recording(&id, report.verdict.judgement()).await) }).await?,
            );
        }
        self.current(self.keep_result(&report).map(Ok)).await?;
        if !self.running.get_untracked() {
            self.pause.set(None);
            self.report.set(Some(report));
        }
        self.stop_working();
        Ok(())
    }

    /// Reactive.
    pub fn verdict(self) -> Option<Verdict> {
        self.report.read().as_ref().map(|report| report.verdict)
    }

    /// Takes a finished calibration further. Its profile so far stays in the library until the next result.
    pub fn extend(self, extension: Extension) {
        self.send(Input::Extend(extension));
        self.report.set(None);
        self.stop_working();
        if untrack(|| self.receiver.source()).is_some() {
            self.calibrate();
        }
    }

    /// Whether the calibration in hand has a journal to go on from.
    pub fn can_go_on(self) -> bool {
        self.state.with_value(|state| state.journal.is_some())
    }

    /// Takes a calibration that ended too soon up again, free of the limit that may have ended it.
    pub fn go_on_unlimited(self) {
        self.send(Input::LiftLimits);
        self.report.set(None);
    }

    /// An effect. Another headset is another calibration.
    pub(super) fn follow_source(self) {
        let Some(source) = self.receiver.source() else { return };
        self.worker.warm_up();
        if self.state.with_value(|state| state.journal.as_ref().is_some_and(|held| !suits(&held.config, &source))) {
            self.reset();
        }
    }

    /// A network trains on the donors while the user is still checking the signal.
    pub(super) fn pretrain_when_possible(self) {
        // A memo, since the library changes every second of a recording.
        let wanted = Memo::new(move |_| {
            let (source, choice) = (self.receiver.source()?, self.chosen()?);
            let days = self.likely_own_days(choice.task);
            let ticked: Vec<String> = self.candidates(choice.task, days).into_iter().map(|one| one.donor.id).collect();
            let is_known = !self.link.loading.get() && self.library.catalogue().is_some();
            let joining = joining_network(&choice.method, choice.task, ticked.len() + self.link.packs.read().len());
            let method = choice.trains.then_some(choice.method.as_str()).or(joining)?.to_owned();
            is_known.then_some((source.channels, choice.task, method, ticked))
        });
        Effect::new(move || {
            let Some((channels, task, method, _)) = wanted.get() else { return };
            // A calibration in hand has its own course.
            if self.can_go_on() {
                return;
            }
            spawn_local(async move {
                // Any failure comes up again when the calibration is prepared.
                let Ok(classes) = classes(self, task).await else { return };
                let days = untrack(|| self.likely_own_days(task));
                let Ok(donors) = self.donors(task, &classes, days).await else { return };
                let trial_s = attune_tasks::of(task).trial_s(&classes).unwrap_or(task.usual_trial_s());
                let options = method_options();
                self.training.prepare(Rc::new(Course {
                    method,
                    task,
                    classes,
                    markers: Vec::new(),
                    channels,
                    trial_s,
                    options,
                    donors,
                }));
            });
        });
    }

    async fn new_journal(self) -> Outcome<Journal> {
        let (Some(source), Some(Choice { task, method, .. })) = (self.receiver.source(), self.chosen()) else {
            return Err(WorkerError::Failed("Connect a headset and pick a task first.".into()));
        };
        let preset = self.link.preset.get_untracked();
        let config = Config {
            task,
            classes: classes(self, task).await?,
            channels: source.channels,
            method,
            simulated: source.simulated,
            seed: random_seed(),
            max_trials: preset.max_trials,
            max_minutes: preset.max_minutes,
        };
        let profile = match self.starting_point(task).await {
            Some(profile) => Some(self.bytes_of(profile).await?.0),
            None => None,
        };
        Ok(Journal::new(config, profile))
    }
}

async fn classes(sitting: Sitting, task: Task) -> Outcome<Vec<String>> {
    let refresh_hz =
        if attune_tasks::of(task).naming().by_frequency { measure_refresh_hz().await } else { SLOWEST_REFRESH_HZ };
    if refresh_hz < SLOWEST_REFRESH_HZ {
        return Err(WorkerError::Failed(format!(
            "This screen draws {refresh_hz:.0} frames a second, and a flicker needs {}. Close other programs, turn \
             off battery saving, and try again.",
            SLOWEST_REFRESH_HZ
        )));
    }
    Ok(untrack(|| sitting.wanted_classes(task)).unwrap_or_else(|| attune_tasks::of(task).classes(refresh_hz)))
}
