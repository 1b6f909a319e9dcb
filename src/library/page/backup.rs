//! The dialogs for backing up and restoring.

use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::activity::{Activity, Asking, Form};
use crate::components::{Notice, Tone, counted};
use crate::library::backup::BackupFile;
use crate::library::{Entry, LibraryError, words};
use crate::platform::browser::download_blob;

fn passphrase_field(label: &'static str, autocomplete: &'static str, text: RwSignal<String>) -> impl IntoView {
    view! { <label class="field"><span>{label}</span><input type="password" autocomplete=autocomplete bind:value=text /></label> }
}

pub fn back_up_dialog(activity: Activity) -> impl IntoView {
    let (passphrase, again) = (RwSignal::new(String::new()), RwSignal::new(String::new()));
    let (is_of_all, is_plain) = (RwSignal::new(false), RwSignal::new(false));
    let on_submit = Callback::new(move |()| {
        let passphrase = (!is_plain.get_untracked()).then(|| passphrase.get_untracked());
        let person = (!is_of_all.get_untracked()).then(|| untrack(|| activity.library.user()));
        let (again, watch) = (again.get_untracked(), activity.watcher());
        activity.run("Backing up", async move {
            match &passphrase {
                Some(text) if text.is_empty() => return Err(LibraryError::Other("Type a passphrase.".into())),
                Some(text) if *text != again => {
                    return Err(LibraryError::Other("The two passphrases differ. Type them again.".into()));
                }
                _ => {}
            }
            let file = activity.library.back_up(person.as_ref(), passphrase.as_deref(), watch).await?;
            let today = String::from(js_sys::Date::new_0().to_iso_string().slice(0, 10));
            let (name, size) = (format!("attune-{today}.attune-backup"), words::size(file.size()));
            download_blob(&name, file);
            Ok(vec![format!("Downloaded {name} ({size}).")])
        });
    });
    let holds = move || match is_of_all.get() {
        true => "One file with every person, recording, profile and donor pack.".to_owned(),
        false => format!("One file with all that is kept here of {}.", activity.library.user().name),
    };
    let opens = move || match is_plain.get() {
        true => " Anyone who has the file can read it.",
        false => " Nobody can read it without the passphrase, and nor can you if you forget it.",
    };
    view! {
        <Form title="Back up" action="Download the backup" on_submit>
            <p>{holds}{opens}</p>
            <Show when=move || !is_plain.get()>
                {passphrase_field("Passphrase", "new-password", passphrase)}
                {passphrase_field("The same again", "new-password", again)}
            </Show>
            <div class="stack tight">
                <label class="check"><input type="checkbox" bind:checked=is_of_all />"Include everybody on this device"</label>
                <label class="check"><input type="checkbox" bind:checked=is_plain />"Leave it unencrypted"</label>
            </div>
        </Form>
    }
}

/// Restores `file`, but first asks for its passphrase, or whether it should.
pub fn start_restoring(activity: Activity, file: web_sys::File, asks: bool) {
    leptos::task::spawn_local(async move {
        match BackupFile::open(file.clone().into()).await {
            _ if activity.asking.is_disposed() => {}
            Ok(backup) if asks || backup.needs_passphrase() => activity.ask(Asking::Restore(SendWrapper::new(backup))),
            Ok(backup) => restore(activity, backup, String::new()),
            Err(error) => activity.error.set(Some(format!("{}: {error}", file.name()))),
        }
    });
}

fn restore(activity: Activity, file: BackupFile, passphrase: String) {
    let watch = activity.watcher();
    activity.run("Checking the backup", async move {
        let before = activity.library.stored_people();
        let count = activity.library.restore(&file, &passphrase, watch).await?;
        activity.namesakes.try_set(activity.library.namesakes_of(&before));
        Ok(vec![match count {
            0 => "The library already has everything in this backup.".to_owned(),
            count => format!("Restored {}.", counted(count, "item")),
        }])
    });
}

pub fn restore_dialog(activity: Activity, file: SendWrapper<BackupFile>) -> impl IntoView {
    let (passphrase, is_locked) = (RwSignal::new(String::new()), file.needs_passphrase());
    let on_submit = Callback::new(move |()| restore(activity, BackupFile::clone(&file), passphrase.get_untracked()));
    view! {
        <Form title="Restore a backup" action="Restore" on_submit>
            <p>{if is_locked { "This backup has a passphrase." } else { "This is a backup." }} " What it holds is added to the library; nothing here is lost."</p>
            {is_locked.then(|| passphrase_field("Passphrase", "current-password", passphrase))}
        </Form>
    }
}

/// For each person of a backup who has a namesake here, offers to make the two one.
#[component]
pub fn Namesakes() -> impl IntoView {
    let activity = Activity::get();
    let offer = move |(restored, own): (Entry, Entry)| {
        let words = format!(
            "The backup has someone called {} too, who is now {}. Are they the same person?",
            own.name, restored.name
        );
        let id = StoredValue::new(restored.id.clone());
        let settle = move || activity.namesakes.write().retain(|(other, _)| other.id != *id.read_value());
        let merge = move |_| {
            let (restored, own) = (restored.clone(), own.clone());
            activity.run("Saving", async move { activity.library.merge(&restored, &own).await.map(|news| vec![news]) });
            settle();
        };
        view! {
            <Notice tone=Tone::Warning>
                <div class="row between">
                    {words}
                    <div class="row">
                        <button class="button small" on:click=merge>"The same person"</button>
                        <button class="button small" on:click=move |_| settle()>"Someone else"</button>
                    </div>
                </div>
            </Notice>
        }
    };
    move || activity.namesakes.get().into_iter().map(offer).collect_view()
}
