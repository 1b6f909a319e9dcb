//! The dialogs for backing up and restoring.

use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::{Asking, Desk, Form};
use crate::components::counted;
use crate::library::backup::BackupFile;
use crate::library::{LibraryError, words};
use crate::platform::browser::download_blob;

fn passphrase_field(label: &'static str, autocomplete: &'static str, text: RwSignal<String>) -> impl IntoView {
    view! { <label class="field"><span>{label}</span><input type="password" autocomplete=autocomplete bind:value=text /></label> }
}

pub fn back_up_dialog(desk: Desk) -> impl IntoView {
    let (passphrase, again) = (RwSignal::new(String::new()), RwSignal::new(String::new()));
    let on_submit = Callback::new(move |()| {
        let (passphrase, again) = (passphrase.get_untracked(), again.get_untracked());
        desk.run("Backing up", async move {
            if !passphrase.is_empty() && passphrase != again {
                return Err(LibraryError::Other("The two passphrases differ. Type them again.".into()));
            }
            let file = desk.library.back_up(&passphrase, |progress| desk.show_progress(progress)).await?;
            let today = String::from(js_sys::Date::new_0().to_iso_string().slice(0, 10));
            let (name, size) = (format!("attune-{today}.attune-backup"), words::size(file.size()));
            download_blob(&name, file);
            Ok(vec![format!("Downloaded {name} ({size}).")])
        });
    });
    view! {
        <Form title="Back up everything" action="Download the backup" on_submit>
            <p>
                "One file with every person, recording, profile and donor pack. Without a passphrase, anyone who has the "
                "file can read it. With one, nobody can, and nor can you if you forget it."
            </p>
            {passphrase_field("Passphrase (optional)", "new-password", passphrase)}
            <Show when=move || !passphrase.read().is_empty()>{passphrase_field("The same again", "new-password", again)}</Show>
        </Form>
    }
}

/// Restores `file`, or first asks for its passphrase.
pub fn start_restoring(desk: Desk, file: web_sys::File) {
    leptos::task::spawn_local(async move {
        match BackupFile::open(file.clone().into()).await {
            _ if desk.asking.is_disposed() => {}
            Ok(backup) if backup.needs_passphrase() => desk.ask(Asking::Restore(SendWrapper::new(backup))),
            Ok(backup) => restore(desk, backup, String::new()),
            Err(error) => desk.error.set(Some(format!("{}: {error}", file.name()))),
        }
    });
}

fn restore(desk: Desk, file: BackupFile, passphrase: String) {
    desk.run("Checking the backup", async move {
        Ok(vec![match desk.library.restore(&file, &passphrase, |progress| desk.show_progress(progress)).await? {
            0 => "The library already has everything in this backup.".to_owned(),
            count => format!("Restored {}.", counted(count, "item")),
        }])
    });
}

pub fn restore_dialog(desk: Desk, file: SendWrapper<BackupFile>) -> impl IntoView {
    let passphrase = RwSignal::new(String::new());
    let on_submit = Callback::new(move |()| restore(desk, BackupFile::clone(&file), passphrase.get_untracked()));
    view! {
        <Form title="Restore a backup" action="Restore" on_submit>
            <p>"This backup has a passphrase. What it holds is added to the library; nothing here is lost."</p>
            {passphrase_field("Passphrase", "current-password", passphrase)}
        </Form>
    }
}
