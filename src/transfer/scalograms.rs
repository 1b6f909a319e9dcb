//! The mean scalograms of a class on one channel: the user's, the user's restyled, and the expert's.

use std::sync::Arc;

use attune_messages::papers::Borrowed;
use attune_signal::montage;
use leptos::prelude::*;

use crate::components::HeatMap;

const TITLES: [&str; 3] = ["The user, before", "The user, after", "The expert"];

#[component]
pub fn Scalograms(borrowed: Arc<Borrowed>) -> impl IntoView {
    let (class, channel) = (RwSignal::new(0), RwSignal::new(montage::find(&borrowed.channels, "C3").unwrap_or(0)));
    let choice = |label: &'static str, names: &[String], chosen: RwSignal<usize>| {
        let options = names.iter().enumerate().map(|(index, name)| view! { <option value=index selected={index == chosen.get_untracked()}>{name.clone()}</option> });
        let choose = move |event| chosen.set(event_target_value(&event).parse().unwrap_or(0));
        view! { <label class="field"><span>{label}</span><select on:change=choose>{options.collect_view()}</select></label> }
    };
    let choices = view! { <div class="row">{choice("Class", &borrowed.classes, class)}{choice("Channel", &borrowed.channels, channel)}</div> };
    let caption = format!(
        "Scalograms from the cue, on the left, to {} s after it. The stronger the colour, the stronger that rhythm at that \
         moment. All three share one scale.",
        borrowed.trial_s
    );
    let pictures = move || {
        let images = borrowed.scalograms[class.get()].each_ref().map(|image| {
            let pixels = image.len() / borrowed.channels.len();
            &image[channel.get() * pixels..][..pixels]
        });
        let range = images
            .iter()
            .copied()
            .flatten()
            .fold((f32::MAX, f32::MIN), |(low, high), &value| (low.min(value), high.max(value)));
        TITLES.into_iter().zip(images).map(|(title, image)| picture(&borrowed, title, image, range)).collect_view()
    };
    view! {
        {choices}
        <div class="scalograms">{pictures}</div>
        <p class="muted small">{caption}</p>
    }
}

fn picture(borrowed: &Borrowed, title: &'static str, image: &[f32], (low, high): (f32, f32)) -> impl IntoView + use<> {
    let (n_rows, hz) = (borrowed.frequencies_hz.len(), &borrowed.frequencies_hz);
    let n_columns = image.len() / n_rows;
    let values = image.chunks(n_columns).rev().flatten().map(|value| f64::from(value - low)).collect();
    let rows = [n_rows * 5 / 6, n_rows / 2, n_rows / 6].map(|row| format!("{:.0} Hz", hz[row])).into();
    view! { <HeatMap label=title values n_columns rows limit=f64::from(high - low).max(1e-9) /> }
}
