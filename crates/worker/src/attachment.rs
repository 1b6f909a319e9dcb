//! Files that come with a request. They are read here, since the page's memory never shrinks.

use attune_formats::limits;
use js_sys::{Reflect, Uint8Array};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// A `Blob`.
    pub type Attachment;

    #[wasm_bindgen(method, getter)]
    fn size(this: &Attachment) -> f64;

    #[wasm_bindgen(method, catch, js_name = arrayBuffer)]
    async fn array_buffer(this: &Attachment) -> Result<JsValue, JsValue>;
}

impl Attachment {
    /// A file that is too large is refused before it is read. `name` is for the message.
    pub async fn bytes(&self, name: &str) -> Result<Vec<u8>, String> {
        limits::check_file_size(self.size() as u64).map_err(|problem| format!("{name}: {problem}"))?;
        let buffer = self.array_buffer().await.map_err(|error| {
            let reason = Reflect::get(&error, &"name".into()).ok().and_then(|name| name.as_string());
            format!(
                "{name} could not be read ({}). If it was moved or changed, choose it again.",
                reason.unwrap_or_default()
            )
        })?;
        Ok(Uint8Array::new(&buffer).to_vec())
    }
}
