//! The donors' P3 maps in their groups, and what each source counted for.

use attune_messages::papers::{SourceDonor, Sources};
use attune_signal::montage;
use leptos::prelude::*;

use crate::components::{Stat, ValueMap, counted};

const GROUPS: [&str; 3] = ["Strong response", "Medium response", "Weak response"];

#[component]
pub fn SourcesView(sources: Sources) -> impl IntoView {
    let Sources { channels, groups, weights, score } = sources;
    let donors = || groups.iter().flatten();
    let limit = donors().flat_map(|donor| &donor.map_uv).fold(1e-9, |most: f64, value| most.max(value.abs()));
    let has_places = channels.iter().any(|name| montage::position(name).is_some());
    let map = |SourceDonor { name, map_uv, source }: &SourceDonor| {
        let label = source.map_or(format!("{name}, not used"), |source| format!("{name}, source {}", source + 1));
        if has_places {
            let values: Vec<(String, f64)> = channels.iter().cloned().zip(map_uv.iter().copied()).collect();
            return view! { <ValueMap label values unit="µV" limit /> }.into_any();
        }
        let value = format!("{:+.1} µV", map_uv.iter().sum::<f64>() / map_uv.len() as f64);
        view! { <Stat label value note="The mean at the peak; these channels' places are unknown" /> }.into_any()
    };
    let group = |(title, members): (&'static str, &Vec<SourceDonor>)| {
        (!members.is_empty()).then(|| view! {
            <div class="stack tight"><h3>{title}</h3><div class="p3-maps">{members.iter().map(map).collect_view()}</div></div>
        })
    };
    let row = |(source, weight): (usize, &f64)| {
        let names: Vec<&str> =
            donors().filter(|donor| donor.source == Some(source)).map(|donor| &donor.name[..]).collect();
        view! { <tr><th scope="row">{source + 1}</th><td>{names.join(", ")}</td><td class="number">{format!("{:.1}%", 100.0 * weight)}</td></tr> }
    };
    let score = score.map(|score| {
        let note = format!("95% interval {:.2} to {:.2}; chance 0.50; {}", score.low, score.high, counted(score.n_trials, "trial"));
        view! { <div class="stats"><Stat label="AUC, with no label from the user" value=format!("{:.2}", score.value) note /></div> }
    });
    view! {
        {score}
        <div class="p3-groups">{GROUPS.into_iter().zip(&groups).map(group).collect_view()}</div>
        <table>
            <caption>"Each source's share of the vote"</caption>
            <thead><tr><th>"Source"</th><th>"Donors"</th><th class="number">"Weight"</th></tr></thead>
            <tbody>{weights.iter().enumerate().map(row).collect_view()}</tbody>
        </table>
    }
}
