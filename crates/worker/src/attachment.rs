//! Files that come with a request. They are read here, since the page's memory never shrinks.

use attune_formats::{ImportOptions, check_head, limits};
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
    /// [`Self::bytes`], unless its header shows that it holds too many values.
    pub async fn recording(&self, name: &str, options: &ImportOptions) -> Result<Vec<u8>, String> {
        const HEAD_BYTES: f64 = 300_000.0;
        limits::check_file_size(self.size() as u64).map_err(|problem| format!("{name}: {problem}"))?;
        if self.size() > limits::MAX_VALUES as f64 {
            let head = self.slice(0.0, HEAD_BYTES).bytes(name).await?;
            check_head(&head, self.size() as u64, options).map_err(|problem| format!("{name}: {problem}"))?;
        }
        self.bytes(name).await
    }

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
