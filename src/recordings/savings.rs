//! What alignment, priors and donors save the simulated user.

use attune_messages::files::{Savings, Way};
use attune_signal::score::Score;
use leptos::prelude::*;

use crate::components::{Axis, Chart, LineChart, Point, Series, Stat, percent};
use crate::library::words;

const WAYS: [&str; 3] = ["Own trials alone", "With alignment and priors", "With donors too"];

#[component]
pub fn Saved(savings: Savings, measure: &'static str) -> impl IntoView {
    let stat = |(place, (label, way)): (usize, (&str, &Way))| {
        let (&(minutes, score), &(longest, _)) = (way.by_minutes.first()?, way.by_minutes.last()?);
        let when = if minutes > 0.0 { format!("After {}", duration(minutes)) } else { "At once".to_owned() };
        let note = match way.saved_minutes {
            _ if place == 0 => format!("{when}, with a standard decoder"),
            Some(saved) if saved >= 0.05 => format!("{when}, which saves {}", duration(saved)),
            Some(_) => format!("{when}, which saves no time"),
            None => format!("{when}, which saves over {}", duration(longest - minutes)),
        };
        Some(view! { <Stat label value=percent(score.value) note /> })
    };
    let stats = WAYS.into_iter().zip(&savings.ways).enumerate().map(stat).collect_view();
    view! {
        <section class="stack tight" aria-label="Time saved">
            <h3>"The head start"</h3>
            <div class="stats">{stats}</div>
            <LineChart chart=chart(&savings, measure) height=240.0 />
            <p class="muted small">
                "The time saved is what the standard decoder needs to catch up. "
                "With real people, donors add little to imagined movement, and most to P300."
            </p>
        </section>
    }
}

fn duration(minutes: f64) -> String {
    words::duration(60.0 * minutes)
}

fn chart(savings: &Savings, measure: &str) -> Chart {
    let point = |(minutes, score): &(f64, Score)| Point::new(*minutes, 100.0 * score.value);
    let line = |(name, way): (&str, &Way)| Series::line(name.to_owned(), way.by_minutes.iter().map(point));
    let all = || savings.ways.iter().flat_map(|way| &way.by_minutes);
    let longest = all().fold(0.1, |longest, (minutes, _)| minutes.max(longest));
    let lowest = all().fold(1.0, |lowest, (_, score)| score.value.min(score.chance).min(lowest));
    Chart {
        title: "What alignment, priors and donors add (simulated data)".to_owned(),
        x: Axis::between("Minutes of calibration".to_owned(), 0.0, longest),
        y: Axis::between(format!("{measure} (%)"), 10.0 * (10.0 * lowest).floor(), 100.0),
        series: WAYS.into_iter().zip(&savings.ways).map(line).collect(),
        levels: Vec::new(),
    }
}
