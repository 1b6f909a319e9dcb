//! Twenty seconds, eyes open and then closed, that show a newcomer their own alpha rhythm.

use attune_headsets::alpha::{AlphaTest, PHASE_S};
use attune_headsets::monitor::Assessment;
use attune_headsets::simulator::Event;
use attune_signal::Marker;
use attune_store::results::{AlphaFigures, Finding, Spectra};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{Axis, Chart, Dialog, ErrorNotice, LineChart, Notice, Point, Series, Tone};
use crate::headset::{Receiver, Source, SourceKind};
use crate::library::{Library, new_id};
use crate::platform::sound::Chime;
use crate::platform::web::Awake;

#[derive(Clone, Debug, PartialEq)]
enum Stage {
    Running { second: u32 },
    Done(Option<(AlphaFigures, Spectra)>),
}

#[component]
pub fn AlphaDemo(source: Source, assessment: RwSignal<Assessment>) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let dialog = move || {
        let source = source.clone();
        view! {
            <Dialog title="Is that really my brain?" on_close=move |()| is_open.set(false)>
                <Run source assessment />
                <div class="row end"><button class="button" on:click=move |_| is_open.set(false)>"Close"</button></div>
            </Dialog>
        }
    };
    view! {
        <section class="card">
            <h2>"Is that really my brain?"</h2>
            <p class="muted">"Close your eyes at the first tone, and open them at the second."</p>
            <button class="button" on:click=move |_| is_open.set(true)>"Find out in 20 seconds"</button>
        </section>
        {move || is_open.get().then(|| untrack(&dialog))}
    }
}

#[component]
fn Run(source: Source, assessment: RwSignal<Assessment>) -> impl IntoView {
    let receiver = Receiver::get();
    let stage = RwSignal::new(Stage::Running { second: 0 });
    let (mut test, chime) = (AlphaTest::new(source.rate_hz, source.channels.clone()), Chime::new());
    let tell_simulator =
        move |closed| receiver.simulate(|simulator| simulator.schedule(simulator.time_s(), Event::EyesClosed(closed)));
    let (library, error, is_simulated, is_live) =
        (Library::get(), RwSignal::new(None), source.simulated, source.kind != SourceKind::File);
    let mut are_eyes_closed = false;
    let awake = StoredValue::new_local(Some(Awake::keep()));
    StoredValue::new_local(receiver.subscribe(move |chunk| {
        let Some(Stage::Running { second: shown }) = stage.try_get_untracked() else { return };
        test.push(chunk);
        let is_over = test.elapsed_s() >= 2.0 * PHASE_S;
        let closed = test.elapsed_s() >= PHASE_S && !is_over;
        if std::mem::replace(&mut are_eyes_closed, closed) != closed {
            chime.ring(if closed { 440.0 } else { 880.0 });
            tell_simulator(closed);
            receiver.mark(Marker::new(receiver.received_s(), 0.0, if closed { "eyes closed" } else { "eyes open" }));
        }
        if is_over {
            awake.set_value(None);
            let states = assessment.get_untracked().states;
            let is_alive = |channel: usize| !matches!(states.get(channel), Some(Some(state)) if state.is_dead());
            let result = test.result(is_alive);
            if is_live {
                let keeping = library.keep_result(new_id(), &Finding::Alpha(result.clone()), is_simulated);
                spawn_local(async move {
                    drop(error.try_set(keeping.await.err().map(|fault| format!("It could not be kept: {fault}"))))
                });
            }
            stage.set(Stage::Done(result));
        } else if test.elapsed_s() as u32 != shown {
            stage.set(Stage::Running { second: test.elapsed_s() as u32 });
        }
    }));
    on_cleanup(move || tell_simulator(false));

    let second = move || if let Stage::Running { second } = stage.get() { Some(f64::from(second)) } else { None };
    let instruction = Memo::new(move |_| {
        second().map(|second| if second < PHASE_S { "Keep your eyes open" } else { "Close your eyes" })
    });
    let running = move |words: &'static str| {
        view! {
            <div class="alpha-cue">
                <strong role="alert">{words}</strong>
                <span class="number">{move || second().map(|second| format!("{} s", PHASE_S - second % PHASE_S))}</span>
            </div>
            <progress aria-label="Time" max=2.0 * PHASE_S value=second></progress>
        }
    };
    view! {
        <ErrorNotice error />
        {move || instruction.get().map(running)}
        {move || if let Stage::Done(result) = stage.get() { Some(outcome(result, is_simulated)) } else { None }}
    }
}

fn outcome(result: Option<(AlphaFigures, Spectra)>, is_simulated: bool) -> AnyView {
    let Some((result, spectra)) = result else {
        return view! {
            <Notice tone=Tone::Warning title="Too little signal arrived">"Fix the sensors that the head map marks, and try again."</Notice>
        }
        .into_any();
    };
    let (tone, title) = match (result.is_clear, is_simulated) {
        (true, false) => (Tone::Good, "That is your brain"),
        (true, true) => (Tone::Good, "That is the simulated person's alpha rhythm"),
        (false, _) => (Tone::Warning, "No clear change this time"),
    };
    let words = if result.is_clear {
        format!(
            "With eyes closed, an alpha rhythm near {:.1} Hz grew {:.1} times stronger.",
            result.peak_hz,
            result.ratio()
        )
    } else {
        "Alpha is strongest at the back of the head, and faint in some people. Relax, sit still and try again."
            .to_owned()
    };
    let chart = chart(&spectra);
    view! {
        <Notice tone title>{words}</Notice>
        <p class="muted small">{chart.title.clone()}</p>
        <LineChart chart height=260.0 />
    }
    .into_any()
}

pub fn chart(Spectra { channels, points }: &Spectra) -> Chart {
    let line = |name: &str, column: usize| {
        Series::line(name, points.iter().map(|it| Point::new(it[0].into(), it[column].into())))
    };
    Chart {
        title: format!("Spectrum at {}", channels.join(", ")),
        x: Axis::new("Frequency (Hz)"),
        y: Axis::new("Power (µV²/Hz)"),
        series: vec![line("Eyes open", 1), line("Eyes closed", 2)],
        levels: Vec::new(),
    }
}
