//! Takes files, or whole folders, by dropping or choosing.

use js_sys::{Array, Function, Promise, Uint8Array};
use leptos::html::Input;
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, DragEvent, File, FileList, FileSystemDirectoryEntry, FileSystemEntry, HtmlInputElement};

use super::{Glyph, Icon};
use crate::platform::browser::describe;
use crate::platform::web::property;

#[derive(Clone, Debug)]
pub struct DroppedFile {
    /// From the dropped folder down, as in `donors/s01/run1.edf`; only the name for a lone file.
    pub path: String,
    pub file: File,
}

impl DroppedFile {
    /// A file that never was on the disk.
    pub fn from_bytes(path: &str, bytes: &[u8]) -> Self {
        Self::from_blob(path, crate::platform::browser::blob(bytes, ""))
    }

    pub fn from_blob(path: &str, blob: Blob) -> Self {
        let file = gloo::file::File::new(path.rsplit('/').next().unwrap_or(path), gloo::file::Blob::from(blob));
        Self { path: path.to_owned(), file: AsRef::<File>::as_ref(&file).clone() }
    }

    pub fn blob(&self) -> Blob {
        self.file.clone().into()
    }

    pub fn name(&self) -> String {
        self.file.name()
    }

    pub async fn bytes(&self) -> Result<Vec<u8>, String> {
        match JsFuture::from(self.file.array_buffer()).await {
            Ok(buffer) => Ok(Uint8Array::new(&buffer).to_vec()),
            Err(error) => Err(format!("{} could not be read: {}", self.path, describe(&error))),
        }
    }
}

/// `on_files` gets them in order of path, without hidden files. Its inputs are labelled "{label}: files" and
/// "{label}: folder".
#[component]
pub fn FileDrop(
    #[prop(into)] label: String,
    #[prop(optional, into)] hint: Option<String>,
    /// Also offers a button that chooses a folder.
    #[prop(optional)]
    folders: bool,
    #[prop(optional, into)] disabled: Signal<bool>,
    #[prop(into)] on_files: Callback<Vec<DroppedFile>>,
    /// Further buttons.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let hovering = RwSignal::new(false);
    let deliver = move |mut files: Vec<DroppedFile>| {
        files.retain(|file| !file.path.split('/').any(|part| part.starts_with('.')));
        files.sort_by(|a, b| a.path.cmp(&b.path));
        if !files.is_empty() {
            on_files.try_run(files);
        }
    };
    let on_drop = move |event: DragEvent| {
        event.prevent_default();
        hovering.set(false);
        let Some(transfer) = event.data_transfer().filter(|_| !disabled.get_untracked()) else { return };
        // The items are gone once this event is over.
        let items = transfer.items();
        let entries: Vec<_> = (0..items.length()).filter_map(|i| items.get(i)?.webkit_get_as_entry().ok()?).collect();
        if entries.is_empty() {
            deliver(listed(transfer.files()));
        } else {
            spawn_local(async move { deliver(walk(entries).await) });
        }
    };
    let chooser = |what: &'static str, text: &'static str| {
        let input = NodeRef::<Input>::new();
        let on_change = move |event| {
            let input: HtmlInputElement = event_target(&event);
            deliver(listed(input.files()));
            input.set_value(""); // So that the same file can be chosen again.
        };
        let field = view! {
            <input node_ref=input type="file" multiple hidden aria-label=format!("{label}: {what}") on:change=on_change />
        };
        view! {
            {field.attr("webkitdirectory", what == "folder")}
            <button type="button" class="button" disabled=disabled on:click=move |_| {
                if let Some(input) = input.get_untracked() {
                    input.click();
                }
            }>{text}</button>
        }
    };
    let (files, folder) = (chooser("files", "Choose files"), folders.then(|| chooser("folder", "Choose a folder")));

    view! {
        <div
            class="file-drop"
            class:hovering=hovering
            on:dragover=move |event: DragEvent| {
                event.prevent_default();
                hovering.set(true);
            }
            on:dragleave=move |_| hovering.set(false)
            on:drop=on_drop
        >
            <Icon glyph=if folders { Glyph::Folder } else { Glyph::Upload } />
            <strong>{label}</strong>
            {hint.map(|hint| view! { <span class="muted small">{hint}</span> })}
            <div class="row center">{files} {folder} {children.map(|buttons| buttons())}</div>
        </div>
    }
}

fn listed(list: Option<FileList>) -> Vec<DroppedFile> {
    let files = list.iter().flat_map(|list| (0..list.length()).filter_map(|index| list.get(index)));
    files
        .map(|file| {
            let path = property(&file, "webkitRelativePath").as_string();
            DroppedFile { path: path.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name()), file }
        })
        .collect()
}

async fn walk(mut entries: Vec<FileSystemEntry>) -> Vec<DroppedFile> {
    let mut files = Vec::new();
    while let Some(entry) = entries.pop() {
        if entry.is_directory() {
            let reader = entry.unchecked_into::<FileSystemDirectoryEntry>().create_reader();
            // A folder's entries come in batches, the last one empty.
            while let Some(batch) = ask(&reader, "readEntries").await.map(|batch| Array::from(&batch))
                && batch.length() > 0
            {
                entries.extend(batch.iter().map(JsCast::unchecked_into));
            }
        } else if let Some(file) = ask(&entry, "file").await {
            let path = entry.full_path().trim_start_matches('/').to_owned();
            files.push(DroppedFile { path, file: file.unchecked_into() });
        }
    }
    files
}

/// Calls a method that answers through a success and a failure callback.
async fn ask(object: &JsValue, method: &str) -> Option<JsValue> {
    let method: Function = property(object, method).dyn_into().ok()?;
    let answer = Promise::new(&mut |resolve, reject| {
        if let Err(error) = method.call2(object, &resolve, &reject) {
            let _ = reject.call1(&JsValue::NULL, &error);
        }
    });
    JsFuture::from(answer).await.ok()
}
