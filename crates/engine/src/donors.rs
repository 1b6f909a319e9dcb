//! Brings other people's files to the user's channels, rate and classes.

use std::rc::Rc;

use attune_calibrate::{Donor, Job};
use attune_signal::{Trial, montage};
use ndarray::Array2;

use crate::{Error, Layout, Person, Result, listed, trials};

/// The furthest that an electrode may be from the one it stands in for, in radians: C3 to FC1 or FC5, not to Cz.
const FURTHEST_STAND_IN: f64 = 0.5;

/// For each of `wanted`, the row of `available` with its name, or else the nearest one that is still free.
pub fn match_channels(wanted: &[String], available: &[String]) -> Vec<Option<usize>> {
    let mut rows: Vec<Option<usize>> = wanted.iter().map(|name| montage::find(available, name)).collect();
    let places = |names: &[String]| -> Vec<(usize, montage::Position)> {
        names.iter().enumerate().filter_map(|(index, name)| Some((index, montage::position(name)?))).collect()
    };
    let offered = places(available);
    let mut pairs: Vec<(f64, usize, usize)> = Vec::new();
    for (channel, place) in places(wanted) {
        // A neighbour across the midline would swap the sides that imagery is told by.
        let same_side = offered.iter().filter(|(_, other)| place.0.x * other.0.x > -1e-9);
        pairs.extend(same_side.map(|&(row, other)| (place.distance(other), channel, row)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (distance, channel, row) in pairs {
        if distance <= FURTHEST_STAND_IN && rows[channel].is_none() && !rows.contains(&Some(row)) {
            rows[channel] = Some(row);
        }
    }
    rows
}

/// One person as a donor, or why they cannot be one.
pub fn donor(layout: &Layout, person: &Person, notes: &mut Vec<String>) -> Result<Donor> {
    donor_on(layout, None, person, notes)
}

/// Only the channels that are `read` are filtered. The others stay flat.
fn donor_on(layout: &Layout, read: Option<&[usize]>, person: &Person, notes: &mut Vec<String>) -> Result<Donor> {
    let setup = &layout.setup;
    let (mut found, mut refusals) = (Vec::new(), Vec::new());
    for source in &person.sources {
        let rows = match_channels(&setup.channels, source.channels());
        let read = read.filter(|read| read.len() < rows.len() && read.iter().any(|&channel| rows[channel].is_some()));
        let rows = read.map_or_else(|| rows.clone(), |read| read.iter().map(|&channel| rows[channel]).collect());
        let sittings = if rows.iter().all(Option::is_none) {
            let (wanted, found) = (listed(&setup.channels), listed(source.channels()));
            Err(Error::Input(format!(
                "{} has no channel in common with {wanted}, nor one near them; it has {found}.",
                source.name
            )))
        } else {
            trials::sittings(layout, source, &rows, &mut Vec::new())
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
    if let Some(class) =
        (0..setup.classes.len()).find(|class| !visits.iter().any(|visit| visit.classes.contains(class)))
    {
        return Err(trials::missing_class(layout, &person.sources, class));
    }
    notes.extend(refusals.iter().map(|error| format!("Left out a file of the donor {}: {error}", person.name)));
    Ok(Donor { name: person.name.clone(), visits })
}

/// Moves the trial's rows to these places among `n_channels`.
fn widen(trial: &mut Trial, places: &[usize], n_channels: usize) {
    let mut wide = Array2::zeros((n_channels, trial.samples_uv.ncols()));
    places.iter().zip(trial.samples_uv.rows()).for_each(|(&place, row)| wide.row_mut(place).assign(&row));
    trial.samples_uv = wide;
}

/// The people who can be donors. Why the others cannot is added to `notes`.
pub fn usable(layout: &Layout, people: &[Person], job: &Job, notes: &mut Vec<String>) -> Result<Vec<Rc<Donor>>> {
    usable_on(layout, None, people, job, notes)
}

pub(crate) fn usable_on(
    layout: &Layout,
    read: Option<&[usize]>,
    people: &[Person],
    job: &Job,
    notes: &mut Vec<String>,
) -> Result<Vec<Rc<Donor>>> {
    let mut donors = Vec::new();
    for (done, person) in people.iter().enumerate() {
        job.step("Reading the donors", done, people.len())?;
        match donor_on(layout, read, person, notes) {
            Ok(donor) => donors.push(Rc::new(donor)),
            Err(error) => notes.push(format!("The donor {} cannot be used. {error}", person.name)),
        }
    }
    Ok(donors)
}
