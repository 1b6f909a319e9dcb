//! Chooses between the CPU and the GPU. A GPU is used only after it has computed what the CPU does.

use attune_messages::Progress;
use attune_messages::training::{Comparison, Reply, Request, Workload};
use gloo::storage::{LocalStorage, Storage};
use js_sys::{Function, Promise, Reflect};
use leptos::prelude::{GetUntracked, GetValue, Set, window};
use serde::{Deserialize, Serialize};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;

use super::Training;
use crate::platform::browser::asset_url;
use crate::platform::worker::{Build, Update, Worker, WorkerError};

const PREFERENCE_KEY: &str = "attune.training.device";
/// Holds the adapter and build that measured slower than the CPU, which spares the next visit the download.
const SLOWER_KEY: &str = "attune.training.slower-gpu";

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
        has_storage().then(|| LocalStorage::get(PREFERENCE_KEY).ok()).flatten().unwrap_or_default()
    }
}

/// A browser may refuse its storage, and then nothing is remembered.
fn has_storage() -> bool {
    matches!(window().local_storage(), Ok(Some(_)))
}

fn remember(key: &str, value: impl Serialize) {
    if has_storage() {
        let _ = LocalStorage::set(key, value);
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
        let field = |object: &JsValue, name: &str| Reflect::get(object, &name.into()).unwrap_or_default();
        let gpu = field(&window().navigator(), "gpu");
        // The same choice as the worker's.
        let options = js_sys::Object::new();
        Reflect::set(&options, &"powerPreference".into(), &"high-performance".into()).ok()?;
        let request = field(&gpu, "requestAdapter").dyn_into::<Function>().ok()?.call1(&gpu, &options).ok()?;
        let adapter = JsFuture::from(request.dyn_into::<Promise>().ok()?).await.ok().filter(JsValue::is_object)?;
        let info = field(&adapter, "info");
        let words =
            ["vendor", "architecture", "description"].map(|name| field(&info, name).as_string().unwrap_or_default());
        let is_software = [&info, &adapter].iter().any(|object| field(object, "isFallbackAdapter").is_truthy());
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

impl Training {
    /// Takes effect with the next job.
    pub(super) fn prefer(self, preference: Preference) {
        remember(PREFERENCE_KEY, preference);
        remember(SLOWER_KEY, "");
        self.preference.set(preference);
        if !self.is_busy() {
            self.backend.set(None);
        }
    }

    /// Fails only if it is cancelled.
    pub(super) async fn choose_backend(self) -> Result<Backend, WorkerError> {
        let (preference, shared) = (self.preference.get_untracked(), self.shared.get_value());
        let is_ready =
            |known: &Backend| known.build == Build::Cpu || shared.checked_gpu.get() == Some(self.gpu.generation());
        if let Some(known) =
            self.backend.get_untracked().filter(|known| known.preference == preference && is_ready(known))
        {
            return Ok(known);
        }
        self.backend.set(None);
        let backend = match self.decide(preference).await {
            Ok((build, reason)) => Backend { build, reason, preference },
            Err(WorkerError::Cancelled) => return Err(WorkerError::Cancelled),
            Err(failure) => {
                let reason = "The graphics card could not be started.".to_owned();
                Backend { reason, ..Backend::after_failure(preference, &failure) }
            }
        };
        match backend.build {
            Build::WebGpu => shared.checked_gpu.set(Some(self.gpu.generation())),
            Build::Cpu => self.gpu.cancel(),
        }
        self.backend.set(Some(backend.clone()));
        Ok(backend)
    }

    async fn decide(self, preference: Preference) -> Result<(Build, String), WorkerError> {
        let cpu = |reason: &str| Ok((Build::Cpu, reason.to_owned()));
        if preference == Preference::Cpu {
            return cpu("You chose it.");
        }
        let Some(adapter) = Adapter::find().await else { return cpu("This browser offers no WebGPU.") };
        let identity = format!("{} {}", adapter.name, asset_url(""));
        if preference == Preference::Automatic && adapter.is_software {
            return cpu("WebGPU is only emulated here, which is slower.");
        }
        let was_slower =
            has_storage() && LocalStorage::get::<String>(SLOWER_KEY).is_ok_and(|slower| slower == identity);
        if preference == Preference::Automatic && was_slower {
            return cpu("It measured faster than the graphics card.");
        }
        let show = move |progress| self.show(progress);
        if !open_gpu(self.gpu, &adapter, show).await?.agrees {
            return cpu("The graphics card's results differed from the processor's.");
        }
        if preference == Preference::Gpu {
            return Ok((Build::WebGpu, "You chose it, and its results match the processor's.".to_owned()));
        }
        let gpu_ms = step_ms(self.gpu, Workload::Headset, show).await?;
        let cpu_ms = step_ms(self.cpu, Workload::Headset, show).await?;
        if gpu_ms < cpu_ms {
            return Ok((Build::WebGpu, format!("It measured faster: {gpu_ms:.1} ms a step against {cpu_ms:.1} ms.")));
        }
        remember(SLOWER_KEY, identity);
        cpu(&format!("It measured faster than the graphics card: {cpu_ms:.1} ms a step against {gpu_ms:.1} ms."))
    }
}
