// Runs one build of crates/worker. src/worker.rs starts it; a message that is text tells the page of a crash.

/**
 * @typedef {{ receive(frame: Uint8Array, attached: Blob[]): void }} Inbox
 * @param {{ default(): Promise<unknown>, Inbox: { open(): Inbox } }} build What wasm-bindgen made of the crate.
 */
export function serve(build) {
  const inbox = build.default().then(() => build.Inbox.open());
  onmessage = async ({ data: [frame, attached] }) => (await inbox).receive(new Uint8Array(frame), attached);
  onunhandledrejection = (event) => {
    event.preventDefault();
    postMessage(String(event.reason));
  };
}
