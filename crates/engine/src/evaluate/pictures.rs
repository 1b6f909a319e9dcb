//! What alignment, spatial filters and augmentation do to one person's trials.

use attune_calibrate::align::Alignment;
use attune_calibrate::{Donor, Job, Visit, channels};
use attune_lab::augment::Augmenter;
use attune_lab::pictures::{self, View};
use attune_messages::lab::{Cloud, Generated, Patterns, Pictures};
use attune_signal::Response;

use super::Cohort;
use crate::{Error, Plan, Result, curve, registry, trials};

/// As many as a chart has colours.
const MOST_PEOPLE: usize = 6;
const N_SHOWN_TRIALS: usize = 3;

impl Cohort {
    /// The user's first `k` trials of each class, and at least one.
    fn calibration_trials(&self, user: usize, k: usize) -> Result<Donor> {
        let (setup, (name, sittings)) = (&self.epoching.setup, &self.users[user]);
        let visits: Vec<Visit> =
            curve::first_trials(setup, sittings, k.max(1)).into_iter().map(trials::visit).collect();
        if (0..setup.classes.len()).any(|class| !visits.iter().any(|visit| visit.classes.contains(&class))) {
            return Err(Error::FirstTrialsLackClass(name.clone()));
        }
        Ok(Donor::new(name.clone(), visits))
    }

    /// The user beside their donors, and for imagery the patterns from their first `k` trials of each class.
    pub fn pictures(&self, user: usize, k: usize) -> Result<Pictures> {
        let setup = &self.epoching.setup;
        let whole = self.calibration_trials(user, usize::MAX)?;
        let donors: Vec<&Donor> = self.donors[user].iter().map(|&donor| &*self.everyone[donor]).collect();
        let people: Vec<&Donor> = [&whole].into_iter().chain(donors.iter().copied()).take(MOST_PEOPLE).collect();
        let clouds = |view: &View| {
            let cloud = |at: usize| Cloud {
                person: people[at].name.clone(),
                covariance: view.means[at].as_slice().to_vec(),
                points: view.points[at].clone(),
            };
            (0..people.len()).map(cloud).collect()
        };
        let [before, after] = [Alignment::None, Alignment::Riemannian].map(|it| pictures::view(setup, &people, it));
        let mut patterns = Vec::new();
        if setup.task.response() == Response::Rhythm {
            let (first, few) = (self.calibration_trials(user, k)?, format!("{} of each class", k.max(1)));
            let mut add = |from: String, user: &Donor, donors: &[&Donor]| {
                patterns.push(Patterns { from, of_classes: pictures::patterns(setup, user, donors) });
            };
            add(few.clone(), &first, &[]);
            if !donors.is_empty() {
                add(format!("{few}, and the donors"), &first, &donors);
            }
            add("All trials".to_owned(), &whole, &[]);
        }
        let classes = setup.classes.clone();
        Ok(Pictures { classes, before: clouds(&before), after: clouds(&after), channels: before.channels, patterns })
    }

    /// A few of the user's first `k` trials of one class, and a few that an augmentation makes of them.
    pub async fn generated(
        &self,
        plan: &Plan,
        user: usize,
        k: usize,
        augmentation: &str,
        job: &Job,
    ) -> Result<Generated> {
        let setup = &self.epoching.setup;
        let mut problem = plan.problem(setup);
        problem.options.0.insert("augment".into(), augmentation.into());
        let class = setup.target().unwrap_or(0);
        let visits = self.calibration_trials(user, k)?.visits;
        let real = visits.into_iter().find(|visit| visit.classes.contains(&class)).unwrap_or_default();
        let made = match Augmenter::chosen(&problem, registry::generate)? {
            Some(augmenter) => augmenter.more(&real, job).await?,
            None => Visit::default(),
        };
        let site = setup.task.physiology().clearest_site;
        let away = |at: usize| channels::distance(&setup.channels[at], site);
        let channel = (0..setup.channels.len()).min_by(|&a, &b| away(a).total_cmp(&away(b))).unwrap_or(0);
        let traces = |visit: &Visit| {
            let trials = visit.labelled().filter(|trial| trial.1 == class).take(N_SHOWN_TRIALS);
            trials.map(|(trial, _)| trial.samples_uv.row(channel).to_vec()).collect()
        };
        Ok(Generated {
            class: setup.classes[class].clone(),
            channel: setup.channels[channel].clone(),
            rate_hz: setup.rate_hz(),
            real_uv: traces(&real),
            made_uv: traces(&made),
        })
    }
}
