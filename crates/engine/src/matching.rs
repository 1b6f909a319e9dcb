//! Brings one person's sittings to one unit and one sign.

use attune_calibrate::p300::toeplitz::ToeplitzLda;
use attune_calibrate::{Job, Problem, Setup};
use attune_messages::training::Trials;
use attune_signal::Response;
use attune_signal::score::Score;
use ndarray::{Array3, Axis};

use crate::teaching::teach_in_place;
use crate::{Note, curve};

/// Responses that correlate by less than this may do so by chance.
const CLEAR_CORRELATION: f32 = 0.25;
const OPPOSITE_AUC: f64 = 0.45;

/// Brings each sitting that is in another unit than the most plausible one to that one's size.
pub fn match_scales(sittings: &mut [Trials], names: &[&String], notes: &mut Vec<Note>) {
    const USUAL_UV: f64 = 10.0;
    /// In powers of ten. No two sittings of one person differ by this much.
    const ANOTHER_UNIT: f64 = 1.5;
    let size = |sitting: &Trials| {
        let amplitudes =
            sitting.iter().flat_map(|(trial, _)| trial.amplitudes_uv()).map(f64::from).filter(|uv| *uv > 0.0);
        attune_signal::order::median(amplitudes).map(f64::log10).filter(|size| size.is_finite())
    };
    let sizes: Vec<Option<f64>> = sittings.iter().map(size).collect();
    let oddness = |size: &f64| (size - USUAL_UV.log10()).abs();
    let Some(usual) = sizes.iter().flatten().copied().min_by(|a, b| oddness(a).total_cmp(&oddness(b))) else { return };
    for ((sitting, name), size) in sittings.iter_mut().zip(names).zip(sizes) {
        if let Some(powers) = size.map(|size| size - usual).filter(|powers| powers.abs() > ANOTHER_UNIT).map(f64::round)
        {
            sitting.iter_mut().for_each(|(trial, _)| trial.samples_uv /= 10f32.powf(powers as f32));
            let (factor, way) = (10f64.powf(powers.abs()), if powers > 0.0 { "larger" } else { "smaller" });
            notes.push(Note::Remark(format!("{name} is about {factor} times {way} than the other files, as if in another unit, and was scaled to match.")));
        }
    }
}

/// Turns over each sitting whose response is clearly the negative of the last one's. Rhythms have no sign.
pub fn match_signs(setup: &Setup, sittings: &mut [Trials], names: &[&String], notes: &mut Vec<Note>) {
    let Some((last, earlier)) = sittings.split_last_mut() else { return };
    if earlier.is_empty() || setup.task.response() == Response::Rhythm {
        return;
    }
    let is_opposite = opposite_to(setup, last);
    for (sitting, name) in earlier.iter_mut().zip(names) {
        if is_opposite(sitting) {
            sitting.iter_mut().for_each(|(trial, _)| trial.samples_uv *= -1.0);
            notes.push(Note::Remark(format!(
                "{name} is upside down against the last file, and was turned over to match."
            )));
        }
    }
}

/// Flashes are opposite if a decoder from `last` ranks them clearly worse than chance.
fn opposite_to<'a>(setup: &'a Setup, last: &Trials) -> Box<dyn Fn(&Trials) -> bool + 'a> {
    let Some(target) = setup.target() else {
        let wanted = clear_halves(setup, last);
        return Box::new(move |sitting| {
            let is_opposite =
                |half: Array3<f32>| wanted.iter().flatten().all(|other| (&half * other).sum() < -CLEAR_CORRELATION);
            wanted.is_some() && clear_halves(setup, sitting).is_some_and(|halves| halves.into_iter().all(is_opposite))
        });
    };
    let mut judge = ToeplitzLda::<false>::prepare(&Problem::new(setup.clone()), &Job::default(), false).ok();
    judge.iter_mut().for_each(|judge| teach_in_place(judge, setup, std::slice::from_ref(last)));
    Box::new(move |sitting| {
        let predictions = judge.clone().map(|mut judge| curve::replay(&mut judge, std::slice::from_ref(sitting)));
        Score::auc(&predictions.unwrap_or_default(), target).is_some_and(|score| score.high < OPPOSITE_AUC)
    })
}

/// What tells the classes apart in every other trial, and in the rest, if the two agree. Each has unit length.
fn clear_halves(setup: &Setup, sitting: &Trials) -> Option<[Array3<f32>; 2]> {
    let response = |half: usize| {
        let mut means = Array3::zeros((setup.classes.len(), setup.channels.len(), setup.trial_len()));
        for (class, mut mean) in means.outer_iter_mut().enumerate() {
            let trials: Vec<_> = sitting.iter().filter(|(_, own)| *own == Some(class)).skip(half).step_by(2).collect();
            // Each trial counts alike, so that one artefact cannot decide.
            let size = |samples: &ndarray::Array2<f32>| samples.pow2().sum().sqrt().max(1e-9) * trials.len() as f32;
            trials.iter().for_each(|(trial, _)| mean.scaled_add(size(&trial.samples_uv).recip(), &trial.samples_uv));
        }
        means -= &means.mean_axis(Axis(0))?;
        Some(&means / means.pow2().sum().sqrt())
    };
    Some([response(0)?, response(1)?]).filter(|[one, other]| (one * other).sum() > CLEAR_CORRELATION)
}
