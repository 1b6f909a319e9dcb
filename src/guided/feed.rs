//! Signal on its way to the worker.

use attune_headsets::Chunk;
use attune_messages::live::Request;
use futures::channel::oneshot;
use leptos::prelude::window;
use ndarray::{Array2, Axis};
use wasm_bindgen::JsCast;

use crate::library::web::property;
use crate::worker::Worker;

/// Signal goes to the worker at least this often, so that little is left to filter when a trial ends.
const BATCH_S: f64 = 0.2;
/// The benchmark times a command from this mark.
const LAST_SAMPLE_MARK: &str = "attune:last-sample";

#[derive(Default)]
pub struct Feed {
    unsent: Vec<Array2<f32>>,
    received: usize,
    /// Who waits for how many samples.
    waiting: Vec<(usize, oneshot::Sender<()>)>,
}

impl Feed {
    pub fn take(&mut self, chunk: &Chunk, worker: Worker, rate_hz: f64) {
        match chunk {
            Chunk::Samples(samples_uv) => {
                self.received += samples_uv.ncols();
                self.unsent.push(samples_uv.clone());
            }
            Chunk::Gap { len, .. } => {
                self.received += len;
                self.send(worker);
                drop(worker.call(Request::Gap(*len)));
            }
        }
        let received = self.received;
        let due: Vec<_> = self.waiting.extract_if(.., |(needed, _)| *needed <= received).collect();
        if !due.is_empty() {
            mark_last_sample(0.0);
        }
        if !due.is_empty() || self.unsent.iter().map(Array2::ncols).sum::<usize>() as f64 >= BATCH_S * rate_hz {
            self.send(worker);
        }
        for (_, waiter) in due {
            let _ = waiter.send(());
        }
    }

    /// Resolves once the first `needed` samples have gone to the worker.
    pub fn arrival_of(&mut self, needed: usize, worker: Worker, rate_hz: f64) -> oneshot::Receiver<()> {
        let (sender, arrival) = oneshot::channel();
        if self.received >= needed {
            mark_last_sample((self.received - needed) as f64 / rate_hz);
            self.send(worker);
            let _ = sender.send(());
        } else {
            self.waiting.push((needed, sender));
        }
        arrival
    }

    /// Whoever waits gets an error.
    pub fn abandon(&mut self) {
        self.waiting.clear();
    }

    fn send(&mut self, worker: Worker) {
        let parts: Vec<_> = self.unsent.iter().map(|part| part.view()).collect();
        if let Ok(samples_uv) = ndarray::concatenate(Axis(1), &parts) {
            // If the worker is gone, the next request that is awaited says so.
            drop(worker.call(Request::Samples(samples_uv)));
        }
        self.unsent.clear();
    }
}

fn mark_last_sample(ago_s: f64) {
    let Some(performance) = window().performance() else { return };
    let options = js_sys::Object::new();
    if ago_s > 0.0 {
        let _ = js_sys::Reflect::set(&options, &"startTime".into(), &(performance.now() - 1000.0 * ago_s).into());
    }
    performance.clear_marks_with_mark_name(LAST_SAMPLE_MARK);
    let mark = property(&performance, "mark").unchecked_into::<js_sys::Function>();
    let _ = mark.call2(&performance, &LAST_SAMPLE_MARK.into(), &options);
}
