//! The devices that can train, and how they are checked and timed.

use attune_messages::Progress;
use attune_messages::training::{Comparison, Reply, Request, Workload};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;

use crate::platform::browser::recall;
use crate::platform::web::{call, object, property};
use crate::platform::worker::{Build, Update, Worker, WorkerError};

pub(super) const PREFERENCE_KEY: &str = "attune.training.device";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Preference {
    #[default]
    Automatic,
    Cpu,
    Gpu,
}

impl Preference {
    pub(super) fn stored() -> Self {
        recall(PREFERENCE_KEY).unwrap_or_default()
    }
}

/// The device in use, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct Backend {
    pub build: Build,
    pub reason: String,
    pub(super) preference: Preference,
}

impl Backend {
    pub fn name(&self) -> &'static str {
        if self.build == Build::WebGpu { "the graphics card (WebGPU)" } else { "the processor (CPU)" }
    }

    pub(super) fn after_failure(preference: Preference, failure: &WorkerError) -> Self {
        let (WorkerError::Failed(cause) | WorkerError::Crashed(cause)) = failure else {
            return Self { build: Build::Cpu, reason: failure.to_string(), preference };
        };
        leptos::logging::warn!("WebGPU failed: {cause}");
        Self {
            build: Build::Cpu,
            reason: "The graphics card stopped working. No trial was lost.".to_owned(),
            preference,
        }
    }
}

/// What the browser offers for WebGPU. Asking downloads nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Adapter {
    pub name: String,
    pub is_software: bool,
}

impl Adapter {
    pub async fn find() -> Option<Self> {
        let gpu = property(&window().navigator(), "gpu");
        // The same choice as the worker's.
        let options = object(&[("powerPreference", "high-performance".into())]);
        let adapter = call(&gpu, "requestAdapter", &[options]).await.ok().filter(JsValue::is_object)?;
        let info = property(&adapter, "info");
        let words =
            ["vendor", "architecture", "description"].map(|name| property(&info, name).as_string().unwrap_or_default());
        let is_software = [&info, &adapter].iter().any(|holder| property(holder, "isFallbackAdapter").is_truthy());
        Some(Self { name: words.join(" ").trim().to_owned(), is_software })
    }

    /// Shaders differ with the sizes, so a real adapter is checked at the sizes that it will train on.
    fn workload(&self) -> Workload {
        if self.is_software { Workload::Tiny } else { Workload::Headset }
    }
}

pub fn out_of_turn() -> WorkerError {
    WorkerError::Failed("The training worker answered another question.".to_owned())
}

async fn ask(worker: Worker, request: Request, mut on_progress: impl FnMut(Progress)) -> Result<Reply, WorkerError> {
    let on_update = |update| {
        if let Update::Progress(progress) = update {
            on_progress(progress);
        }
    };
    worker.stream(request, on_update).await
}

/// Makes a WebGPU worker train on `adapter`, and compares that with the CPU.
pub async fn open_gpu(
    worker: Worker,
    adapter: &Adapter,
    mut on_progress: impl FnMut(Progress),
) -> Result<Comparison, WorkerError> {
    on_progress(Progress::new("Loading the trainer for graphics cards", 0, 0));
    match ask(worker, Request::OpenGpu(adapter.workload()), on_progress).await? {
        Reply::Compared(comparison) => Ok(comparison),
        _ => Err(out_of_turn()),
    }
}

pub async fn step_ms(
    worker: Worker,
    workload: Workload,
    on_progress: impl FnMut(Progress),
) -> Result<f64, WorkerError> {
    match ask(worker, Request::Time(workload), on_progress).await? {
        Reply::Timed { step_ms } => Ok(step_ms),
        _ => Err(out_of_turn()),
    }
}
