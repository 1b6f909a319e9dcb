//! What a calibration decodes.

use attune_calibrate::{Crowd, Options, Setup};
use attune_messages::session::method_options;
use attune_signal::classes::frequency_hz;
use attune_store::journal::Config;
use attune_tasks::board::{FAST_ABOVE_HZ, USUAL};
use attune_tasks::{Begun, REST};

use crate::{ClassMap, Epoching, Error, Participant, Plan, Profile, Result, trials};

/// What to calibrate, from the profile if there is one.
pub fn settle(config: &Config, profile: Option<&Profile>) -> Result<(Plan, Epoching)> {
    let mut plan = Plan {
        method: config.method.clone(),
        classes: Some(ClassMap::plain(&config.classes)),
        channels: Some(config.channels.clone()),
        trial_s: attune_tasks::of(config.task).trial_s(&config.classes),
        options: Options(method_options().into_iter().collect()),
        simulated: config.simulated,
        ..Plan::new(config.task)
    };
    let Some(Profile { epoching, provenance, .. }) = profile else {
        let epoching = plan.epoching(&[], &[])?;
        return Ok((plan, epoching));
    };
    check_profile(config, &epoching.setup, provenance.simulated).map_err(|why| Error::UnfitProfile(Box::new(why)))?;
    (plan.method, plan.options) = (provenance.method.clone(), Options(provenance.options.clone()));
    (plan.crowd, plan.seed) = (Crowd::shipped_if(provenance.builtin), provenance.seed);
    Ok((plan, epoching.clone()))
}

fn check_profile(config: &Config, setup: &Setup, simulated: bool) -> Result<()> {
    if setup.task != config.task {
        return Err(Error::ProfileOfOtherTask { found: setup.task, wanted: config.task });
    }
    check_classes(setup)?;
    if simulated != config.simulated {
        return Err(Error::ProfileOfOtherSignal { simulated });
    }
    trials::own_rows(setup, "this headset", &config.channels).map(drop)
}

/// Packs may hold three flickers that were fitted to the screen that they were made on. If no donor has the usual
/// ones, a new calibration takes theirs.
pub fn follow_donors(config: &mut Config, people: &[Participant]) {
    let sources = || people.iter().flat_map(|person| &person.sources).map(|source| source.labels());
    if config.classes != USUAL.classes()
        || sources().any(|labels| config.classes.iter().all(|class| labels.contains(class)))
    {
        return;
    }
    for labels in sources().filter(|labels| labels.contains(REST)) {
        let mut flickers: Vec<(f64, String)> =
            labels.into_iter().filter_map(|label| Some((frequency_hz(&label)?, label))).collect();
        flickers.sort_by(|a, b| a.0.total_cmp(&b.0));
        if flickers.len() + 1 == config.classes.len() && flickers.iter().all(|(hz, _)| *hz < FAST_ABOVE_HZ) {
            config.classes = flickers.into_iter().map(|(_, label)| label).chain([REST.to_owned()]).collect();
            return;
        }
    }
}

/// Fails unless a run can cue every class of a profile.
pub fn check_classes(setup: &Setup) -> Result<()> {
    let classes = setup.classes.clone();
    match attune_tasks::of(setup.task).cued_classes(&classes) {
        Ok(cued) if cued == classes => Ok(()),
        Ok(cued) => Err(Error::ProfileHasMoreClasses { cued, classes }),
        Err(needs) => Err(Error::ProfileLacksClasses { needs, classes }),
    }
}

/// A calibration by `method` of someone new, with no donors.
pub fn begun(setup: &Setup, method: &str, options: &Options) -> Begun {
    Begun {
        task: setup.task,
        classes: setup.classes.clone(),
        channels: setup.channels.clone(),
        trial_s: setup.trial_s,
        flickers: crate::tasks::flicker::flickers(setup, options),
        method: method.to_owned(),
        network: None,
        returning: false,
        n_donors: 0,
        has_crowd: false,
        notes: Vec::new(),
    }
}
