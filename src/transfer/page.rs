//! Two papers' ways of learning from other people, with pictures of what they do.

use attune_messages::papers::Sources;
use attune_messages::training::{Reply, Request};
use attune_signal::Task;
use futures::FutureExt;
use leptos::prelude::*;

use crate::components::PageHeader;
use crate::training::{BackendChoice, Casting, CastingControls, Training, out_of_turn};
use crate::transfer::{SourcesView, StyleView, Styled};

#[component]
pub fn TransferPage() -> impl IntoView {
    view! {
        <PageHeader title="Learning from others" lead="Watch two published networks carry what donors can do over to a new user. Each trains on this device." />
        <BackendChoice />
        <StyleTransfer />
        <SourceAdaptation />
    }
}

fn badge(is_simulated: bool) -> impl IntoView {
    is_simulated.then(|| view! { <span class="badge warning">"Simulated data"</span> })
}

#[component]
fn StyleTransfer() -> impl IntoView {
    let (training, result) = (Training::get(), RwSignal::new(None::<(Styled, bool)>));
    let work = Callback::new(move |Casting { course, trials, is_simulated }| {
        result.set(None);
        Styled::train(training, course, trials)
            .map(move |styled| styled.map(|styled| drop(result.try_set(Some((styled, is_simulated))))))
            .boxed_local()
    });
    view! {
        <section class="card" aria-labelledby="style-transfer">
            <h2 id="style-transfer">"Borrow an expert's style"</h2>
            <p class="muted">
                "For motor imagery. A generator repaints the user's trials in the style of the donor who decodes best, so that \
                 the donor's network can read them too. It is compared with the default method. (SSSTN: Kim et al., 2023)"
            </p>
            <CastingControls method="auto" task=Task::MotorImagery trials_per_class=60 verb="Run it" work>
                {move || result.get().map(|(styled, is_simulated)| view! { {badge(is_simulated)}<StyleView styled /> })}
            </CastingControls>
        </section>
    }
}

#[component]
fn SourceAdaptation() -> impl IntoView {
    let (training, result) = (Training::get(), RwSignal::new(None::<(Sources, bool)>));
    let adapt = async move |Casting { course, trials, is_simulated }| {
        result.try_set(None);
        let Reply::Sources(sources) = training.run(Request::AdaptSources(course, trials)).await? else {
            return Err(out_of_turn());
        };
        result.try_set(Some((sources, is_simulated)));
        Ok(())
    };
    let work = Callback::new(move |casting| async move { adapt(casting).await }.boxed_local());
    view! {
        <section class="card" aria-labelledby="source-adaptation">
            <h2 id="source-adaptation">"Adapt from several donors"</h2>
            <p class="muted">
                "For P300. The donors with the strongest response each train a detector, and those most like the user get the \
                 largest vote. The user gives no label at all. (P3-MSDA: Song et al., 2021)"
            </p>
            <CastingControls method="p3-msda" task=Task::P300 trials_per_class=100 verb="Run it" work>
                {move || result.get().map(|(sources, is_simulated)| view! { {badge(is_simulated)}<SourcesView sources /> })}
            </CastingControls>
        </section>
    }
}
