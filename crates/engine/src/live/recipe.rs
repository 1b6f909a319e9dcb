//! What a calibration decodes, and how long it may take.

use attune_calibrate::Options;
use attune_messages::live::{LEFT, RIGHT, Recipe};
use attune_signal::Task;

use crate::{ClassMap, Error, Layout, Plan, Profile, Result, listed, trials};

/// Numbers of trials; for P300, of attended flashes.
pub struct Lengths {
    /// A decoder that happens to start well still needs some of the user's own trials.
    pub fewest: usize,
    pub most: usize,
    /// A stored decoder that has not passed by now is replaced by one that also learns from today.
    pub check: usize,
}

impl Lengths {
    pub fn of(task: Task) -> Self {
        match task {
            Task::MotorImagery => Self { fewest: 10, most: 40, check: 12 },
            Task::P300 => Self { fewest: 30, most: 160, check: 24 },
            Task::Ssvep => Self { fewest: 12, most: 40, check: 8 },
        }
    }
}

/// What to calibrate, from the profile if there is one.
pub fn settle(recipe: &Recipe, profile: Option<&Profile>) -> Result<(Plan, Layout)> {
    let mut plan = Plan {
        method: recipe.method.clone(),
        classes: Some(ClassMap::plain(&recipe.classes)),
        channels: Some(recipe.channels.clone()),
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
    let steers = setup.classes.len() == 2 && setup.class(LEFT).and(setup.class(RIGHT)).is_some();
    if setup.task == Task::MotorImagery && !steers {
        return refuse(format!(
            "Steering needs the classes left and right; this profile has {}.",
            listed(&setup.classes)
        ));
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
