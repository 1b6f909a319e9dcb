//! The head from above, nose up, with its electrodes.

use attune_signal::montage;
use leptos::prelude::*;
use web_sys::KeyboardEvent;

const HEAD_RADIUS: f64 = 100.0;
const VIEW_BOX: &str = "-122 -122 244 244";
const NOSE_AND_EARS: &str = "M-13-99 0-116 13-99M-99-17c-17-8-17 42 0 34M99-17c17-8 17 42 0 34";

/// Each state has a shape as well as a colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ElectrodeState {
    #[default]
    Plain,
    /// A place with no electrode on it.
    Vacant,
    Selected,
    Good,
    Warning,
    Bad,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Electrode {
    /// Any spelling that [`montage::position`] knows; others are left off the map.
    pub name: String,
    pub state: ElectrodeState,
    /// Read out and shown on hover after the name: "loose".
    pub note: String,
}

impl Electrode {
    pub fn new(name: impl Into<String>, state: ElectrodeState, note: impl Into<String>) -> Self {
        Self { name: name.into(), state, note: note.into() }
    }
}

fn place(name: &str) -> Option<(f64, f64)> {
    let (right, forward) = montage::position(name)?.on_map();
    Some((HEAD_RADIUS * right, -HEAD_RADIUS * forward))
}

fn distance(a: (f64, f64), b: (f64, f64)) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// As large as they can be without touching.
fn disc_radius(names: &[String]) -> f64 {
    let places: Vec<_> = names.iter().filter_map(|name| place(name)).collect();
    let gaps = places.iter().enumerate().flat_map(|(i, a)| places[..i].iter().map(|b| distance(*a, *b)));
    (0.47 * gaps.fold(f64::INFINITY, f64::min)).clamp(7.0, 15.0)
}

/// With `on_select`, each electrode is a button that gives its name.
#[component]
pub fn HeadMap(
    #[prop(into)] label: String,
    #[prop(into)] electrodes: Signal<Vec<Electrode>>,
    #[prop(optional, into)] on_select: Option<Callback<String>>,
) -> impl IntoView {
    // Only a change of montage redraws the discs, so keyboard focus outlasts a change of state.
    let names = Memo::new(move |_| electrodes.with(|all| all.iter().map(|one| one.name.clone()).collect::<Vec<_>>()));
    let discs = move || {
        let names = names.get();
        let radius = disc_radius(&names);
        let discs = names.iter().enumerate().filter_map(|(index, name)| {
            let electrode = Memo::new(move |_| electrodes.with(|all| all.get(index).cloned().unwrap_or_default()));
            Some(disc(electrode, montage::standard_name(name)?, place(name)?, radius, on_select))
        });
        discs.collect_view()
    };
    view! {
        <svg class="head-map" viewBox=VIEW_BOX role="group" aria-label=label>
            <path class="head" d=NOSE_AND_EARS />
            <circle class="head" r=HEAD_RADIUS />
            {discs}
        </svg>
    }
}

fn disc(
    electrode: Memo<Electrode>,
    name: &'static str,
    (x, y): (f64, f64),
    radius: f64,
    on_select: Option<Callback<String>>,
) -> impl IntoView {
    let look = move || match electrode.read().state {
        ElectrodeState::Plain => ("electrode", None),
        ElectrodeState::Vacant => ("electrode vacant", None),
        ElectrodeState::Selected => ("electrode selected", None),
        ElectrodeState::Good => ("electrode good", Some("m6 -11 2 2 4-4")),
        ElectrodeState::Warning => ("electrode warning", Some("M9-14v3M9-8v.01")),
        ElectrodeState::Bad => ("electrode bad", Some("m7-13 4 4m0-4-4 4")),
    };
    let words = move || match electrode.read().note.as_str() {
        "" => name.to_owned(),
        note => format!("{name}: {note}"),
    };
    let select = move || on_select.map(|on_select| on_select.run(electrode.get_untracked().name));
    let on_key = move |event: KeyboardEvent| {
        if matches!(event.key().as_str(), "Enter" | " ") && select().is_some() {
            event.prevent_default();
        }
    };
    view! {
        <g
            class=move || look().0
            transform=format!("translate({x:.1} {y:.1}) scale({:.3})", radius / 13.0)
            role=if on_select.is_some() { "button" } else { "img" }
            tabindex=on_select.map(|_| "0")
            aria-label=words
            on:click=move |_| { select(); }
            on:keydown=on_key
        >
            {leptos::svg::title().child(words)}
            <circle class="disc" r="13" />
            <text>{name}</text>
            {move || look().1.map(|mark| view! { <circle class="flag" cx="9" cy="-11" r="5.5" /><path class="mark" d=mark /> })}
        </g>
    }
}

/// A value at each electrode, spread over the scalp near it: blue below zero, orange above.
#[component]
pub fn ValueMap(
    #[prop(into)] label: String,
    #[prop(into)] values: Signal<Vec<(String, f64)>>,
    #[prop(optional, into)] unit: String,
    /// The size of value that gets the full colour, for maps that share a scale. Otherwise the largest.
    #[prop(optional)]
    limit: Option<f64>,
) -> impl IntoView {
    move || {
        let known = values.get().into_iter().filter(|(_, value)| value.is_finite());
        let known: Vec<_> = known.filter_map(|(name, value)| Some((place(&name)?, value, name))).collect();
        let limit = limit.unwrap_or_else(|| known.iter().fold(1e-12, |most, (_, value, _)| value.abs().max(most)));
        let number = |value: f64| format!("{value:+.*} {unit}", if limit < 10.0 { 2 } else { 0 });
        let radius = 2.6 * disc_radius(&known.iter().map(|(.., name)| name.clone()).collect::<Vec<_>>());
        let glows = known.iter().map(|((x, y), value, _)| {
            let class = if *value < 0.0 { "below" } else { "above" };
            view! { <circle class=class cx=*x cy=*y r=radius * 0.62 opacity=(value.abs() / limit).min(1.0) /> }
        });
        let sparse = known.len() <= 22;
        let dots = known.iter().map(|((x, y), value, name)| {
            let name = montage::standard_name(name).unwrap_or_default();
            let sign = if *value < 0.0 { "−" } else { "+" };
            let text = if sparse { format!("{name} {sign}") } else { sign.to_owned() };
            view! { <text x=*x y=*y>{leptos::svg::title().child(format!("{name}: {}", number(*value)))} {text}</text> }
        });
        let strongest = known.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let summary = strongest.map(|(_, value, name)| format!("{label}. Strongest at {name}: {}", number(*value)));
        view! {
            <figure class="value-map">
                <svg class="head-map" viewBox=VIEW_BOX role="img" aria-label=summary.unwrap_or(label.clone())>
                    <path class="head" d=NOSE_AND_EARS />
                    <circle class="head" r=HEAD_RADIUS />
                    <g class="glow">{glows.collect_view()}</g>
                    {dots.collect_view()}
                </svg>
                <div class="value-scale">{number(-limit)}<span></span>{number(limit)}</div>
                <figcaption>{label.clone()}</figcaption>
            </figure>
        }
    }
}
