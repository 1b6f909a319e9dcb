//! Times a whole calibration of `eegnet-finetune`, by the same path as the guided one.

use std::rc::Rc;

use attune_signal::Task;
use futures::FutureExt;
use leptos::prelude::*;

use crate::components::{Stat, counted};
use crate::platform::browser::now_ms;
use crate::training::{BackendChoice, Casting, CastingControls, LossChart, Training};

#[derive(Clone, Debug, PartialEq)]
struct Times {
    donors: String,
    pretraining_s: f64,
    trials: usize,
    fine_tuning_s: f64,
}

#[component]
pub fn Rehearsal() -> impl IntoView {
    let (training, times) = (Training::get(), RwSignal::new(None::<Times>));
    let time = async move |Casting { course, trials, is_simulated }| {
        times.try_set(None);
        let donors = counted(course.donors.len(), if is_simulated { "simulated donor" } else { "recorded donor" });
        let course = Rc::new(course);
        // Otherwise a second run would time the cache.
        training.forget();
        training.choose_device().await?;
        let started_ms = now_ms();
        training.pretrain(course.clone()).await?;
        let pretrained_ms = now_ms();
        let fitted = training.fit(course, trials).await?;
        times.try_set(Some(Times {
            donors,
            pretraining_s: (pretrained_ms - started_ms) / 1000.0,
            trials: fitted.map_or(0, |fitted| fitted.n_trials),
            fine_tuning_s: (now_ms() - pretrained_ms) / 1000.0,
        }));
        Ok(())
    };
    let work = Callback::new(move |casting| async move { time(casting).await }.boxed_local());
    let results = move |times: Times| {
        view! {
            <div class="stats">
                <Stat label="Pre-training" value=format!("{:.1} s", times.pretraining_s) note=times.donors />
                <Stat label="Fine-tuning" value=format!("{:.2} s", times.fine_tuning_s) note=counted(times.trials, "trial") />
            </div>
            <LossChart />
        }
    };

    view! {
        <section class="card stack" aria-labelledby="rehearsal">
            <h2 id="rehearsal">"A whole calibration"</h2>
            <p class="muted">"A network is pre-trained on donors, and then fine-tuned on 20 trials of a new user."</p>
            <BackendChoice />
            <CastingControls method="eegnet-finetune" task=Task::MotorImagery trials_per_class=10 verb="Time it" work>
                {move || times.get().map(results)}
            </CastingControls>
        </section>
    }
}
