// Runs one build of crates/worker. src/platform/thread.rs starts it; a message that is text tells the page of a crash.

/**
 * Returns what to do with each message from the page.
 * @param {string} engine The address of what wasm-bindgen made of the crate.
 * @returns {Promise<(message: [frame: ArrayBuffer, attached: Blob[]]) => void>}
 */
export async function open(engine) {
  onunhandledrejection = (event) => {
    event.preventDefault();
    postMessage(String(event.reason));
  };
  const build = await import(engine);
  await build.default();
  const inbox = build.Inbox.open();
  return ([frame, attached]) => inbox.receive(new Uint8Array(frame), attached);
}
