//! Borrowing an expert's style, but only if that decodes better than the method in use.

use attune_calibrate::{AnyDecoder, AnyLearner, Job, Learner, Options, Problem, StoredDecoder};
use attune_nets::methods::style::{Exhibit, ScalogramDecoder, StyleTransfer};
use attune_signal::Task;
use attune_signal::score::Score;

use crate::calibration::teach_in_place;
use crate::trials::Sitting;
use crate::{Calibration, Error, Result, curve, teach};

/// With fewer trials of a class, a third of them cannot tell two decoders apart.
pub const FEWEST_TRIALS: usize = 6;

pub struct Borrowed {
    /// Of the method in use and of style transfer, both fitted on the first two thirds of the trials and scored on the rest.
    pub scores: [Score; 2],
    /// Fitted again on all the trials, if it scored better.
    pub kept: Option<StoredDecoder>,
    pub exhibit: Exhibit,
}

pub async fn borrow_style(calibration: &Calibration, trials: Sitting, job: &Job) -> Result<Borrowed> {
    // Time starts again with each sitting.
    let all: Vec<Sitting> = trials.chunk_by(|a, b| a.0.onset_s < b.0.onset_s).map(<[_]>::to_vec).collect();
    let setup = &calibration.layout.setup;
    let available = curve::largest_budget(setup, &all);
    if setup.task != Task::MotorImagery || available < FEWEST_TRIALS {
        return Err(Error::Input(format!(
            "Borrowing a style takes at least {FEWEST_TRIALS} trials of each imagined movement; there are {available}."
        )));
    }
    let (first, held_out) =
        (curve::first_trials(setup, &all, 2 * available / 3), curve::remaining_trials(setup, &all, 2 * available / 3));
    let score = |decoder: &mut dyn AnyDecoder| {
        Score::accuracy(&curve::replay(decoder, &held_out))
            .ok_or_else(|| Error::Input("The held-out trials are all flat, so nothing can be compared.".into()))
    };
    let in_use: Box<dyn AnyLearner> = teach(calibration.learner(job).await?.as_ref(), setup, &first);
    let before = score(in_use.fit_decoder(job).await?.as_mut())?;

    // The other options belong to the method in use.
    let effort = calibration.problem.options.0.clone().into_iter().filter(|(name, _)| name == "effort").collect();
    let prepared =
        StyleTransfer::prepare(&Problem { options: Options(effort), ..calibration.problem.clone() }, job).await?;
    let fit = async |sittings: &[Sitting]| -> Result<(StyleTransfer, ScalogramDecoder)> {
        let mut learner = prepared.clone();
        teach_in_place(&mut learner, setup, sittings);
        let decoder = learner.fit(job).await?;
        Ok((learner, decoder))
    };
    let mut fitted = fit(&first).await?;
    let after = score(&mut fitted.1.clone())?;
    let is_better = after.value > before.value;
    if is_better {
        fitted = fit(&all).await?;
    }
    let (learner, decoder) = fitted;
    let exhibit = learner.exhibit(&decoder).expect("style transfer fits a generator");
    let kept = is_better.then(|| decoder.store()).transpose()?;
    Ok(Borrowed { scores: [before, after], kept, exhibit })
}
