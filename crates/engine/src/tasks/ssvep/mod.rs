//! SSVEP: flicker at steady rates.

mod params;
mod transfer;

use attune_calibrate::ssvep::fbcca::Fbcca;
use attune_calibrate::ssvep::names_phases;
use attune_calibrate::ssvep::shared::SharedResponse;
use attune_calibrate::ssvep::tdca::Tdca;
use attune_calibrate::ssvep::whitened::Whitened;
use attune_calibrate::{AnyLearner, Job, Problem, Result, Setup, Visit};
use attune_messages::session::report::{Picture, Trace};
use attune_signal::Trial;
use attune_signal::classes::frequency_hz;
use attune_signal::score::most_likely;
use params::{FBCCA_WEIGHT, LOCKED_WEIGHT, SHOWN_HZ, TDCA_TRIALS, TDCA_WEIGHT};
pub use params::{PARAMS, STOPPING};
pub use transfer::Transfer;

use super::Seat;
use super::picture::{class_means, clearest, spectrum_of};

fn main_method(problem: &Problem, job: &Job) -> Result<Box<dyn AnyLearner>> {
    // The other decoder knows no phase but the one that it has learnt for each class alone.
    Ok(if names_phases(&problem.setup) {
        Box::new(SharedResponse::prepare(problem)?)
    } else {
        Box::new(Whitened::prepare(problem, job)?)
    })
}

fn other_members(problem: &Problem, job: &Job) -> Result<Vec<Seat>> {
    let has_phases = names_phases(&problem.setup);
    if !problem.options.get_or("phase-locked", has_phases)? {
        // It ignores the phase, and so only dilutes a decoder that can rely on that.
        let fbcca = Fbcca::prepare(problem, job)?;
        return Ok(vec![
            (FBCCA_WEIGHT, Box::new(fbcca)),
            // Without a fixed phase it has no vote on whole trials, and serves dynamic stopping alone.
            (0.0, Box::new(SharedResponse::prepare(problem)?)),
        ]);
    }
    let tdca = Box::new(Tdca::prepare(problem, TDCA_TRIALS)?);
    Ok(match has_phases {
        true => vec![(TDCA_WEIGHT, tdca)],
        false => {
            vec![(TDCA_WEIGHT * LOCKED_WEIGHT, tdca), (LOCKED_WEIGHT, Box::new(SharedResponse::prepare(problem)?))]
        }
    })
}

fn picture(setup: &Setup, visit: &Visit) -> Picture {
    let spectrum = spectrum_of(setup, 2.0);
    let bins = |trial: &Trial, channel: usize| -> Vec<(f64, f64)> {
        spectrum(trial, channel).map(|spectrum| spectrum.band(SHOWN_HZ.0, SHOWN_HZ.1).collect()).unwrap_or_default()
    };
    let frequencies_hz: Vec<f64> =
        visit.trials.iter().take(1).flat_map(|trial| bins(trial, 0)).map(|bin| bin.0).collect();
    let spectra = |channel: usize| {
        class_means(setup, visit, |trial| bins(trial, channel).iter().map(|bin| bin.1.sqrt()).collect())
    };
    // How far each class stands above the others at its own frequency.
    let clarity = |channel: usize| {
        let traces = spectra(channel);
        let prominence = |trace: &Trace| {
            let own_hz = frequency_hz(&trace.class)?;
            let bin = most_likely(&frequencies_hz.iter().map(|hz| -(hz - own_hz).abs()).collect::<Vec<f64>>());
            Some(trace.values.get(bin)? / traces.iter().map(|other| other.values[bin]).sum::<f64>().max(1e-9))
        };
        traces.iter().filter_map(prominence).sum()
    };
    let channel = clearest(setup, clarity);
    Picture::Spectrum { channel: setup.channels[channel].clone(), classes: spectra(channel), frequencies_hz }
}
