//! Names a faulty sensor on the stage, for as long as it is faulty.

use attune_messages::live::{Reply, Request};
use gloo::timers::future::TimeoutFuture;
use leptos::prelude::*;
use leptos::task::spawn_local;

use super::Sitting;

/// The engine takes a little over a second to be sure, and the user should know within two.
const ASKING_MS: u32 = 400;
/// Until then the engine may still hold the signal of the run before.
const FIRST_MS: u32 = 1200;
const MOST_NAMED: usize = 2;

#[component]
pub fn FaultySensors() -> impl IntoView {
    let (worker, faults) = (Sitting::get().worker, RwSignal::new(Vec::<String>::new()));
    spawn_local(async move {
        TimeoutFuture::new(FIRST_MS).await;
        while !faults.is_disposed() {
            // If the worker is gone, the run says so.
            if let Ok(Reply::Sensors(now)) = worker.call(Request::Sensors).await
                && faults.try_with_untracked(|before| *before != now) == Some(true)
            {
                faults.set(now);
            }
            TimeoutFuture::new(ASKING_MS).await;
        }
    });
    let words = move || match &faults.read()[..] {
        few if few.len() <= MOST_NAMED => few.join(" "),
        many => format!("{} {} more sensors are faulty too.", many[0], many.len() - 1),
    };
    view! { <p class="stage-fault" role="alert">{words}</p> }
}
