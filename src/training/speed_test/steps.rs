//! Times the reference step on each device, and checks the GPU against the CPU.

use attune_messages::Progress;
use attune_messages::training::{Comparison, Workload};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{ErrorNotice, Notice, ProgressBar, Stat, Tone};
use crate::platform::worker::{Build, Worker, WorkerError};
use crate::training::{Adapter, open_gpu, step_ms};

#[derive(Clone, Debug, PartialEq)]
enum Gpu {
    Missing,
    Failed(String),
    Checked { adapter: Adapter, comparison: Comparison, step_ms: Option<f64> },
}

#[component]
pub fn StepTest() -> impl IntoView {
    let (cpu_worker, gpu_worker) = (Worker::new(Build::Cpu), Worker::new(Build::WebGpu));
    let (progress, error) = (RwSignal::new(None::<Progress>), RwSignal::new(None::<String>));
    let (cpu_ms, gpu) = (RwSignal::new(None::<f64>), RwSignal::new(None::<Gpu>));
    let show = move |now| drop(progress.try_set(Some(now)));

    let test_gpu = async move || -> Result<Gpu, WorkerError> {
        let Some(adapter) = Adapter::find().await else { return Ok(Gpu::Missing) };
        let comparison = open_gpu(gpu_worker, &adapter, show).await?;
        let is_worth_timing = comparison.agrees && !adapter.is_software;
        let step_ms = if is_worth_timing { Some(step_ms(gpu_worker, Workload::Shipped, show).await?) } else { None };
        Ok(Gpu::Checked { adapter, comparison, step_ms })
    };
    let test_both = async move || -> Result<(), WorkerError> {
        cpu_ms.try_set(Some(step_ms(cpu_worker, Workload::Shipped, show).await?));
        gpu.try_set(Some(match test_gpu().await {
            Err(WorkerError::Failed(cause) | WorkerError::Crashed(cause)) => Gpu::Failed(cause),
            outcome => outcome?,
        }));
        Ok(())
    };
    let stop = move || [cpu_worker, gpu_worker].into_iter().for_each(Worker::cancel);
    let start = move |_| {
        cpu_ms.set(None);
        gpu.set(None);
        error.set(None);
        show(Progress::new("Loading the trainer", 0, 0));
        spawn_local(async move {
            error.try_set(
                test_both().await.err().filter(|error| *error != WorkerError::Cancelled).map(|error| error.to_string()),
            );
            progress.try_set(None);
            stop();
        });
    };
    let in_ms = |step_ms: Option<f64>| step_ms.map_or("–".to_owned(), |step_ms| format!("{step_ms:.2} ms"));
    let gpu_ms = move || match gpu.get() {
        Some(Gpu::Checked { step_ms, .. }) => step_ms,
        _ => None,
    };

    view! {
        <section class="card stack" aria-labelledby="step-test">
            <h2 id="step-test">"One training step"</h2>
            <p class="muted">
                "The network for imagery learns from 32 trials of 8 channels and 256 samples: forward, backward and one step of Adam. Lower is better."
            </p>
            <div class="stats">
                <Stat label="Processor" value=Signal::derive(move || in_ms(cpu_ms.get())) note="WebAssembly SIMD, one thread" />
                <Stat label="Graphics card" value=Signal::derive(move || in_ms(gpu_ms())) note="WebGPU" />
            </div>
            {move || gpu.get().map(verdict)}
            <ErrorNotice error />
            <ProgressBar progress on_cancel=Callback::new(move |()| stop()) />
            <div class="row">
                <button class="button primary" disabled=move || progress.with(Option::is_some) on:click=start>"Time a step"</button>
            </div>
        </section>
    }
}

fn verdict(gpu: Gpu) -> AnyView {
    let (adapter, comparison) = match gpu {
        Gpu::Checked { adapter, comparison, .. } => (adapter, comparison),
        Gpu::Missing => {
            return view! { <Notice>"This browser offers no WebGPU. Every network also trains on the processor."</Notice> }.into_any();
        }
        Gpu::Failed(cause) => {
            let text = format!("Networks train on the processor instead. The cause: {cause}");
            return view! { <Notice tone=Tone::Warning title="The graphics card could not be started">{text}</Notice> }
                .into_any();
        }
    };
    let (tone, title) = if comparison.agrees {
        (Tone::Good, "WebGPU computes the same as the processor")
    } else {
        (Tone::Warning, "WebGPU's results differ from the processor's, so it is not used")
    };
    let name = if adapter.name.is_empty() { "unnamed" } else { &adapter.name };
    let emulated = if adapter.is_software { " It is emulated in software, so it was not timed." } else { "" };
    let text = format!(
        "From the same weights, the gradients differ by {:.1e} of their size, and the losses by {:.1e}. The adapter is {name}.{emulated}",
        comparison.gradient_error, comparison.loss_error
    );
    let row = |device: &'static str, losses: &[f32]| {
        let cells = losses.iter().map(|loss| view! { <td>{format!("{loss:.6}")}</td> }).collect_view();
        view! { <tr><th scope="row">{device}</th>{cells}</tr> }
    };
    let steps =
        (1..=comparison.cpu_losses.len()).map(|step| view! { <th>{format!("Step {step}")}</th> }).collect_view();
    view! {
        <Notice tone title>{text}</Notice>
        <div class="table-scroll" tabindex="0" role="group" aria-label="Losses on each device">
            <table>
                <thead><tr><th>"Loss on"</th>{steps}</tr></thead>
                <tbody>{row("Processor", &comparison.cpu_losses)} {row("WebGPU", &comparison.gpu_losses)}</tbody>
            </table>
        </div>
    }
    .into_any()
}
