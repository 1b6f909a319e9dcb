//! What the page holds of a sitting, from its start to the user's leaving.

use std::cell::Cell;
use std::rc::Rc;

use attune_messages::session::report::{Outlook, Report, Standing, Verdict};
use attune_messages::session::{Event, Input};
use attune_messages::training::{Course, Person};
use attune_messages::{Bytes, Progress};
use attune_signal::Task;
use attune_store::journal::Journal;
use attune_tasks::Begun;
use futures::channel::mpsc::UnboundedSender;
use futures::future::RemoteHandle;
use leptos::prelude::*;

use super::alarm::Alarm;
use super::choice::{CHOICE_KEY, Choice};
use super::outputs::Tap;
use super::screen::Screen;
use super::switch::Switch;
use crate::class_link::ClassLink;
use crate::headset::{Receiver, SourceKind, Subscription};
use crate::library::Library;
use crate::platform::tab;
use crate::platform::worker::Worker;
use crate::training::Training;

/// Context: the user's sitting, which outlives its pages. All of it goes when the user changes: see [`Sitting::end`].
#[derive(Clone, Copy)]
pub struct Sitting {
    pub receiver: Receiver,
    pub library: Library,
    pub link: ClassLink,
    pub worker: Worker,
    pub(super) training: Training,
    pub choice: RwSignal<Option<Choice>>,
    pub returning: RwSignal<Option<Returning>>,
    /// There once the worker is ready for the first trial.
    pub begun: RwSignal<Option<Begun>>,
    pub standing: RwSignal<Standing>,
    pub report: RwSignal<Option<Report>>,
    /// What may follow the report, or the opening of a profile.
    pub outlook: RwSignal<Outlook>,
    /// From 0, for the fastest commands, to 1, for the surest.
    pub certainty: RwSignal<f64>,
    /// Whether a profile is in use as it is, with no calibration.
    pub is_opened: RwSignal<bool>,
    /// How saving the profile went; `None` if it has adapted since.
    pub(super) saved: RwSignal<Option<Result<(), String>>>,
    pub progress: RwSignal<Option<Progress>>,
    pub error: RwSignal<Option<String>>,
    /// Whether the stage is showing.
    pub running: RwSignal<bool>,
    /// Whether the result is being worked out.
    pub finishing: RwSignal<bool>,
    /// Why the last run stopped before its end.
    pub pause: RwSignal<Option<Pause>>,
    pub consent: RwSignal<Consent>,
    /// What the user has set for a new calibration, in place of the task's usual classes.
    own_classes: RwSignal<Option<(Task, Vec<String>)>>,
    pub switch: Switch,
    /// Whether the simulated person does as the cues say.
    pub obedient: RwSignal<bool>,
    /// Whether the steps of this calibration start by themselves.
    pub is_demonstration: RwSignal<bool>,
    /// Whether they do so for someone who has come back, up to their board.
    pub is_continuing: RwSignal<bool>,
    /// Whether the page that opened this one has asked for use to start.
    pub is_start_asked: RwSignal<bool>,
    /// Whether the user stopped the last run. Unlike `pause`, it outlasts a change of page.
    pub was_stopped_by_user: RwSignal<bool>,
    pub tap: Tap,
    pub alarm: Alarm,
    pub screen: Screen,
    pub(super) state: StoredValue<State, LocalStorage>,
}

#[derive(Default)]
pub(super) struct State {
    /// These count up, so that work for an earlier session or run can tell that it is stale.
    pub(super) session: u32,
    pub(super) n_stops: u32,
    pub(super) inputs: Option<UnboundedSender<Input>>,
    pub(super) run: Option<Run>,
    /// What another worker would open the calibration with.
    pub(super) journal: Option<Journal>,
    /// Those that it was opened with, and the ids of the others among them.
    pub(super) donors: Vec<Person>,
    pub(super) donor_ids: Vec<String>,
    /// For a method that trains a network.
    pub(super) course: Option<Rc<Course>>,
    /// The id of the recording that holds its trials.
    pub(super) recording: Option<String>,
    /// The id of its result in the library.
    pub(super) result: Option<String>,
    /// Whether the profile in use is of a simulated person, where that is known.
    pub(super) profile_is_simulated: Option<bool>,
    /// Whether the recording under way was started here.
    pub(super) is_recording: bool,
    /// The commands since the profile was last saved, and when that was.
    pub(super) unsaved: (usize, f64),
}

/// Called once at start-up, to provide what outlives a page.
pub fn provide() {
    let sitting = Sitting {
        receiver: Receiver::get(),
        library: Library::get(),
        link: expect_context(),
        worker: Worker::default(),
        training: Training::get(),
        choice: RwSignal::new(tab::recall(CHOICE_KEY).and_then(|text| serde_json::from_str(&text).ok())),
        returning: RwSignal::new(Some(Returning::Newest)),
        begun: RwSignal::default(),
        standing: RwSignal::default(),
        report: RwSignal::default(),
        outlook: RwSignal::default(),
        certainty: RwSignal::new(attune_tasks::USUAL_CERTAINTY),
        is_opened: RwSignal::default(),
        saved: RwSignal::default(),
        progress: RwSignal::default(),
        error: RwSignal::default(),
        running: RwSignal::default(),
        finishing: RwSignal::default(),
        pause: RwSignal::default(),
        consent: RwSignal::default(),
        own_classes: RwSignal::default(),
        switch: Switch::new(Receiver::get(), Library::get()),
        obedient: RwSignal::new(true),
        is_demonstration: RwSignal::default(),
        is_continuing: RwSignal::default(),
        is_start_asked: RwSignal::default(),
        was_stopped_by_user: RwSignal::default(),
        tap: Tap::provide(),
        alarm: Alarm::new(),
        screen: Screen::default(),
        state: StoredValue::new_local(State::default()),
    };
    provide_context(sitting);
    sitting.library.before_user_changes(Callback::new(move |()| sitting.end()));
    Effect::new(move || sitting.follow_source());
    Effect::new(move || sitting.follow_choice());
    sitting.pretrain_when_possible();
}

