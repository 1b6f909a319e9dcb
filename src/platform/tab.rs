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
