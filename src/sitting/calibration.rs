//! The life of one calibration: prepared, resumed, finished and forgotten.

use std::rc::Rc;

use attune_messages::live::course::Extension;
use attune_messages::live::journal::Journal;
use attune_messages::live::report::{Report, Verdict};
use attune_messages::live::{Begun, Lesson, Recipe, Reply, Request};
use attune_messages::training::{Course, joining_network};
use attune_messages::{Bytes, Progress};
use attune_signal::Task;
use attune_tasks::screen::SLOWEST_REFRESH_HZ;
use futures::FutureExt;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::screen::measure_refresh_hz;
use super::start::Returning;
use super::{Choice, Sitting, State};
use crate::headset::Source;
use crate::library::{Content, Entry, LibraryError};
use crate::platform::worker::{Update, WorkerError};

pub(super) type Outcome<T> = Result<T, WorkerError>;

pub(super) fn unexpected() -> WorkerError {
    WorkerError::Failed("The worker answered out of turn. Start the calibration again.".into())
}

pub(super) fn failed(error: LibraryError) -> WorkerError {
    WorkerError::Failed(error.to_string())
}

/// Whether a calibration with no verdict ended before it could have had one.
pub fn is_too_short(task: Task, report: &Report) -> bool {
    /// A score that would do for use.
    const USABLE: f64 = 0.75;
    let (lengths, n_trials) = (attune_tasks::of(task).lengths(), report.standing.n_trials);
    let may_be_usable = n_trials < lengths.fewest || report.score.is_none_or(|score| score.high >= USABLE);
    match report.verdict {
        Verdict::NoSignal => n_trials < lengths.most && may_be_usable,
        // Its score counts the trials of earlier days too.
        Verdict::Unsure => report.score.map_or(0, |score| score.n_trials).max(n_trials) < lengths.fewest,
        _ => false,
    }
}

/// Whether a calibration has shown enough of a signal to be kept and used.
pub fn is_usable(task: Task, report: &Report) -> bool {
    report.verdict != Verdict::NoSignal && !is_too_short(task, report)
}

/// Whether a calibration can go on with this source.
fn suits(recipe: &Recipe, source: &Source) -> bool {
    recipe.channels == source.channels && recipe.simulated == source.simulated
}

impl Sitting {
    /// Lets go of the calibration in hand. If it is unfinished, it stays in the library.
    pub fn reset(self) {
        self.stop();
        self.library.leave_journal();
        self.state
            .update_value(|state| *state = State { session: state.session + 1, run: state.run, ..State::default() });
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
    }

    /// Whether `journal` can be resumed with what is connected. Reactive.
    pub fn can_resume(self, journal: &Journal) -> bool {
        self.receiver.source().is_some_and(|source| suits(&journal.recipe, &source))
            && self.link.preset.with(|preset| preset.task.is_none_or(|task| task == journal.recipe.task))
    }

    /// Readies the worker for the first trial, or for the next one after it was lost.
    pub fn prepare(self) {
        self.error.set(None);
        self.progress.set(Some(Progress::new("Getting ready", 0, 0)));
        self.spawn(async move {
            let mut journal = match self.state.with_value(|state| state.journal.clone()) {
                Some(journal) => journal,
                None => self.current(self.new_journal()).await?,
            };
            let others = untrack(|| self.other_donors());
            let donors = self.current(self.donors_for(&journal)).await?;
            let margins = self.state.with_value(|state| state.margins.clone());
            let Reply::Begun(begun, standing) =
                self.ask(Request::Resume(Box::new(journal.clone()), margins, donors.clone())).await?
            else {
                return Err(unexpected());
            };
            // The donors may have had their say in the classes.
            journal.recipe.classes.clone_from(&begun.classes);
            let Begun { method, task, classes, channels, trial_s, .. } = begun.clone();
            let network = network_of(&method, begun.trains, task, begun.n_donors);
            let course = network.map(|method| {
                Rc::new(Course { method, task, classes, channels, trial_s, options: Recipe::options(), donors })
            });
            self.state.update_value(|state| {
                state.generation = self.worker.generation();
                (state.journal, state.course, state.waits_for_network) = (Some(journal), course, begun.trains);
            });
            self.standing.set(standing);
            match begun.trains {
                true => self.train().await?,
                false => self.train_in_background(),
            }
            // If the donors have changed meanwhile, it is prepared again.
            self.begun.set(Some(begun).filter(|_| untrack(|| self.other_donors()) == others));
            Ok(())
        });
    }

