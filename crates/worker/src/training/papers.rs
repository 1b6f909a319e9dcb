//! Runs the two papers' methods for the page to draw.

use attune_calibrate::{Job, Learner};
use attune_engine::{Calibration, borrow, curve};
use attune_messages::papers::{Borrowed, SourceDonor, Sources, Spot};
use attune_messages::training::Trials;
use attune_nets::methods::sources::{Balanced, MOST_SOURCES};
use attune_nets::methods::style;
use attune_signal::score::Score;
use attune_store::Fitted;

use crate::Outcome;

/// `joins` if the style is to join a committee, and not to replace the method.
pub async fn borrow_style(calibration: Calibration, trials: Trials, joins: bool, job: &Job) -> Outcome<Borrowed> {
    let n_trials = trials.len();
    let borrow::Borrowed { scores, kept, exhibit } = borrow::borrow_style(&calibration, trials, joins, job).await?;
    let spot = |style::Spot { place, class, is_expert }| Spot { place, class, is_expert };
    Ok(Borrowed {
        scores,
        kept: kept.map(|decoder| Fitted { decoder, n_trials }),
        expert: exhibit.expert,
        expert_accuracy: exhibit.expert_accuracy,
        classes: calibration.epoching.setup.classes,
        channels: exhibit.channels,
        frequencies_hz: exhibit.frequencies_hz,
        trial_s: calibration.epoching.setup.trial_s,
        scalograms: exhibit.scalograms,
        spots: exhibit.spots.map(|spots| spots.into_iter().map(spot).collect()),
    })
}

/// Adapts to the first half of `trials`, and is scored on the second. It never sees a label.
pub async fn adapt_sources(calibration: Calibration, trials: Trials, job: &Job) -> Outcome<Sources> {
    let mut learner = Balanced::prepare(&calibration.problem, MOST_SOURCES, job).await?;
    let (first, second) = trials.split_at(trials.len() / 2);
    first.iter().for_each(|(trial, _)| learner.add(trial, None));
    let mut decoder = learner.fit(job).await?;
    job.step("Decoding the later flashes", 0, 0)?;
    let predictions = curve::replay(&mut decoder, &[second.to_vec()]);
    let mut groups: [Vec<SourceDonor>; 3] = Default::default();
    for candidate in learner.0.candidates.iter() {
        let (name, map_uv) = (candidate.donor.name.clone(), candidate.response.map_uv.clone());
        groups[candidate.group as usize].push(SourceDonor { name, map_uv, source: candidate.source });
    }
    let setup = calibration.epoching.setup;
    let score = Score::of(&predictions, setup.target());
    Ok(Sources { channels: setup.channels, groups, weights: decoder.source_weights(), score })
}
