//! The jobs of the training workers, which take turns.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use attune_messages::Progress;
use attune_messages::training::{Course, Reply, Request, Trials};
use attune_store::Fitted;
use futures::lock::Mutex;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::backend::{Backend, Preference, out_of_turn};
use super::history::History;
use crate::components::Chart;
use crate::platform::browser::now_ms;
use crate::platform::worker::{Build, Update, Worker, WorkerError};

pub fn provide() {
    provide_context(Training {
        cpu: Worker::new(Build::Cpu),
        gpu: Worker::new(Build::WebGpu),
        preference: RwSignal::new(Preference::stored()),
        backend: RwSignal::new(None),
        progress: RwSignal::new(None),
        history: RwSignal::default(),
        shared: StoredValue::new_local(Rc::default()),
    });
}

#[derive(Clone, Copy)]
pub struct Training {
    pub(super) cpu: Worker,
    pub(super) gpu: Worker,
    pub(super) preference: RwSignal<Preference>,
    /// Decided by the first job.
    pub(super) backend: RwSignal<Option<Backend>>,
    pub(super) progress: RwSignal<Option<Progress>>,
    pub(super) history: RwSignal<History>,
    pub(super) shared: StoredValue<Rc<Shared>, LocalStorage>,
}

#[derive(Default)]
pub(super) struct Shared {
    /// Jobs take turns.
    turn: Mutex<()>,
    cancellations: Cell<u32>,
    /// The course that is being prepared in the background.
    preparing: RefCell<Option<Rc<Course>>>,
    /// What a worker holds, with its build and generation.
    prepared: RefCell<Option<(Rc<Course>, Build, u32)>>,
    /// The generation of the WebGPU worker that passed its check.
    pub checked_gpu: Cell<Option<u32>>,
}

/// Clears the progress when a job ends, even if nobody awaits it any more.
struct Busy(Training);

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.progress.try_set(None);
    }
}

impl Training {
    pub fn get() -> Self {
        expect_context()
    }

    /// Starts pre-training in the background, in place of any other. If it fails, [`Self::fit`] will say why.
    pub fn prepare(self, course: Rc<Course>) {
        let shared = self.shared.get_value();
        match shared.preparing.replace(Some(course.clone())) {
            Some(current) if current == course => return,
            Some(_) => {
                self.cancel();
                shared.preparing.replace(Some(course.clone()));
            }
            None => {}
        }
        let preparation = self.pretrain(course.clone());
        spawn_local(async move {
            if preparation.await != Err(WorkerError::Cancelled) {
                shared.preparing.borrow_mut().take_if(|current| *current == course);
            }
        });
    }

    /// Decides on the device now, which a job otherwise does first.
    pub fn choose_device(self) -> impl Future<Output = Result<(), WorkerError>> {
        self.job(async |_| Ok(()))
    }

    /// Pre-trains, unless that is done already.
    pub fn pretrain(self, course: Rc<Course>) -> impl Future<Output = Result<(), WorkerError>> {
        self.job(async move |build| self.send_course(build, &course).await)
    }

    /// A decoder from these trials, or `None` if the method needs more. It pre-trains first if it must.
    pub fn fit(self, course: Rc<Course>, trials: Trials) -> impl Future<Output = Result<Option<Fitted>, WorkerError>> {
        if self.shared.get_value().preparing.borrow().as_ref().is_some_and(|current| *current != course) {
            self.cancel();
        }
        self.job(async move |build| {
            self.send_course(build, &course).await?;
            match self.ask(build, Request::Fit(trials.clone())).await? {
                Reply::Fitted(fitted) => Ok(fitted),
                _ => Err(out_of_turn()),
            }
        })
    }

    /// Any request that needs no earlier one, on the training device.
    pub fn run<R: attune_messages::Request + Clone>(
        self,
        request: R,
    ) -> impl Future<Output = Result<R::Reply, WorkerError>> {
        self.job(async move |build| self.ask(build, request.clone()).await)
    }

    /// Stops the running job and those that wait.
    pub fn cancel(self) {
        let shared = self.shared.get_value();
        shared.cancellations.set(shared.cancellations.get() + 1);
        shared.preparing.take();
        if self.is_busy() {
            self.cpu.cancel();
            self.gpu.cancel();
        }
    }

    /// Also drops the donors and the pre-trained networks, which only the page's memory and the workers' hold.
    pub fn forget(self) {
        self.cancel();
        self.cpu.cancel();
        self.gpu.cancel();
        self.shared.get_value().prepared.take();
        self.history.set(History::default());
    }

    pub fn backend(self) -> Option<Backend> {
        self.backend.get()
    }

    /// The loss curves of the last stage that had any.
    pub fn latest_losses(self) -> Chart {
        self.history.with_untracked(|history| history.chart.clone())
    }

    pub(super) fn is_busy(self) -> bool {
        self.progress.with_untracked(Option::is_some)
    }

    fn worker(self, build: Build) -> Worker {
        if build == Build::WebGpu { self.gpu } else { self.cpu }
    }

    /// Runs `work` on the chosen device when its turn comes. After a crash, or any failure of the GPU, it runs again
    /// on the CPU.
    fn job<T>(
        self,
        work: impl AsyncFn(Build) -> Result<T, WorkerError>,
    ) -> impl Future<Output = Result<T, WorkerError>> {
        let shared = self.shared.get_value();
        let cancellations = shared.cancellations.get();
        async move {
            let _turn = shared.turn.lock().await;
            let still_wanted =
                || (shared.cancellations.get() == cancellations).then_some(()).ok_or(WorkerError::Cancelled);
            still_wanted()?;
            let _busy = Busy(self);
            self.progress.set(Some(Progress::new("Getting ready", 0, 0)));
            let backend = self.choose_backend().await?;
            still_wanted()?;
            match (work(backend.build).await, backend.build) {
                (Err(WorkerError::Crashed(_)), Build::Cpu) => work(Build::Cpu).await,
                (Err(failure @ (WorkerError::Crashed(_) | WorkerError::Failed(_))), Build::WebGpu) => {
                    self.gpu.cancel();
                    self.backend.set(Some(Backend::after_failure(backend.preference, &failure)));
                    let outcome = work(Build::Cpu).await;
                    if outcome.as_ref().err() == Some(&failure) {
                        // The input was at fault, not the GPU.
                        self.backend.set(None);
                    }
                    outcome
                }
                (outcome, _) => outcome,
            }
        }
    }

    async fn send_course(self, build: Build, course: &Rc<Course>) -> Result<(), WorkerError> {
        let (shared, holding) =
            (self.shared.get_value(), Some((course.clone(), build, self.worker(build).generation())));
        if *shared.prepared.borrow() != holding {
            shared.prepared.take();
            self.ask(build, Request::Prepare(Course::clone(course))).await?;
            shared.prepared.replace(holding);
        }
        Ok(())
    }

    async fn ask<R: attune_messages::Request>(self, build: Build, request: R) -> Result<R::Reply, WorkerError> {
        let on_update = move |update| {
            if let Update::Progress(progress) = update {
                self.show(progress);
            }
        };
        self.worker(build).stream(request, on_update).await
    }

    pub(super) fn show(self, progress: Progress) {
        self.history.write().record(&progress, now_ms());
        self.progress.set(Some(progress));
    }
}