    /// Takes a profile into use as it is.
    pub fn open(self, profile: Returning) {
        self.reset();
        self.progress.set(Some(Progress::new("Opening the profile", 0, 0)));
        if let Returning::Kept(id) = &profile
            && let Some(Entry { simulated, content: Content::Profile { recording, .. }, .. }) =
                untrack(|| self.library.entry(id))
        {
            self.state
                .update_value(|state| (state.recording, state.profile_is_simulated) = (recording, Some(simulated)));
        }
        self.spawn(async move {
            let profile = self.current(self.bytes_of(profile)).await?;
            let Reply::Begun(begun, _) = self.ask(Request::Open(profile)).await? else { return Err(unexpected()) };
            self.state.update_value(|state| state.generation = self.worker.generation());
            self.look_ahead().await?;
            self.is_opened.set(true);
            self.begun.set(Some(begun));
            Ok(())
        });
    }

    /// Gives up on preparing or finishing. The trials are kept for another try.
    pub fn cancel(self) {
        self.training.cancel();
        self.worker.cancel();
        self.state.update_value(|state| state.session += 1);
        self.begun.set(None);
        self.fail(&WorkerError::Cancelled);
        self.stop_working();
    }

    /// Ends the calibration at whatever point it is, and fetches its result.
    pub fn finish(self) {
        self.stop();
        self.finishing.set(true);
        self.progress.set(Some(Progress::new("Working out your result", 0, 0)));
        self.spawn(self.conclude());
    }

    pub(super) async fn conclude(self) -> Outcome<()> {
        match self.state.with_value(|state| state.waits_for_network) {
            true => self.train().await?,
            false => self.training.cancel(),
        }
        let Reply::Report(report) = self.ask(Request::Finish).await? else { return Err(unexpected()) };
        let task = self.begun.get_untracked().ok_or(WorkerError::Cancelled)?.task;
        self.look_ahead().await?;
        if let Some(id) = self.state.with_value(|state| state.recording.clone()) {
            // The recording may have been deleted, and a full disk shows elsewhere.
            drop(self.current(self.library.judge_recording(&id, report.verdict.into()).map(Ok)).await?);
        }
        if report.verdict == Verdict::NotTheBrain {
            self.saved.set(None);
        } else if is_usable(task, &report) {
            self.current(self.save(task).map(Ok)).await?;
        }
        // While a borrowed style is being saved, the user may already have started a further round.
        let has_gone_on = || self.running.get_untracked() && !self.finishing.get_untracked();
        // Trials that are too few to tell, or whose profile could not be stored, are still needed.
        let is_over = !is_too_short(task, &report) && !matches!(*self.saved.read_untracked(), Some(Err(_)));
        if let Some(id) = untrack(|| self.library.own_journal()).filter(|_| is_over && !has_gone_on()) {
            // Before the result shows, or someone who leaves at once would be told next time that they had not finished.
            self.current(self.library.delete_journal(id).map(Ok)).await?;
        }
        if !has_gone_on() {
            self.pause.set(None);
            self.report.set(Some(*report));
        }
        Ok(())
    }

    async fn look_ahead(self) -> Outcome<()> {
        let Reply::Outlook(outlook) = self.ask(Request::Outlook).await? else { return Err(unexpected()) };
        self.outlook.set(outlook);
        Ok(())
    }

    /// Takes a finished calibration further. Its profile so far stays in the library until the next result.
    pub fn extend(self, extension: Extension) {
        self.spawn(async move {
            let Reply::Begun(_, standing) = self.ask(Request::Extend(extension)).await? else {
                return Err(unexpected());
            };
            self.standing.set(standing);
            self.report.set(None);
            if untrack(|| self.receiver.source()).is_some() {
                self.calibrate();
            }
            Ok(())
        });
    }

    /// Whether the calibration in hand has a journal to go on from.
    pub fn can_go_on(self) -> bool {
        self.state.with_value(|state| state.journal.is_some())
    }

    /// Takes a calibration that ended too soon up again, free of the limit that may have ended it.
    pub fn go_on_unlimited(self) {
        self.state.update_value(|state| {
            if let Some(Journal { recipe, .. }) = &mut state.journal {
                (recipe.max_trials, recipe.max_minutes) = (None, None);
            }
        });
        self.begun.set(None);
        self.report.set(None);
    }

    /// The `.attune` file, with all that the decoder has adapted to.
    pub async fn profile(self) -> Outcome<Vec<u8>> {
        let Reply::Profile(Bytes(bytes)) = self.ask(Request::Profile).await? else { return Err(unexpected()) };
        Ok(bytes)
    }

    /// Writes a lesson down, here and in the library.
    pub(super) fn note(self, lesson: Lesson) {
        self.state.update_value(|state| {
            let Some(journal) = &mut state.journal else { return };
            let mut written = journal.lessons.len();
            journal.lessons.push(lesson);
            state.margins.resize(journal.lessons.len(), None);
            // A verdict closes the journal, so a further round opens it anew.
            if written == 0 || untrack(|| self.library.own_journal()).is_none() {
                let lessons = std::mem::take(&mut journal.lessons);
                self.library.start_journal(&journal.opening());
                (journal.lessons, written) = (lessons, 0);
            }
            for (lesson, margin) in journal.lessons.iter().zip(&state.margins).skip(written) {
                let entry = margin
                    .as_ref()
                    .map_or_else(|| Journal::entry(lesson), |margin| Journal::entry_with(lesson, margin));
                self.library.append_journal(&entry, state.recording.clone());
            }
        });
    }

