//! Lets the user overrule what a file says of its rate, its unit and its markers.

use attune_formats::{ImportOptions, Unit};
use leptos::prelude::*;

use super::question::{rate_field, shift_field, zero_field};
use crate::components::Dialog;

#[component]
pub fn ReadingDialog(
    name: String,
    options: ImportOptions,
    on_options: Callback<ImportOptions>,
    #[prop(into)] on_close: Callback<()>,
) -> impl IntoView {
    let option = |unit: Unit| view! { <option value=unit.symbol() selected={options.unit == Some(unit)}>{unit.symbol()}</option> };
    let (units, column) = (Unit::ALL.map(option), options.marker_column.clone());
    let options = RwSignal::new(options);
    let set_column = move |event| {
        options.write().marker_column = Some(event_target_value(&event)).filter(|name| !name.trim().is_empty())
    };
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        on_options.run(options.get_untracked());
    };
    view! {
        <Dialog title=format!("Read {name} differently") on_close>
            <form class="stack" on:submit=submit>
                <label class="field">
                    <span>"Unit of the EEG"</span>
                    <select on:change=move |event| options.write().unit = event_target_value(&event).parse().ok()>
                        <option value="">"As the file says"</option>
                        {units}
                    </select>
                </label>
                <label class="field">
                    <span>"Markers come from"</span>
                    <input spellcheck="false" placeholder="Wherever Attune finds them" value=column on:input=set_column />
                    <small>"The name of a channel, a column or a stream; or “none”."</small>
                </label>
                {zero_field(options)}
                {shift_field(options, String::new(), false)}
                {rate_field(options, "For a table or a MATLAB file.".into(), false)}
                <div class="row end">
                    <button type="button" class="button" on:click=move |_| on_close.run(())>"Cancel"</button>
                    <button class="button primary">"Read it again"</button>
                </div>
            </form>
        </Dialog>
    }
}
