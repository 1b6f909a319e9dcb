//! What a calibration decodes.

use attune_calibrate::{Options, Setup};
use attune_messages::live::{Begun, REST, Recipe};
use attune_signal::classes::frequency_hz;
use attune_tasks::board::{FAST_ABOVE_HZ, USUAL};

use crate::{ClassMap, Error, Layout, Person, Plan, Profile, Result, listed, trials};

/// What to calibrate, from the profile if there is one.
pub fn settle(recipe: &Recipe, profile: Option<&Profile>) -> Result<(Plan, Layout)> {
    let mut plan = Plan {
        method: recipe.method.clone(),
        classes: Some(ClassMap::plain(&recipe.classes)),
        channels: Some(recipe.channels.clone()),
        trial_s: attune_tasks::of(recipe.task).trial_s(&recipe.classes),
        options: Options(Recipe::options().into_iter().collect()),
        simulated: recipe.simulated,
        ..Plan::new(recipe.task)
    };
    let Some(Profile { layout, provenance, .. }) = profile else {
        let layout = plan.layout(&[], &[])?;
        return Ok((plan, layout));
    };
    let setup = &layout.setup;
    let refuse = |reason: String| Err(Error::Input(format!("{reason} Choose another profile, or start afresh.")));
    if setup.task != recipe.task {
        return refuse(format!("This profile is for {}, not for {}.", setup.task.title(), recipe.task.title()));
    }
    if let Err(error) = check_classes(setup, "this profile has") {
        return refuse(error.to_string());
    }
    if provenance.simulated != recipe.simulated {
        let (made_with, now) = if provenance.simulated { ("simulated", "real") } else { ("real", "simulated") };
        return refuse(format!("This profile is from a {made_with} signal, and the one connected is {now}."));
    }
    if let Err(error) = trials::own_rows(setup, "this headset", &recipe.channels) {
        return refuse(error.to_string());
    }
    (plan.method, plan.options) = (provenance.method.clone(), provenance.options.clone());
    (plan.builtin, plan.seed) = (provenance.builtin, provenance.seed);
    Ok((plan, layout.clone()))
}

/// Packs may hold three flickers that were fitted to the screen that they were made on. If no donor has the usual
/// ones, a new calibration takes theirs.
pub fn follow_donors(recipe: &mut Recipe, people: &[Person]) {
    let sources = || people.iter().flat_map(|person| &person.sources).map(|source| source.labels());
    if recipe.classes != USUAL.classes()
        || sources().any(|labels| recipe.classes.iter().all(|class| labels.contains(class)))
    {
        return;
    }
    for labels in sources().filter(|labels| labels.contains(REST)) {
        let mut flickers: Vec<(f64, String)> =
            labels.into_iter().filter_map(|label| Some((frequency_hz(&label)?, label))).collect();
        flickers.sort_by(|a, b| a.0.total_cmp(&b.0));
        if flickers.len() + 1 == recipe.classes.len() && flickers.iter().all(|(hz, _)| *hz < FAST_ABOVE_HZ) {
            recipe.classes = flickers.into_iter().map(|(_, label)| label).chain([REST.to_owned()]).collect();
            return;
        }
    }
}

/// Fails unless a run can cue every class. `whose` leads up to the list of them.
pub fn check_classes(setup: &Setup, whose: &str) -> Result<()> {
    let needs = match attune_tasks::of(setup.task).cued_classes(&setup.classes) {
        Ok(cued) if cued == setup.classes => return Ok(()),
        Ok(cued) => format!("A run needs the classes {} alone", listed(cued)),
        Err(needs) => needs.to_owned(),
    };
    Err(Error::Input(format!("{needs}; {whose} {}.", listed(&setup.classes))))
}

/// A calibration by `method` of someone new, with no donors.
pub fn begun(setup: &Setup, method: &str) -> Begun {
    Begun {
        task: setup.task,
        classes: setup.classes.clone(),
        channels: setup.channels.clone(),
        trial_s: setup.trial_s,
        flickers: setup.frequencies_hz().into_iter().enumerate().filter_map(|(class, hz)| Some((class, hz?))).collect(),
        method: method.to_owned(),
        trains: false,
        returning: false,
        n_donors: 0,
        notes: Vec::new(),
    }
}
