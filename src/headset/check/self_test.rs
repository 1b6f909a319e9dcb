//! A minute in which an owner checks their headset against what Attune assumes of it.

use attune_headsets::self_test::{DURATION_S, Finding, SelfTest};
use attune_headsets::{Headset, State};
use leptos::prelude::*;

use crate::components::Dialog;
use crate::headset::runner::now_s;
use crate::headset::{Receiver, SaveReport};
use crate::platform::sound::Chime;
use crate::platform::web::Awake;

#[component]
pub fn SelfTestCard(headset: &'static Headset, channels: Vec<String>) -> impl IntoView {
    let (receiver, is_open) = (Receiver::get(), RwSignal::new(false));
    let dialog = move || {
        let channels = channels.clone();
        view! {
            <Dialog title="Headset self-test" on_close=move |()| is_open.set(false)>
                <Run headset channels />
                <div class="row end"><button class="button" on:click=move |_| is_open.set(false)>"Close"</button></div>
            </Dialog>
        }
    };
    view! {
        <section class="card">
            <h2>"Does this headset work with Attune?"</h2>
            <p class="muted">"Sit still for a minute, and blink when asked. The report holds no signal and no address."</p>
            <button class="button" disabled=move || receiver.state() != State::Streaming on:click=move |_| is_open.set(true)>
                "Run the self-test"
            </button>
        </section>
        {move || is_open.get().then(|| untrack(&dialog))}
    }
}

#[component]
fn Run(headset: &'static Headset, channels: Vec<String>) -> impl IntoView {
    let receiver = Receiver::get();
    let (progress, findings) = (RwSignal::new((0, false)), RwSignal::new(None::<Vec<Finding>>));
    let (mut test, chime) = (SelfTest::new(headset, channels), Chime::new());
    let awake = StoredValue::new_local(Some(Awake::keep()));
    StoredValue::new_local(receiver.subscribe(move |chunk| {
        let Some((shown, None)) = progress.try_get_untracked().zip(findings.try_get_untracked()) else { return };
        let first_s = receiver.received_s() - chunk.n_samples() as f64 / headset.rate_hz;
        let due_s = receiver.connection(|connection| connection.stream_s(now_s(), 0.0)).flatten();
        test.push(chunk, due_s.map_or(0.0, |due_s| due_s - first_s));
        let now = (test.elapsed_s() as u32, test.wants_blink());
        if test.elapsed_s() >= DURATION_S {
            awake.set_value(None);
            findings.set(
                receiver.connection(|connection| test.findings(connection.handshake(), connection.measured_rate_hz())),
            );
        } else if now != shown {
            progress.set(now);
            if now.1 && !shown.1 {
                chime.ring(660.0);
            }
        }
    }));
    let instruction = Memo::new(move |_| if progress.get().1 { "Blink once, firmly" } else { "Sit still, eyes open" });
    move || match findings.get() {
        Some(findings) => view! { <Findings headset findings /> }.into_any(),
        None => view! {
            <div class="alpha-cue"><strong role="alert">{instruction}</strong></div>
            <progress aria-label="Time" max=DURATION_S value=move || progress.get().0></progress>
        }
        .into_any(),
    }
}

#[component]
fn Findings(headset: &'static Headset, findings: Vec<Finding>) -> impl IntoView {
    let row = |finding: &Finding| {
        let tone =
            finding.is_right.map_or("badge neutral", |is_right| if is_right { "badge good" } else { "badge warning" });
        view! { <tr><th scope="row">{finding.subject}</th><td><span class=tone>{finding.verdict()}</span>" "{finding.words.clone()}</td></tr> }
    };
    let lines: Vec<String> = findings.iter().map(Finding::to_string).collect();
    view! {
        <table class="findings" aria-label="Findings"><tbody>{findings.iter().map(row).collect_view()}</tbody></table>
        <div class="row"><SaveReport headset lines /><span class="muted small">"Add it to a bug report, even if all is well."</span></div>
    }
}