impl Sitting {
    pub fn get() -> Self {
        expect_context()
    }

    /// Leaves nothing of this person for the next. What the library holds stays theirs, and the headset stays on.
    pub(super) fn end(self) {
        if self.standing.read_untracked().n_trials > 0 {
            self.training.cancel();
        }
        self.reset();
        self.receiver.forget_wearer();
        self.own_classes.set(None);
        self.switch.forget();
        self.alarm.call.set(None);
        // The task is the lesson's, and the method was the person's.
        if untrack(|| self.library.catalogue().is_some() && !self.library.is_nobody())
            && let Some(choice) = self.choice.get_untracked()
        {
            self.choose(Choice::of(choice.task));
        }
        self.returning.set(Some(Returning::Newest));
    }

    /// The choice, as far as a teacher's link allows it. Reactive.
    pub fn chosen(self) -> Option<Choice> {
        match (self.link.preset.with(|preset| preset.task), self.choice.get()) {
            (Some(task), choice) => {
                Some(choice.filter(|choice| choice.task == task).unwrap_or_else(|| Choice::of(task)))
            }
            (None, choice) => choice,
        }
    }

    pub fn choose(self, choice: Choice) {
        if untrack(|| self.chosen()).as_ref() != Some(&choice) {
            self.reset();
        }
        tab::remember(CHOICE_KEY, &serde_json::json!(choice).to_string());
        self.choice.set(Some(choice));
    }

    /// An effect. A class link may pick another task than the one that is prepared.
    fn follow_choice(self) {
        let (chosen, prepared) = (self.chosen(), self.begun.read().as_ref().map(|begun| begun.task));
        if chosen.zip(prepared).is_some_and(|(choice, task)| choice.task != task) && !self.is_opened.get_untracked() {
            untrack(|| self.reset());
        }
    }

    /// Those of a class link or of the user, if they are not the task's usual ones. Reactive.
    pub fn wanted_classes(self, task: Task) -> Option<Vec<String>> {
        let own = self.own_classes.get().filter(|(its, _)| *its == task).map(|(_, classes)| classes);
        self.link.preset.with(|preset| preset.classes(task)).or(own)
    }

    /// A profile has its own classes, so this starts from none.
    pub fn want_classes(self, task: Task, classes: Option<Vec<String>>) {
        self.own_classes.set(classes.map(|classes| (task, classes)));
        self.returning.set(None);
    }

    /// The calibration or profile that is ready for use, if there is one. Reactive.
    pub fn usable(self) -> Option<Begun> {
        self.begun.get().filter(|_| self.verdict().is_some_and(Verdict::is_usable) || self.is_opened.get())
    }

    /// Whether the connected source is the simulator. Reactive.
    pub fn is_simulator(self) -> bool {
        self.receiver.source().is_some_and(|source| source.kind == SourceKind::Simulator)
    }

    /// The simulator, or a recording of it. Reactive.
    pub(super) fn has_simulated_source(self) -> bool {
        self.receiver.source().is_some_and(|source| source.simulated)
            || self.receiver.played().is_some_and(|played| played.simulated)
    }

    /// Whether the calibration in hand is of a simulated person, connected or not.
    pub fn is_simulated(self) -> bool {
        let of_journal = self.state.with_value(|state| Some(state.journal.as_ref()?.config.simulated));
        of_journal
            .or(self.state.with_value(|state| state.profile_is_simulated))
            .unwrap_or_else(|| untrack(|| self.has_simulated_source()))
    }
}

/// What the person at the screen has agreed to. It is asked again for each calibration, and never stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Consent {
    #[default]
    None,
    WithinGuideline,
    FullSize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pause {
    /// By Escape, Stop or a tap, or at its end. Only a hand starts it again.
    Final,
    BySwitch,
    /// Use goes on once the headset is back.
    Disconnected,
    /// For this reason, and not by the user's wish.
    Interrupted(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Returning {
    /// The user's preferred one that fits the headset, if there is one.
    Newest,
    /// The id of its entry.
    Kept(String),
    File(String, Bytes),
}

/// Dropping it ends the signal and the scenes.
pub(super) struct Run {
    pub(super) id: u32,
    pub(super) is_use: bool,
    pub(super) begun: Begun,
    pub(super) refresh_hz: f64,
    pub(super) hear: Rc<dyn Fn(&Event)>,
    /// The page's time less the signal's, for the newest sample as it arrived.
    pub(super) arrival_ms: Rc<Cell<f64>>,
    pub(super) showing: Option<RemoteHandle<()>>,
    pub(super) _subscriptions: [Subscription; 2],
}
