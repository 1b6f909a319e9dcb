//! One user, their donors and a method, ready for any number of trials.

use attune_calibrate::{AnyLearner, Crowd, Job, Options};
use attune_engine::{Calibration, ClassMap, Note, Participant, Plan, Source, TrialSet, curve, pack, registry, savings};
use attune_messages::files::{Curve, Reply, Report, Settings, Timing};
use attune_messages::training::{self, Course};
use attune_messages::{Bytes, Topic};
use attune_signal::score::Score;

use super::twins;
use crate::wording::controls;
use crate::{Outcome, now_ms};

pub struct Fitting {
    pub settings: Settings,
    calibration: Calibration,
    learner: Box<dyn AnyLearner>,
    cutting_ms: f64,
    donors_ms: f64,
}

pub fn plan(settings: &Settings) -> Plan {
    Plan {
        method: settings.method.clone(),
        classes: Some(ClassMap(settings.classes.clone())),
        channels: settings.channels.clone(),
        trial_s: settings.trial_s,
        crowd: Crowd::shipped_if(settings.builtin),
        options: Options(settings.options.iter().cloned().collect()),
        simulated: settings.simulated,
        ..Plan::new(settings.task)
    }
}

/// The allocator grows memory by little at a time, and each time is slow. Pages cost nothing until they are used.
fn grow_heap() {
    let mut room = Vec::<u8>::new();
    // Without the room, the heap grows as it would have.
    let _ = room.try_reserve_exact(48 << 20);
    std::hint::black_box(room);
}

impl Fitting {
    pub async fn new(settings: Settings, user: Vec<Source>, donors: Vec<Participant>, job: &Job) -> Outcome<Self> {
        let mut everyone = user.iter().chain(donors.iter().flat_map(|donor| &donor.sources));
        let plan = Plan { simulated: settings.simulated || everyone.any(Source::is_simulated), ..plan(&settings) };
        let started_ms = now_ms();
        grow_heap();
        let mut calibration = Calibration::lean(plan, &user, &donors, job)?;
        drop((user, donors));
        twins::remove(&mut calibration);
        let cut_ms = now_ms();
        let learner = calibration.learner(job).await?;
        Ok(Self { settings, calibration, learner, cutting_ms: cut_ms - started_ms, donors_ms: now_ms() - cut_ms })
    }

    pub async fn report(&self, k: usize, job: &Job) -> Outcome<Report> {
        let Calibration { epoching, sittings, problem, plan, other_explanation, notes } = &self.calibration;
        let (setup, learner) = (&epoching.setup, self.learner.as_ref());
        let k = k.min(curve::largest_budget(setup, sittings));

        job.step("Fitting the decoder", 0, 0)?;
        let started_ms = now_ms();
        let profile = self.calibration.profile(learner, &curve::first_trials(setup, sittings, k), job).await?;
        let fit_ms = now_ms() - started_ms;

        let (mut decoder, remaining) = (profile.load_decoder()?, curve::remaining_trials(setup, sittings, k));
        let started_ms = now_ms();
        let replay = curve::replay(decoder.as_mut(), &remaining);
        let decode_ms_per_trial = (now_ms() - started_ms) / replay.len().max(1) as f64;
        let score = Score::of_recorded(&replay, setup.target());

        let (mut curve, mut curve_without_donors) = (Curve::new(), Curve::new());
        if score.is_some() {
            curve = self.curve(learner, k, job).await?;
            if !problem.donors.is_empty() && !registry::find(&plan.method)?.needs.donors {
                curve_without_donors = self.curve(self.calibration.learner_alone(job).await?.as_ref(), k, job).await?;
            }
        }
        Ok(Report {
            task: setup.task,
            classes: setup.classes.clone(),
            k,
            n_donors: problem.donors.len(),
            has_crowd: attune_engine::crowd::serves(problem),
            simulated: plan.simulated,
            curve,
            curve_without_donors,
            replay,
            score,
            other_explanation: other_explanation.as_ref().map(ToString::to_string),
            profile: Bytes(profile.to_bytes()),
            profile_summary: profile.summary(),
            notes: notes
                .iter()
                .filter(|note| !matches!(note, Note::Confound(_)))
                .map(|note| note.worded(controls(Topic::Files)))
                .collect(),
            timing: Timing { cutting_ms: self.cutting_ms, donors_ms: self.donors_ms, fit_ms, decode_ms_per_trial },
        })
    }

    pub async fn savings(&self, job: &Job) -> Outcome<Reply> {
        Ok(Reply::Savings(savings::of(&self.calibration, self.learner.as_ref(), job).await?))
    }

    /// The donors and the first `k` trials of each class.
    pub fn material(&self, k: usize) -> Reply {
        let Calibration { epoching, sittings, problem, plan, .. } = &self.calibration;
        let (setup, simulated) = (epoching.setup.clone(), plan.simulated);
        let donors = problem.donors.iter().map(|donor| {
            let bytes = pack::to_bytes(&TrialSet { setup: setup.clone(), visits: donor.visits.clone(), simulated });
            training::Person { name: donor.name.clone(), files: vec![(donor.name.clone(), Bytes(bytes))] }
        });
        let course = Course {
            donors: donors.collect(),
            method: plan.method.clone(),
            options: self.settings.options.clone(),
            task: setup.task,
            classes: setup.classes,
            markers: Vec::new(),
            channels: setup.channels,
            trial_s: setup.trial_s,
        };
        Reply::Material(course, curve::first_trials(&epoching.setup, sittings, k).concat())
    }

    async fn curve(&self, learner: &dyn AnyLearner, k: usize, job: &Job) -> Outcome<Curve> {
        let Calibration { epoching, sittings, .. } = &self.calibration;
        let points =
            curve::learning_curve(learner, &epoching.setup, sittings, &curve::budgets_up_to(k), false, job).await?;
        Ok(points.into_iter().filter_map(|point| Some((point.k, point.score?))).collect())
    }
}
