//! Choosing a language and a voice.

use attune_language::{LANGUAGES, fit};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::components::{ErrorNotice, Notice, Tone};
use crate::library::Library;
use crate::library::settings::{OwnLanguage, Speech};
use crate::platform::offline::fetch_or_recall;
use crate::platform::speech;
use crate::sitting::outputs::VoiceConsent;
use crate::sitting::voice;

const OTHER: &str = "other";

fn choose(library: Library, tag: &str) {
    let language = if tag == LANGUAGES[0].tag { String::new() } else { tag.to_owned() };
    library.change_setting(|speech| *speech = Speech { language, voice: String::new() });
    // So that it is there offline. The keyboard says so if it is not.
    untrack(|| voice::shipped(library))
        .into_iter()
        .for_each(|it| spawn_local(async { drop(fetch_or_recall(it.path).await) }));
}

#[component]
pub fn LanguageChoice() -> impl IntoView {
    let (library, is_pasting, listing) = (Library::get(), RwSignal::new(false), Trigger::new());
    let (tag, own_tag) =
        (Memo::new(move |_| voice::tag(library)), Memo::new(move |_| library.setting::<OwnLanguage>().tag));
    StoredValue::new_local(speech::watch_voices(move || listing.notify()));
    let voices = Memo::new(move |_| (listing.track(), speech::voices_for(&tag.get())).1);
    let option = move |value: String, name: String| {
        let its = value.clone();
        let is_picked = move || if is_pasting.get() { its == OTHER } else { its == tag.get() };
        view! { <option value=value prop:selected=is_picked>{name}</option> }
    };
    let pick = move |event| match event_target_value(&event) {
        other if other == OTHER => is_pasting.set(true),
        tag => (is_pasting.set(false), choose(library, &tag)).1,
    };
    let voice_option = move |name: String| {
        let its = name.clone();
        let is_picked = move || library.setting::<Speech>().voice == its;
        view! { <option value=name.clone() prop:selected=is_picked>{name.clone()}</option> }
    };
    let pick_voice = move |event| {
        library.change_setting(|speech: &mut Speech| speech.voice = event_target_value(&event));
        drop(voice::say(library, voice::phrases(library).get("Thank you")));
    };
    view! {
        <div class="row">
            <label class="field">
                <span>"Language"</span>
                <select on:change=pick>
                    {LANGUAGES.iter().map(|it| option(it.tag.into(), it.name.into())).collect_view()}
                    {move || Some(own_tag.get()).filter(|tag| !tag.is_empty()).map(|tag| option(tag.clone(), format!("Pasted ({tag})")))}
                    {option(OTHER.into(), "Another…".into())}
                </select>
            </label>
            <label class="field" hidden=move || voices.read().is_empty()>
                <span>"Voice"</span>
                <select on:change=pick_voice><option value="">"The usual"</option>{move || voices.get().into_iter().map(voice_option).collect_view()}</select>
            </label>
        </div>
        <Show when=move || is_pasting.get()><Paste on_done=Callback::new(move |()| is_pasting.set(false)) /></Show>
        <Show when=move || voices.read().is_empty() && tag.get() != LANGUAGES[0].tag>
            <Notice tone=Tone::Warning>"This device has no voice for that language. Install one in its speech settings."</Notice>
        </Show>
        <VoiceConsent />
    }
}

#[component]
fn Paste(on_done: Callback<()>) -> impl IntoView {
    let (library, tag, text, error) =
        (Library::get(), RwSignal::new(String::new()), RwSignal::new(String::new()), RwSignal::new(None));
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        let tag = tag.get_untracked().trim().to_lowercase();
        if LANGUAGES.iter().any(|language| language.tag == tag) {
            return error.set(Some("That language is in the list.".to_owned()));
        }
        match fit::alphabet(&String::from(js_sys::JsString::from(text.get_untracked()).normalize("NFC")), &tag) {
            Ok(fit::Alphabet { letters, vocabulary }) => {
                library.change_setting(|own| *own = OwnLanguage { tag: tag.clone(), letters, vocabulary });
                choose(library, &tag);
                on_done.run(());
            }
            Err(unfit) => error.set(Some(unfit.to_string())),
        }
    };
    view! {
        <form class="stack tight" on:submit=submit>
            <label class="field">
                <span>"Its code"</span>
                <input required pattern="[A-Za-z]{2,3}(-[A-Za-z]{2,4})?" bind:value=tag />
                <small>"Such as it, pl or pt-BR. It picks the voice."</small>
            </label>
            <label class="field">
                <span>"A text in it"</span>
                <textarea rows="5" required bind:value=text></textarea>
                <small>"Its letters and words are kept, and the text is not. Cues stay in English."</small>
            </label>
            <ErrorNotice error />
            <div class="row"><button class="button">"Use this language"</button></div>
        </form>
    }
}
