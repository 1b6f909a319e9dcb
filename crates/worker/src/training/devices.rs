//! Opening the GPU, and timing whichever device the worker trains on.

use attune_calibrate::Job;
use attune_messages::training::{Comparison, Workload};
use attune_nets::burn::tensor::Device;
use attune_nets::{benchmark, host};

use crate::{Outcome, now_ms};

fn sizes(workload: Workload) -> benchmark::Workload {
    match workload {
        Workload::Shipped => benchmark::Workload::SHIPPED,
        Workload::Headset => benchmark::Workload::HEADSET,
        Workload::Tiny => benchmark::Workload::TINY,
    }
}

pub async fn open_gpu(workload: Workload, job: &Job) -> Outcome<Comparison> {
    job.step("Checking the graphics card against the processor", 0, 0)?;
    if host::device() == Device::flex() {
        host::train_on(gpu().await?);
    }
    let found = benchmark::Comparison::of(&sizes(workload), &host::device()).await?;
    Ok(Comparison {
        agrees: found.agrees(),
        cpu_losses: found.cpu_losses,
        gpu_losses: found.device_losses,
        loss_error: found.loss_error,
        gradient_error: found.gradient_error,
    })
}

#[cfg(not(feature = "webgpu"))]
async fn gpu() -> Outcome<Device> {
    Err("this worker was built without WebGPU".into())
}

#[cfg(feature = "webgpu")]
async fn gpu() -> Outcome<Device> {
    /// A lost device and a shader that does not compile are only logged, and training would go on with stale values.
    struct StopOnError;

    impl log::Log for StopOnError {
        fn enabled(&self, metadata: &log::Metadata) -> bool {
            metadata.level() <= log::Level::Warn
        }

        fn log(&self, record: &log::Record) {
            let text = record.args().to_string();
            web_sys::console::warn_1(&text.as_str().into());
            if record.level() == log::Level::Error {
                crate::outbox::report_crash(&text);
            }
        }

        fn flush(&self) {}
    }

    if log::set_logger(&StopOnError).is_ok() {
        log::set_max_level(log::LevelFilter::Warn);
    }
    Ok(Device::wgpu_options().init_async().await?)
}

/// The median time of one step, in milliseconds.
pub async fn time(workload: Workload, job: &Job) -> Outcome<f64> {
    const STEPS_PER_RUN: usize = 8;
    // During these the browser optimises the CPU's loops.
    const UNTIMED_RUNS: usize = 3;
    const TOO_SLOW_TO_REPEAT_MS: f64 = 250.0;

    let mut run = sizes(workload).start(&host::device());
    let mut step_ms = async |steps: usize| -> Outcome<f64> {
        let started_ms = now_ms();
        run.steps(steps).await?;
        Ok((now_ms() - started_ms) / steps as f64)
    };
    let runs = UNTIMED_RUNS + if workload == Workload::Shipped { 45 } else { 5 };
    job.step("Timing training steps", 0, runs)?;
    // The first step compiles a GPU's shaders.
    let first_ms = step_ms(1).await?.min(step_ms(1).await?);
    if first_ms > TOO_SLOW_TO_REPEAT_MS {
        return Ok(first_ms);
    }
    let mut times_ms = Vec::new();
    for done in 1..=runs {
        times_ms.push(step_ms(STEPS_PER_RUN).await?);
        job.step("Timing training steps", done, runs)?;
    }
    let timed = &mut times_ms[UNTIMED_RUNS..];
    timed.sort_by(f64::total_cmp);
    Ok(timed[timed.len() / 2])
}
