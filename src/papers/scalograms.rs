//! The mean scalograms of a class on one channel: the user's, the user's restyled, and the expert's.

use std::sync::Arc;

use attune_messages::papers::Borrowed;
use attune_signal::montage;
use leptos::prelude::*;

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
        <p class="muted small">"The stronger the colour, the stronger that rhythm at that moment. All three share one scale."</p>
    }
}

fn picture(borrowed: &Borrowed, title: &'static str, image: &[f32], (low, high): (f32, f32)) -> impl IntoView + use<> {
    let (rows, hz) = (borrowed.frequencies_hz.len(), &borrowed.frequencies_hz);
    let steps = image.len() / rows;
    let cell = |(pixel, value): (usize, &f32)| {
        let (x, y, opacity) = (pixel % steps, rows - 1 - pixel / steps, (value - low) / (high - low).max(1e-9));
        format!(r#"<rect x="{x}" y="{y}" width="1" height="1" opacity="{opacity:.2}"/>"#)
    };
    let cells: String = image.iter().enumerate().map(cell).collect();
    let ticks = [rows - 1, rows / 2, 0].map(|row| view! { <span>{format!("{:.0} Hz", hz[row])}</span> });
    view! {
        <figure class="scalogram">
            <div class="frequencies">{ticks}</div>
            <svg viewBox=format!("0 0 {steps} {rows}") preserveAspectRatio="none" role="img" aria-label=format!("Scalogram: {title}") inner_html=cells />
            <div class="times"><span>"0 s"</span><span>{format!("{} s", borrowed.trial_s)}</span></div>
            <figcaption>{title}</figcaption>
        </figure>
    }
}
