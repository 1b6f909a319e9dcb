//! Settings that a tab keeps through reloads, whatever other tabs choose. A new tab starts from the latest choice.

use leptos::prelude::window;

pub fn recall(key: &str) -> Option<String> {
    let text = storages().find_map(|storage| storage.get_item(key).ok()?)?;
    remember(key, &text);
    Some(text)
}

/// Where storage is refused or full, the setting lasts only until a reload.
pub fn remember(key: &str, text: &str) {
    storages().for_each(|storage| drop(storage.set_item(key, text)));
}

/// The tab's own comes first.
fn storages() -> impl Iterator<Item = web_sys::Storage> {
    [window().session_storage(), window().local_storage()].into_iter().flatten().flatten()
}

/// One that no other tab starts from. Empty if there is none.
pub fn recall_own(key: &str) -> String {
    window().session_storage().ok().flatten().and_then(|storage| storage.get_item(key).ok()?).unwrap_or_default()
}

/// An empty text forgets it.
pub fn remember_own(key: &str, text: &str) {
    let Ok(Some(storage)) = window().session_storage() else { return };
    drop(if text.is_empty() { storage.remove_item(key) } else { storage.set_item(key, text) });
}
