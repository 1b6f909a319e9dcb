//! The user's language, and their voice.

use attune_language::{LANGUAGES, Language, small_letters};
use attune_talk::Phrases;
use leptos::prelude::*;

use super::outputs::Consent;
use crate::library::Library;
use crate::library::settings::Speech;
use crate::platform::speech;

/// Of the user's language. Reactive.
pub fn tag(library: Library) -> String {
    Some(library.setting::<Speech>().language).filter(|tag| !tag.is_empty()).unwrap_or(LANGUAGES[0].tag.into())
}

/// `None` for one that was pasted. Reactive.
pub fn shipped(library: Library) -> Option<&'static Language> {
    Language::tagged(&tag(library))
}

/// Those of the present user, who stays for as long as a page of theirs does.
pub fn phrases(library: Library) -> Phrases {
    Phrases::of(&untrack(|| tag(library)))
}

/// Aloud, as far as the present user allows.
pub fn say(library: Library, text: &str) -> Result<(), String> {
    untrack(|| {
        let (tag, voice) = (tag(library), library.setting::<Speech>().voice);
        speech::say(&small_letters(text, &tag), &tag, &voice, Consent::SYSTEM_VOICE.is_given(library))
    })
}
