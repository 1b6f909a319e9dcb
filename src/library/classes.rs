//! Which marker is which class.

use std::collections::BTreeMap;

use attune_signal::Task;
use leptos::prelude::*;

/// Empty unless the marker's words or its code say which class it is.
fn named_by(task: Task, marker: &str) -> &str {
    attune_tasks::of(task).class_named_by(marker).unwrap_or_default()
}

/// The classes that these markers bear the very names of, if a decoder can do with them.
pub fn among(task: Task, markers: &[String]) -> Option<Vec<String>> {
    let classes: Vec<String> =
        markers.iter().filter(|marker| named_by(task, marker).eq_ignore_ascii_case(marker)).cloned().collect();
    attune_tasks::of(task).refuse_classes(&classes).is_none().then_some(classes)
}

/// `12Hz` for `12` or `12,0 hz`, where classes are frequencies.
pub fn as_typed(task: Task, class: &str) -> String {
    let number = class.trim().to_ascii_lowercase().trim_end_matches("hz").trim().replace(',', ".").parse::<f64>().ok();
    match attune_tasks::of(task).naming().by_frequency {
        true => number.filter(|hz| hz.is_finite()).map_or(class.trim().to_owned(), |hz| format!("{hz}Hz")),
        false => class.to_owned(),
    }
}

/// Asks for the class of one marker. With `may_be_its_own`, its own name will do where the task allows that.
pub fn field(
    task: Task,
    marker: &str,
    class: Signal<String>,
    may_be_its_own: bool,
    choose: Callback<String>,
) -> AnyView {
    let (name, choose) = (format!("Class of {marker}"), move |event| choose.run(event_target_value(&event)));
    let naming = attune_tasks::of(task).naming();
    if naming.by_frequency {
        view! { <input aria-label=name size="14" placeholder="12 Hz, or rest" prop:value=class on:change=choose /> }
            .into_any()
    } else {
        let mut offered: Vec<(String, String)> = [("", "Leave out")]
            .iter()
            .chain(naming.usual)
            .map(|(class, words)| (class.to_string(), words.to_string()))
            .collect();
        if may_be_its_own
            && naming.most_free > 0
            && offered.iter().all(|(class, _)| !class.eq_ignore_ascii_case(marker))
        {
            offered.push((marker.to_owned(), "A class of its own".to_owned()));
        }
        let options = offered.into_iter().map(|(value, words)| {
            let own = value.clone();
            view! { <option value=value prop:selected=move || *class.read() == own>{words}</option> }
        });
        view! { <select aria-label=name on:change=choose>{options.collect_view()}</select> }.into_any()
    }
}

/// What the user says a donor's markers mean.
#[derive(Clone, Copy)]
pub struct Mapping {
    pub task: RwSignal<Task>,
    markers: StoredValue<Vec<String>>,
    chosen: RwSignal<BTreeMap<String, String>>,
}

impl Mapping {
    pub fn new(task: Task, mut markers: Vec<String>) -> Self {
        markers.sort();
        markers.dedup();
        Self { task: RwSignal::new(task), markers: StoredValue::new(markers), chosen: RwSignal::default() }
    }

    /// As in `left=T1,right=T2`, or what is missing.
    pub fn text(self) -> Result<String, String> {
        let escaped = |name: &str| name.replace(',', "\\,").replace('=', "\\=");
        let pairs =
            self.pairs()?.into_iter().map(|(class, marker)| format!("{}={}", escaped(&class), escaped(&marker)));
        Ok(Vec::from_iter(pairs).join(","))
    }

    /// Of class and marker.
    pub fn pairs(self) -> Result<Vec<(String, String)>, String> {
        let pairs = self.markers.get_value().into_iter().map(|marker| (untrack(|| self.class_of(&marker)), marker));
        let pairs: Vec<(String, String)> = pairs.filter(|(class, _)| !class.is_empty()).collect();
        if pairs.iter().all(|(class, _)| *class == pairs[0].0) {
            return Err("Say which markers are which class. A donor needs two classes or more.".into());
        }
        Ok(pairs)
    }

    fn class_of(self, marker: &str) -> String {
        self.chosen.read().get(marker).cloned().unwrap_or_else(|| named_by(self.task.get(), marker).to_owned())
    }
}

#[component]
pub fn MappingFields(mapping: Mapping, #[prop(optional)] has_fixed_task: bool) -> impl IntoView {
    let Mapping { task, markers, chosen } = mapping;
    let option = move |option: Task| view! { <option value=option.name() selected={option == task.get_untracked()}>{attune_tasks::full_name(option)}</option> };
    let choose_task = move |event| {
        chosen.write().clear();
        task.set(event_target_value(&event).parse().unwrap_or_default());
    };
    let row = move |marker: String| {
        let (own, task) = (StoredValue::new(marker.clone()), task.get());
        let class = Signal::derive(move || mapping.class_of(&own.read_value()));
        let choose =
            Callback::new(move |class: String| drop(chosen.write().insert(own.get_value(), as_typed(task, &class))));
        let field = field(task, &marker, class, false, choose);
        view! { <tr><th scope="row">{marker}</th><td>{field}</td></tr> }
    };
    view! {
        <label class="field" hidden=has_fixed_task><span>"Task"</span><select on:change=choose_task>{Task::every().map(option).collect_view()}</select></label>
        <table class="marker-table" hidden=markers.read_value().is_empty()>
            <caption>"Which marker is which class?"</caption>
            <tbody>{move || markers.get_value().into_iter().map(row).collect_view()}</tbody>
        </table>
    }
}
