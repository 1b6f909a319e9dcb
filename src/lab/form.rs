//! What the user has chosen to compare.

use std::collections::BTreeMap;

use attune_messages::lab::{Catalogue, Data, Method, Recordings, Study};
use attune_signal::Task;
use leptos::prelude::*;

/// One quick method of each family, and the default.
const STARTERS: [&str; 7] = ["auto", "mdwm", "wlrtl", "multitask", "self-training", "trca", "trca-transfer"];

/// Simulated people are easy to decode, so methods differ only at their first trials.
const SIMULATED_BUDGETS: [usize; 5] = [0, 1, 2, 5, 10];

/// Empty text leaves a setting at its default.
#[derive(Clone, Copy, Default)]
pub struct Form {
    /// Only the methods that the user has ticked or cleared.
    ticked: RwSignal<BTreeMap<String, bool>>,
    pub augmentation: RwSignal<String>,
    pub selection: RwSignal<String>,
    pub baseline: RwSignal<String>,
    pub options: RwSignal<String>,
    pub budgets: RwSignal<String>,
    pub seed: RwSignal<String>,
}

fn items(text: &str) -> impl Iterator<Item = &str> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty())
}

impl Form {
    pub fn is_ticked(self, method: &str) -> bool {
        self.ticked.read().get(method).copied().unwrap_or(STARTERS.contains(&method))
    }

    pub fn tick(self, method: &str, is_ticked: bool) {
        self.ticked.write().insert(method.to_owned(), is_ticked);
    }

    /// What to ask the worker for, or what the user has yet to mend.
    pub fn study(
        self,
        recordings: Recordings,
        task: Task,
        suitable: &[Method],
        catalogue: &Catalogue,
    ) -> Result<Study, String> {
        let chosen: Vec<&Method> = suitable.iter().filter(|method| self.is_ticked(&method.card.name)).collect();
        if chosen.is_empty() {
            return Err("tick at least one method".into());
        }
        let (options, budgets, seed) = (self.options.get(), self.budgets.get(), self.seed.get());
        let takes = |method: &Method, option: &str| {
            let name = option.split('=').next().unwrap_or_default().trim();
            method.options.iter().chain(&catalogue.options).any(|(known, _)| known == name)
        };
        if let Some(option) = items(&options).find(|option| !chosen.iter().any(|method| takes(method, option))) {
            return Err(format!("none of the ticked methods has the option '{option}'; write each as name=value"));
        }
        let steps = [("augment", self.augmentation.get()), ("select", self.selection.get())];
        let mut methods = Vec::new();
        for method in chosen {
            let own = items(&options).filter(|option| takes(method, option));
            let plain = own.fold(method.card.name.clone(), |text, option| format!("{text}:{option}"));
            let used = steps.iter().filter(|(_, value)| !value.is_empty());
            let stepped = used.fold(plain.clone(), |text, (name, value)| format!("{text}:{name}={value}"));
            methods.extend([plain, stepped]);
        }
        methods.dedup();

        let whole = |text: &str| format!("'{text}' is not a whole number");
        let mut budgets: Vec<usize> =
            items(&budgets).map(|k| k.parse().map_err(|_| whole(k))).collect::<Result<_, _>>()?;
        if budgets.is_empty()
            && !task.response().follows_flicker()
            && matches!(recordings, Recordings::Simulated { .. })
        {
            budgets = SIMULATED_BUDGETS.into();
        }
        let seed = if seed.trim().is_empty() { 0 } else { seed.trim().parse().map_err(|_| whole(&seed))? };
        let baseline = match suitable.iter().find(|method| method.card.name == *self.baseline.read()) {
            Some(method) => format!("{}:donors=0", method.card.name),
            None => catalogue.baselines.iter().find(|it| it.0 == task).map(|it| it.1.clone()).unwrap_or_default(),
        };
        Ok(Study {
            data: Data { recordings, seed },
            baseline,
            methods,
            budgets: Some(budgets).filter(|all| !all.is_empty()),
        })
    }
}
