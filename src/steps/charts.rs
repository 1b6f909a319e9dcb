//! The pictures of a calibration.

use attune_messages::session::report::{Gain, Picture, Standing, Trace};
use attune_store::results::Hits;
use attune_tasks::Begun;
use leptos::prelude::*;

use crate::components::{Axis, Chart, LineChart, Point, Series, ValueMap, counted};
use crate::results::hits_chart;
use crate::sitting::captions::class_label;

/// To follow a count of trials.
pub fn spoiled_words(standing: &Standing) -> String {
    if standing.n_spoiled == 0 { String::new() } else { format!(", and {} spoiled", standing.n_spoiled) }
}

pub fn learning_curve(begun: &Begun, standing: &Standing) -> Chart {
    let (measure, trials, best) = if begun.task.response() == attune_signal::Response::Evoked {
        ("AUC", "Watched flashes", 1.0)
    } else {
        ("Accuracy (%)", "Trials", 100.0)
    };
    let points = standing.curve.iter().map(|&(n_trials, score)| {
        Point::within(n_trials as f64, best * score.value, best * score.low, best * score.high)
    });
    Chart {
        title: "Learning curve".to_owned(),
        x: Axis::between(trials, 0.0, standing.n_trials.max(standing.max_trials / 4).max(1) as f64),
        y: Axis::between(measure, 0.0, best),
        series: vec![Series::line("So far, with its 95% interval", points)],
        levels: vec![("Chance".to_owned(), best / begun.classes.len() as f64)],
    }
}

#[component]
pub fn Response(begun: Begun, picture: Picture) -> impl IntoView {
    let lines = |title: String, x: &str, y: &str, along: Vec<f64>, classes: &[Trace]| {
        let line = |trace: &Trace| {
            let points = along.iter().zip(&trace.values).map(|(&x, &y)| Point::new(x, y));
            Series::line(class_label(&begun, &trace.class), points)
        };
        let series = classes.iter().map(line).collect();
        let chart = Chart { title, x: Axis::new(x), y: Axis::new(y), series, levels: Vec::new() };
        view! { <LineChart chart height=260.0 file_name="response.svg" /> }.into_any()
    };
    let maps = |channels: Vec<String>, classes: Vec<Trace>| {
        let limit = classes.iter().flat_map(|trace| &trace.values).fold(30.0, |most, value| value.abs().max(most));
        let map = |trace: Trace| {
            let values: Vec<(String, f64)> = channels.iter().cloned().zip(trace.values).collect();
            view! { <ValueMap label=class_label(&begun, &trace.class) values unit="%" limit /> }
        };
        view! { <div class="head-pair">{classes.into_iter().map(map).collect_view()}</div> }.into_any()
    };
    let spectra = |channel: &str, frequencies_hz: Vec<f64>, classes: &[Trace]| {
        lines(format!("Spectrum at {channel}"), "Frequency (Hz)", "Amplitude (µV/√Hz)", frequencies_hz, classes)
    };
    let (words, figure) = match picture {
        Picture::Desynchronisation { channels, classes } => (
            "Power from 8 to 30 Hz, against the mean of both hands. Imagining a hand should quieten the rhythm on the \
             other side of the head."
                .to_owned(),
            maps(channels, classes),
        ),
        Picture::States { channel, frequencies_hz, spectra: traces, band_hz: (low, high), channels, maps: powers } => (
            format!(
                "Your states differ most at {channel}, from {low} to {high} Hz. The maps show that band's power against its \
                 mean. None of this says anything about your health, mood or attention."
            ),
            (spectra(&channel, frequencies_hz, &traces), maps(channels, powers)).into_any(),
        ),
        Picture::Erp { channel, times_s, classes } => {
            let times_ms = times_s.iter().map(|time_s| 1000.0 * time_s).collect();
            (
                format!("The mean wave at {channel} after a flash. Your letter should stand apart after about 300 ms."),
                lines(
                    format!("Mean response at {channel}"),
                    "Time after the flash (ms)",
                    "Voltage (µV)",
                    times_ms,
                    &classes,
                ),
            )
        }
        Picture::Edges { channel, times_s, classes } => (
            format!("The wave at {channel} after each change of the light. Every key's response is a sum of these."),
            lines(
                format!("Response at {channel}"),
                "Time after the change (ms)",
                "Voltage (µV)",
                times_s.iter().map(|time_s| 1000.0 * time_s).collect(),
                &classes,
            ),
        ),
        Picture::Spectrum { channel, frequencies_hz, classes } => (
            format!("The spectrum at {channel}. Each tile should raise a peak at the rate of its own flicker."),
            spectra(&channel, frequencies_hz, &classes),
        ),
    };
    view! { <p class="muted">{words}</p> {figure} }
}

/// Rows are what was asked for.
#[component]
pub fn Confusion(begun: Begun, counts: Vec<Vec<usize>>) -> impl IntoView {
    // A short calibration on many codes asks for only some.
    let has_come =
        |&class: &usize| counts.len() <= 4 || (0..counts.len()).any(|at| counts[at][class] + counts[class][at] > 0);
    let shown: Vec<usize> = (0..counts.len()).filter(has_come).collect();
    let labels: Vec<String> = shown.iter().map(|&class| class_label(&begun, &begun.classes[class])).collect();
    let counts =
        Vec::from_iter(shown.iter().map(|&asked| Vec::from_iter(shown.iter().map(|&decoded| counts[asked][decoded]))));
    let row = |(asked, counts): (usize, Vec<usize>)| {
        let total = counts.iter().sum::<usize>().max(1) as f64;
        let cell = |(decoded, count): (usize, usize)| {
            view! { <td class:hit=decoded == asked style=format!("--share: {:.2}", count as f64 / total)>{count}</td> }
        };
        view! { <tr><th scope="row">{labels[asked].clone()}</th>{counts.into_iter().enumerate().map(cell).collect_view()}</tr> }
    };
    let rows = counts.into_iter().enumerate().map(row).collect_view();
    let heads = labels.into_iter().map(|label| view! { <th scope="col">{label}</th> }).collect_view();
    view! {
        <div class="table-scroll" tabindex="0" role="group" aria-label="Confusion matrix">
            <table class="confusion">
                <thead><tr><th scope="col">"Asked ↓ Decoded →"</th>{heads}</tr></thead>
                <tbody>{rows}</tbody>
            </table>
        </div>
    }
}

/// What other people and alignment did for this person, from their own predictions.
#[component]
pub fn Saved(begun: Begun, gain: Gain) -> impl IntoView {
    let help = match (begun.has_crowd, begun.n_donors) {
        (true, _) => "the crowd and alignment",
        (false, 0) => "physiology and alignment",
        (false, _) => "your donors and alignment",
    };
    let cue = if begun.task.response() == attune_signal::Response::Evoked { "letter" } else { "trial" };
    let count = |hits: &[bool]| hits.iter().filter(|hit| **hit).count();
    let (n_cues, aided, unaided) = (gain.aided.len(), count(&gain.aided), count(&gain.unaided));
    let chart = hits_chart("What Attune saved you", cue, help, &Hits { aided: gain.aided, unaided: gain.unaided });
    let sentence =
        format!("With {help}, Attune read {aided} of your {} right, and without them {unaided}.", counted(n_cues, cue));
    view! {
        <section class="card" aria-labelledby="saved">
            <h2 id="saved">"What Attune saved you"</h2>
            <p>{sentence}</p>
            <LineChart chart height=220.0 />
        </section>
    }
}
