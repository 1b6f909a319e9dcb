//! Files that come with a request. They are read here, since the page's memory never shrinks.

use attune_formats::{Problem, limits};
use js_sys::{Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// A `Blob`.
    pub type Attachment;

    #[wasm_bindgen(method, getter)]
    fn size(this: &Attachment) -> f64;

    #[wasm_bindgen(method)]
    fn slice(this: &Attachment, start: f64, end: f64) -> Attachment;

    #[wasm_bindgen(method, catch, js_name = arrayBuffer)]
    async fn array_buffer(this: &Attachment) -> Result<JsValue, JsValue>;
}

impl Attachment {
    pub(crate) fn len(&self) -> u64 {
        self.size() as u64
    }

    pub async fn head(&self, most: u64) -> Result<Vec<u8>, Problem> {
        self.slice(0.0, most as f64).content().await
    }

    /// A file that is too large is refused before it is read.
    pub async fn content(&self) -> Result<Vec<u8>, Problem> {
        limits::check_file_size(self.len())?;
        let buffer = self.array_buffer().await.map_err(|error| {
            let reason =
                Reflect::get(&error, &"name".into()).ok().and_then(|name| name.as_string()).unwrap_or_default();
            Problem::Unsupported(format!(
                "it could not be read ({reason}). If it was moved or changed, choose it again."
            ))
        })?;
        Ok(Uint8Array::new(&buffer).to_vec())
    }

    /// The same, with `name` in the message.
    pub async fn bytes(&self, name: &str) -> Result<Vec<u8>, String> {
        self.content().await.map_err(|problem| format!("{name}: {problem}"))
    }
}
