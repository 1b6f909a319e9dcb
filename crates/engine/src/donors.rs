//! Brings other people's files to the user's channels, rate and classes.

use std::rc::Rc;

use attune_calibrate::channels::match_channels;
use attune_calibrate::{Donor, Job};
use attune_signal::Trial;
use ndarray::Array2;

use crate::cutting::Cutting;
use crate::{Epoching, Error, Note, Participant, People, Plan, Result, TrialSet, curve, limits, tasks, trials};

/// The trials that a pack keeps of each class (for P300, targets). More would add size and little else.
const MOST_TRIALS: usize = 100;

/// One person as a donor, or why they cannot be one. Only the channels that are `read` are filtered; the others stay flat.
fn donor(epoching: &Epoching, read: Option<&[usize]>, person: &Participant, notes: &mut Vec<Note>) -> Result<Donor> {
    let setup = &epoching.setup;
    let (mut found, mut refusals) = (Vec::new(), Vec::new());
    let distinct = trials::usable(epoching, &person.sources, notes)?;
    for source in &distinct {
        let rows = match_channels(&setup.channels, source.channels());
        let read = read.filter(|read| read.len() < rows.len() && read.iter().any(|&channel| rows[channel].is_some()));
        let rows = read.map_or_else(|| rows.clone(), |read| read.iter().map(|&channel| rows[channel]).collect());
        let sittings = if rows.iter().all(Option::is_none) {
            let (wanted, found) = (setup.channels.clone(), source.channels().to_vec());
            Err(Error::NoChannelNear { file: source.name.clone(), wanted, found })
        } else {
            trials::sittings(epoching, source, &rows, &mut Vec::new())
        };
        match sittings {
            Ok(sittings) => found.extend(sittings.into_iter().map(|mut sitting| {
                let mut is_sound = trials::screen(setup);
                sitting.retain(|(trial, _)| is_sound(trial));
                if let Some(read) = read {
                    sitting.iter_mut().for_each(|(trial, _)| widen(trial, read, setup.channels.len()));
                }
                (source, sitting)
            })),
            Err(error) => refusals.push(error),
        }
    }
    trials::drop_stored_copies(&mut found, notes);
    let mut visits: Vec<_> = found.into_iter().map(|(_, sitting)| trials::visit(sitting)).collect();
    visits.retain(|visit| !visit.trials.is_empty());
    if visits.is_empty() && !refusals.is_empty() {
        return Err(refusals.swap_remove(0));
    }
    if let Some(class) = trials::lacking(setup, |class| visits.iter().any(|visit| visit.classes.contains(&class))) {
        return Err(trials::missing_class(epoching, &person.sources, class));
    }
    if let Some(target) = setup.target() {
        let classes = || visits.iter().flat_map(|visit| &visit.classes);
        let (n_targets, n_flashes) = (classes().filter(|class| **class == target).count(), classes().count());
        if n_targets > 2 * (n_flashes - n_targets) {
            return Err(Error::MostlyTargets { n_targets, n_flashes });
        }
    }
    notes.extend(refusals.into_iter().map(|error| Note::DonorsFileLeftOut(person.name.clone(), error)));
    Ok(Donor::new(&person.name, visits))
}

/// Moves the trial's rows to these places among `n_channels`.
fn widen(trial: &mut Trial, places: &[usize], n_channels: usize) {
    let mut wide = Array2::zeros((n_channels, trial.samples_uv.ncols()));
    places.iter().zip(trial.samples_uv.rows()).for_each(|(&place, row)| wide.row_mut(place).assign(&row));
    trial.samples_uv = wide;
}

/// The people who can be donors. Why the others cannot is added to `notes`.
///
/// If `is_lean`, each is reduced to what the default method needs as they are read.
pub fn usable(
    epoching: &Epoching,
    is_lean: bool,
    people: &(impl People + ?Sized),
    cutting: Cutting,
    job: &Job,
    notes: &mut Vec<Note>,
) -> Result<Vec<Rc<Donor>>> {
    limits::check("donors", people.count(), limits::MOST_DONORS)?;
    let (setup, read) = (&epoching.setup, tasks::donor_channels(&epoching.setup).filter(|_| is_lean));
    let (mut donors, mut n_values) = (Vec::new(), 0);
    for done in 0..people.count() {
        job.step("Reading the donors", done, people.count())?;
        let person = cutting.person(&people.person(done)?);
        match donor(epoching, read.as_deref(), &person, notes) {
            Ok(mut donor) => {
                if is_lean && setup.target().is_some() {
                    donor = tasks::p300::reduced(donor, setup, people.count());
                }
                n_values += donor
                    .visits
                    .iter()
                    .flat_map(|visit| &visit.trials)
                    .map(|trial| trial.samples_uv.len())
                    .sum::<usize>();
                limits::check("values in the first donors' trials", n_values, limits::MOST_DONORS_VALUES)?;
                donors.push(Rc::new(donor));
            }
            Err(error) => notes.push(Note::DonorLeftOut(person.name.clone(), error)),
        }
    }
    Ok(donors)
}

/// The person's unspoiled labelled trials, as the plan cuts them, for a donor pack.
pub fn pack(plan: &Plan, person: &Participant) -> Result<TrialSet> {
    let person = &Cutting::of(plan)?.person(person);
    let epoching = plan.epoching(&person.sources, &[])?;
    let sittings: Vec<_> =
        donor(&epoching, None, person, &mut Vec::new())?.visits.into_iter().map(trials::sitting).collect();
    let kept =
        curve::first_trials(&epoching.setup, &sittings, MOST_TRIALS).into_iter().filter(|sitting| !sitting.is_empty());
    let simulated = plan.simulated || person.sources.iter().any(|source| source.is_simulated());
    Ok(TrialSet { visits: kept.map(trials::visit).collect(), setup: epoching.setup, simulated })
}
