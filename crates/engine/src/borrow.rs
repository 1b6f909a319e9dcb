//! Borrowing an expert's style: to join a committee, or in place of the method in use if it is shown to be better.

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Learner, Options, Problem};
use attune_messages::training::Trials;
use attune_nets::methods::style::{Exhibit, ScalogramDecoder, StyleTransfer};
use attune_signal::Task;
use attune_signal::score::{Prediction, Score, binomial_tail};
use attune_store::StoredDecoder;

use crate::teaching::teach_in_place;
use crate::{Calibration, Error, Result, curve, teach};

/// With fewer trials of a class, a third of them cannot tell two decoders apart.
const FEWEST_TRIALS: usize = 6;
/// The most that luck alone may favour the style where it is to replace a method.
const BY_LUCK: f64 = 0.1;

pub struct Borrowed {
    /// Of the method in use and of style transfer, both fitted on the first two thirds of the trials and scored on the rest.
    pub scores: [Score; 2],
    /// Fitted again on all the trials, if it is to be used.
    pub kept: Option<StoredDecoder>,
    pub exhibit: Exhibit,
}

/// A sign test on the trials that only one of the two got right.
fn is_shown_better(challenger: &[Prediction], holder: &[Prediction]) -> bool {
    let is_right = |prediction: &Prediction| prediction.chosen() == prediction.class;
    let disputed = challenger.iter().zip(holder).filter(|(a, b)| is_right(a) != is_right(b));
    let won: Vec<bool> = disputed.map(|(challenger, _)| is_right(challenger)).collect();
    binomial_tail(won.iter().filter(|&&won| won).count(), won.len(), 0.5) <= BY_LUCK
}

/// A style that `joins` a committee is always kept, to prove itself on new trials. Any other must win more of the held-out
/// trials than luck explains.
pub async fn borrow_style(calibration: &Calibration, trials: Trials, joins: bool, job: &Job) -> Result<Borrowed> {
    // Time starts again with each sitting.
    let all: Vec<Trials> = trials.chunk_by(|a, b| a.0.onset_s < b.0.onset_s).map(<[_]>::to_vec).collect();
    let setup = &calibration.epoching.setup;
    let available = curve::largest_budget(setup, &all);
    if setup.task != Task::MotorImagery || available < FEWEST_TRIALS {
        return Err(Error::TooFewToBorrow { fewest: FEWEST_TRIALS, available });
    }
    let (first, held_out) =
        (curve::first_trials(setup, &all, 2 * available / 3), curve::remaining_trials(setup, &all, 2 * available / 3));
    let score = |decoder: &mut dyn AnyDecoder| {
        let predictions = curve::replay(decoder, &held_out);
        Score::accuracy(&predictions).map(|score| (score, predictions)).ok_or(Error::HeldOutFlat)
    };
    let in_use: Box<dyn AnyLearner> = teach(calibration.learner(job).await?.as_ref(), setup, &first);
    let (before, by_method) = score(in_use.fit_decoder(job).await?.as_mut())?;

    // The other options belong to the method in use.
    let effort = calibration.problem.options.0.clone().into_iter().filter(|(name, _)| name == "effort").collect();
    let prepared =
        StyleTransfer::prepare(&Problem { options: Options(effort), ..calibration.problem.clone() }, job).await?;
    let fit = async |sittings: &[Trials]| -> Result<(StyleTransfer, ScalogramDecoder)> {
        let mut learner = prepared.clone();
        teach_in_place(&mut learner, setup, sittings);
        let decoder = learner.fit(job).await?;
        Ok((learner, decoder))
    };
    let mut fitted = fit(&first).await?;
    let (after, by_style) = score(&mut fitted.1.clone())?;
    let is_kept = joins || is_shown_better(&by_style, &by_method);
    if is_kept {
        fitted = fit(&all).await?;
    }
    let (learner, decoder) = fitted;
    let exhibit = learner.exhibit(&decoder).expect("style transfer fits a generator");
    let kept = is_kept.then(|| decoder.store()).transpose()?;
    Ok(Borrowed { scores: [before, after], kept, exhibit })
}
