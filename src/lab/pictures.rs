//! Draws what alignment, spatial filters and augmentation do.

use attune_messages::lab::{Cloud, Generated, Patterns, Pictures};
use leptos::prelude::*;

use crate::components::{Axis, Chart, HeatMap, LineChart, Point, Series, ValueMap};

const N_HEAT_MAPS: usize = 3;
/// More would make the rhythms too fine to see.
const SHOWN_S: f64 = 2.0;

fn titled(title: &str, simulated: bool) -> String {
    format!("{title}{}", if simulated { " (simulated data)" } else { "" })
}

pub fn alignment_and_patterns(pictures: Pictures, simulated: bool) -> AnyView {
    let Pictures { classes, channels, before, after, patterns } = pictures;
    let points = before.iter().chain(&after).flat_map(|cloud| &cloud.points);
    // One scale for both, so that the clouds are seen to close up.
    let reach = points.flatten().fold(0.5, |most: f64, value| value.abs().max(most)).ceil();
    let side = |title: &str, file_name: &str, clouds: &[Cloud]| {
        let shown = &clouds[..clouds.len().min(N_HEAT_MAPS)];
        let limit =
            shown.iter().flat_map(|cloud| &cloud.covariance).fold(1e-30, |most: f64, value| value.abs().max(most));
        let heat_map = |cloud: &Cloud| {
            view! { <HeatMap label=cloud.person.clone() values=cloud.covariance.clone() n_columns=channels.len() rows=channels.clone() limit /> }
        };
        let scatter =
            |cloud: &Cloud| Series::scatter(&cloud.person, cloud.points.iter().map(|&[x, y]| Point::new(x, y)));
        let chart = Chart {
            title: titled(title, simulated),
            x: Axis::between("First principal component", -reach, reach),
            y: Axis::between("Second principal component", -reach, reach),
            series: clouds.iter().map(scatter).collect(),
            levels: Vec::new(),
        };
        view! {
            <div class="stack">
                <h4>{title.to_owned()}</h4>
                <div class="heat-maps">{shown.iter().map(heat_map).collect_view()}</div>
                <LineChart chart file_name />
            </div>
        }
    };
    let about = format!(
        "Each square shows how the channels vary together in one person's '{}' trials, in the same order across as down: \
         orange with each other, blue against. Below, each point is a trial. Alignment removes what is typical of each \
         person, so that one classifier can serve them all.",
        classes[0]
    );
    view! {
        <hr />
        <h3>"What alignment does"</h3>
        <p>{about}</p>
        <div class="columns">{side("Before alignment", "before-alignment.svg", &before)}{side("After alignment", "after-alignment.svg", &after)}</div>
        {(!patterns.is_empty()).then(|| head_maps(&classes, patterns))}
    }
    .into_any()
}

fn head_maps(classes: &[String], patterns: Vec<Patterns>) -> AnyView {
    let group = |Patterns { from, of_classes }: Patterns| {
        let map = |(class, values): (&String, Vec<(String, f64)>)| view! { <ValueMap label=class.clone() values limit=1.0 /> };
        view! { <div class="stack tight"><h4>{from}</h4><div class="head-maps">{classes.iter().zip(of_classes).map(map).collect_view()}</div></div> }
    };
    view! {
        <hr />
        <h3>"Common spatial patterns"</h3>
        <p>
            "Each head shows where the rhythm lies that one class weakens most. An imagined hand should show on the opposite
            side. Few trials give a rough map, and donors can steady it."
        </p>
        <div class="grid patterns">{patterns.into_iter().map(group).collect_view()}</div>
    }
    .into_any()
}

pub fn generated(generated: &Generated, simulated: bool) -> AnyView {
    let Generated { class, channel, rate_hz, real_uv, made_uv } = generated;
    let len = (SHOWN_S * rate_hz) as usize;
    let shown = real_uv.iter().chain(made_uv).flat_map(|trial| trial.iter().take(len));
    let spacing_uv = 1.5 * f64::from(shown.fold(f32::MIN_POSITIVE, |most, sample| sample.abs().max(most)));
    let side = |kind: &str, file_name: &str, trials: &[Vec<f32>]| {
        let trace = |(place, trial): (usize, &Vec<f32>)| {
            let point = |(at, &sample): (usize, &f32)| {
                Point::new(at as f64 / rate_hz, f64::from(sample) + place as f64 * spacing_uv)
            };
            Series::line(format!("Trial {}", place + 1), trial.iter().take(len).enumerate().map(point))
        };
        let title = format!("{kind} '{class}' trials at {channel}");
        let chart = Chart {
            title: titled(&title, simulated),
            x: Axis::new("Time (s)"),
            y: Axis::between(
                "µV, each trial above the last",
                -spacing_uv,
                spacing_uv * real_uv.len().max(made_uv.len()) as f64,
            ),
            series: trials.iter().enumerate().map(trace).collect(),
            levels: Vec::new(),
        };
        view! { <div class="stack tight waveforms"><h4>{title}</h4><LineChart chart file_name /></div> }
    };
    view! { <div class="columns">{side("Real", "real-trials.svg", real_uv)}{side("Made-up", "made-up-trials.svg", made_uv)}</div> }.into_any()
}
