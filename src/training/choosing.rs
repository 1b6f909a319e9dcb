//! Chooses between the CPU and the GPU. A GPU is used only after it has computed what the CPU does.

use attune_messages::training::Workload;
use leptos::prelude::*;

use super::Training;
use super::backend::{Adapter, Backend, PREFERENCE_KEY, Preference, open_gpu, step_ms};
use crate::platform::browser::{asset_url, recall, remember};
use crate::platform::worker::{Build, WorkerError};

/// Holds the adapter and build that measured slower than the CPU, which spares the next visit the download.
const SLOWER_KEY: &str = "attune.training.slower-gpu";

impl Training {
    /// Takes effect with the next job.
    pub(super) fn prefer(self, preference: Preference) {
        remember(PREFERENCE_KEY, &preference);
        remember(SLOWER_KEY, &"");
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
        let was_slower = recall::<String>(SLOWER_KEY).is_some_and(|slower| slower == identity);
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
        remember(SLOWER_KEY, &identity);
        cpu(&format!("It measured faster than the graphics card: {cpu_ms:.1} ms a step against {gpu_ms:.1} ms."))
    }
}