    /// Has a network fitted to the lessons so far while the run goes on, unless one is being fitted already.
    pub(super) fn train_in_background(self) {
        if self.state.try_update_value(|state| std::mem::replace(&mut state.is_fitting, true)) == Some(false) {
            spawn_local(async move {
                // If the calibration needs the network, a failure comes up again when it finishes.
                let _ = self.train().await;
                self.state.update_value(|state| state.is_fitting = false);
            });
        }
    }

    /// Does nothing for a method that trains no network.
    async fn train(self) -> Outcome<()> {
        let work = self.state.with_value(|state| {
            let course = state.course.clone().filter(|_| !self.standing.read_untracked().checking)?;
            Some((course, state.journal.as_ref()?.trials()))
        });
        let Some((course, trials)) = work else { return Ok(()) };
        let Some(fitted) = self.current(self.training.fit(course, trials)).await? else { return Ok(()) };
        if self.state.with_value(|state| state.waits_for_network) {
            self.ask(Request::Adopt(fitted)).await?;
        } else {
            self.ask(Request::Admit(fitted)).await?;
            self.standing.write().has_network = true;
        }
        Ok(())
    }

    pub(super) async fn ask(self, request: Request) -> Outcome<Reply> {
        let show = move |update| {
            if let (Update::Progress(progress), true) = (update, self.progress.with_untracked(Option::is_some)) {
                self.progress.set(Some(progress));
            }
        };
        self.current(self.worker.stream(request, show)).await
    }

    pub(super) fn fail(self, error: &WorkerError) {
        self.stop();
        if matches!(error, WorkerError::Crashed(_)) {
            // The journal is still here, so preparing again loses no trial.
            self.begun.set(None);
            self.report.set(None);
            self.is_opened.set(false);
        }
        self.error.set(Some(error.to_string()));
    }

    /// An effect. Another headset is another calibration.
    pub(super) fn follow_source(self) {
        let Some(source) = self.receiver.source() else { return };
        self.worker.warm_up();
        if self.state.with_value(|state| state.journal.as_ref().is_some_and(|held| !suits(&held.recipe, &source))) {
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
            let method =
                network_of(&choice.method, choice.trains, choice.task, ticked.len() + self.link.packs.read().len())?;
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
                let options = Recipe::options();
                self.training.prepare(Rc::new(Course { method, task, classes, channels, trial_s, options, donors }));
            });
        });
    }

    async fn new_journal(self) -> Outcome<Journal> {
        let (Some(source), Some(Choice { task, method, .. })) = (self.receiver.source(), self.chosen()) else {
            return Err(WorkerError::Failed("Connect a headset and pick a task first.".into()));
        };
        let preset = self.link.preset.get_untracked();
        let recipe = Recipe {
            task,
            classes: classes(self, task).await?,
            channels: source.channels,
            method,
            simulated: source.simulated,
            seed: js_sys::Date::now() as u64,
            max_trials: preset.max_trials,
            max_minutes: preset.max_minutes,
        };
        let profile = match self.starting_point(task).await {
            Some(profile) => Some(self.bytes_of(profile).await?),
            None => None,
        };
        Ok(Journal { recipe, profile, centre: Vec::new(), lessons: Vec::new() })
    }

    /// The outcome of `work`, unless the calibration was dropped meanwhile.
    pub(super) async fn current<T>(self, work: impl Future<Output = Outcome<T>>) -> Outcome<T> {
        let session = self.session();
        let outcome = work.await;
        if self.session() == session { outcome } else { Err(WorkerError::Cancelled) }
    }

    fn stop_working(self) {
        self.progress.set(None);
        self.finishing.set(false);
    }

    pub(super) fn session(self) -> u32 {
        self.state.with_value(|state| state.session)
    }

    /// Runs work that shows its progress, and any failure.
    pub(super) fn spawn(self, work: impl Future<Output = Outcome<()>> + 'static) {
        let session = self.session();
        spawn_local(async move {
            // It may have been dropped before this began.
            let outcome = if self.session() == session { work.await } else { Ok(()) };
            if self.session() == session {
                if let Err(error) = outcome {
                    self.fail(&error);
                }
                self.stop_working();
            }
        });
    }
}

/// The network that a calibration by this method has trained, if any.
fn network_of(method: &str, trains: bool, task: Task, n_donors: usize) -> Option<String> {
    trains.then_some(method).or(joining_network(method, task, n_donors)).map(str::to_owned)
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
    Ok(untrack(|| sitting.wanted_classes(task)).unwrap_or_else(|| attune_tasks::classes(task, refresh_hz)))
}
