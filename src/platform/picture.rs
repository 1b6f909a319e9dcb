//! A photograph, made small enough to keep on a tile.

use leptos::prelude::{document, window};
use wasm_bindgen::JsCast;
use web_sys::{Blob, CanvasRenderingContext2d, HtmlCanvasElement};

use super::web::{call, property};

const LONGEST_SIDE_PX: f64 = 300.0;

/// Its data URL, and its width and height. Drawing it anew drops where and when it was taken. `None` if it is no picture.
pub async fn shrink(file: &Blob) -> Option<(String, [u32; 2])> {
    let bitmap = call(&window(), "createImageBitmap", &[file.into()]).await.ok()?;
    let [width, height] = [property(&bitmap, "width").as_f64()?, property(&bitmap, "height").as_f64()?];
    let size = [width, height].map(|px| (px * (LONGEST_SIDE_PX / width.max(height)).min(1.0)).ceil() as u32);
    let canvas: HtmlCanvasElement = document().create_element("canvas").ok()?.unchecked_into();
    canvas.set_width(size[0]);
    canvas.set_height(size[1]);
    let context: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
    // It takes a bitmap just as it takes a canvas.
    let (source, [width, height]) = (bitmap.unchecked_ref(), size.map(f64::from));
    context.draw_image_with_html_canvas_element_and_dw_and_dh(source, 0.0, 0.0, width, height).ok()?;
    Some((canvas.to_data_url().ok()?, size))
}
