//! Motor imagery: steering by evidence that is summed until it is sure enough for this user.

mod calibrate;
mod gauge;
mod params;
mod run;
mod skill;
mod steering;
mod windows;

use attune_calibrate::imagery::crowd::{self, Montage};
use attune_calibrate::imagery::donor_prior::DonorPrior;
use attune_calibrate::imagery::muscle::{self, Suspect};
use attune_calibrate::imagery::tangent::TangentLr;
use attune_calibrate::{Job, Problem, Result, Setup, Visit, channels};
use attune_messages::session::report::Confound;
use attune_nets::methods::style::STYLE_CHANNELS;
use attune_signal::Trial;
use attune_tasks::REST;
use attune_tasks::imagery::{LEFT, RIGHT};
pub use calibrate::calibrate;
pub use params::PARAMS;
pub use run::run;
pub use skill::{facts, may_be_useful};
pub use steering::Steering;

use super::Seat;

/// Where bad channels or an unusual response defeat physiology, the donors' plain pooled trials may still serve.
/// On a few channels they know nothing that the main method lacks, and only blur it.
fn other_members(problem: &Problem, job: &Job) -> Result<Vec<Seat>> {
    if problem.donors.is_empty() || problem.setup.channels.len() <= params::FEW_CHANNELS {
        return Ok(Vec::new());
    }
    Ok(vec![(params::POOLED_WEIGHT, Box::new(TangentLr::on_channels(problem, pooled_channels(&problem.setup), job)?))])
}

fn pooled_channels(setup: &Setup) -> Vec<usize> {
    channels::nearest(&setup.channels, &setup.task.physiology().sites, params::POOLED_CHANNELS)
}

/// The crowd tells only the two hands apart.
fn crowd_share(problem: &Problem) -> f64 {
    let is_served = problem.crowd.has(crowd::PRIOR) && problem.setup.classes.len() == 2;
    Montage::of(&problem.setup).filter(|_| is_served).map_or(0.0, |montage| montage.coverage())
}

/// With those that a borrowed style would read.
pub fn donor_channels(setup: &Setup) -> Vec<usize> {
    let of_style = channels::nearest(&setup.channels, &setup.task.physiology().sites, STYLE_CHANNELS);
    let read = [
        of_style,
        pooled_channels(setup),
        DonorPrior::channels(setup),
        Montage::of(setup).map(|crowd| crowd.channels).unwrap_or_default(),
    ];
    (0..setup.channels.len()).filter(|channel| read.iter().any(|some| some.contains(channel))).collect()
}

pub fn confound(setup: &Setup, visit: &Visit) -> Option<Confound> {
    // Beside other classes, rest differs from them all by the cue on the screen.
    let is_imagined = |class: &usize| setup.classes.len() == 2 || Some(*class) != setup.class(REST);
    let imagined = |from: usize| (from..setup.classes.len()).filter(is_imagined);
    let mut pairs = imagined(0).flat_map(|left| imagined(left + 1).map(move |right| Hands { left, right }));
    let Suspect { channel, band_hz } = pairs.find_map(|pair| muscle::suspect(setup, pair.trials(visit)))?;
    Some(Confound { task: setup.task, channel: setup.channels[channel].clone(), band_hz, is_of_the_eyes: false })
}

/// The two classes that steer. A profile from files may have others too.
#[derive(Clone, Copy)]
struct Hands {
    left: usize,
    right: usize,
}

impl Hands {
    fn of(setup: &Setup) -> Self {
        Self { left: setup.class(LEFT).unwrap_or(0), right: setup.class(RIGHT).unwrap_or(1) }
    }

    fn class(self, is_right: bool) -> usize {
        if is_right { self.right } else { self.left }
    }

    /// The log odds of right against left.
    fn lateral(self, probabilities: &[f64]) -> f64 {
        let log = |class: usize| probabilities[class].max(f64::MIN_POSITIVE).ln();
        log(self.right) - log(self.left)
    }

    /// Each with whether it is of the right hand.
    fn trials(self, visit: &Visit) -> impl Iterator<Item = (&Trial, bool)> {
        let of_hands = visit.labelled().filter(move |(_, class)| [self.left, self.right].contains(class));
        of_hands.map(move |(trial, class)| (trial, class == self.right))
    }
}
