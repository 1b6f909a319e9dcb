//! Which state held when, over a sitting.

use attune_tasks::states::label;
use leptos::prelude::*;

/// Spells of use, end to end. Times are seconds of use.
#[derive(Clone, Default)]
pub struct History {
    /// Each state, from and to.
    spells: Vec<(usize, f64, f64)>,
    held: Option<usize>,
    elapsed_s: f64,
    /// By the clock of the run under way.
    last_s: Option<f64>,
}

impl History {
    pub fn start_run(&mut self) {
        (self.held, self.last_s) = (None, None);
    }

    pub fn hold(&mut self, state: Option<usize>) {
        self.held = state;
        self.spells.extend(state.map(|state| (state, self.elapsed_s, self.elapsed_s)));
    }

    pub fn go_on_to(&mut self, time_s: f64) {
        self.elapsed_s += self.last_s.replace(time_s).map_or(0.0, |last_s| time_s - last_s);
        if let Some((_, _, to_s)) = self.spells.last_mut().filter(|_| self.held.is_some()) {
            *to_s = self.elapsed_s;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.spells.is_empty()
    }

    fn of(&self, state: usize) -> impl Iterator<Item = (f64, f64)> {
        self.spells.iter().filter(move |spell| spell.0 == state).map(|&(_, from_s, to_s)| (from_s, to_s))
    }
}

#[component]
pub fn Timeline(history: RwSignal<History>, states: Vec<String>) -> impl IntoView {
    let lane = move |(state, name): (usize, &String)| {
        let path = move || {
            let history = history.read();
            let share = |time_s: f64| 100.0 * time_s / history.elapsed_s.max(1.0);
            let spells = history
                .of(state)
                .map(|(from_s, to_s)| format!("M{0:.2} 0H{1:.2}V1H{0:.2}Z", share(from_s), share(to_s)));
            spells.collect::<Vec<_>>().concat()
        };
        let total =
            move || format!("{:.0} s", history.read().of(state).map(|(from_s, to_s)| to_s - from_s).sum::<f64>().abs());
        view! {
            <span>{label(name)}</span>
            <svg viewBox="0 0 100 1" preserveAspectRatio="none" aria-hidden="true"><path d=path></path></svg>
            <span class="muted">{total}</span>
        }
    };
    view! { <div class="state-timeline small" role="group" aria-label="Timeline">{states.iter().enumerate().map(lane).collect_view()}</div> }
}
