/**
 * Watches all that the page starts and that ends by the real clock. `settled()` waits until none of it is left, and
 * `hold(promise)` adds to it. It is sent to the page as text.
 */
export function watchWork() {
  const open = new Set();
  const hold = (promise) => {
    const ended = Promise.allSettled([promise]).then(() => open.delete(ended));
    open.add(ended);
  };
  const event = (target, ...types) =>
    new Promise((heard) => types.forEach((type) => target.addEventListener(type, heard)));
  const watch = (object, names, end = (promise) => promise) => {
    for (const name of names) {
      const method = object[name];
      object[name] = function (...args) {
        const returned = method.apply(this, args);
        hold(end(returned));
        return returned;
      };
    }
  };
  watch(window, ["fetch"]);
  watch(WebAssembly, ["instantiate", "instantiateStreaming"]);
  watch(Response.prototype, ["arrayBuffer", "blob", "text"]);
  watch(Blob.prototype, ["arrayBuffer", "text"]);
  watch(Element.prototype, ["requestFullscreen"]);
  watch(Document.prototype, ["exitFullscreen"]);
  watch(IDBFactory.prototype, ["open", "deleteDatabase"], (request) => event(request, "success", "error"));
  watch(IDBDatabase.prototype, ["transaction"], (transaction) => event(transaction, "complete", "abort"));
  if (isSecureContext) {
    watch(LockManager.prototype, ["query"]);
    watch(StorageManager.prototype, ["estimate", "persisted"]);
  }

  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args);
      hold(event(this, "open", "close"));
    }
  };

  // Each frame starts with its request's id, as a varint. A reply's kind follows: see crates/messages/src/frame.rs.
  const DONE = 2;
  const header = (buffer) => {
    const bytes = new Uint8Array(buffer);
    const end = bytes.findIndex((byte) => byte < 0x80) + 1;
    return { id: bytes.subarray(0, end).join(), isLast: bytes[end] >= DONE };
  };
  window.Worker = class extends Worker {
    #requests = new Map();
    constructor(...args) {
      super(...args);
      this.addEventListener("message", (message) => {
        // The pulse beats by the real clock, and is needed only where the page's timers do not come.
        if (message.data === 0 && !window.clock.areTimersHeld) message.stopImmediatePropagation();
        const reply = message.data instanceof ArrayBuffer && header(message.data);
        if (!reply.isLast) return;
        this.#requests.get(reply.id)();
        this.#requests.delete(reply.id);
      });
    }
    postMessage(message, transfer) {
      hold(new Promise((answered) => this.#requests.set(header(message[0]).id, answered)));
      super.postMessage(message, transfer);
    }
    terminate() {
      this.#requests.forEach((answered) => answered());
      super.terminate();
    }
  };

  async function settled() {
    do {
      await Promise.all(open);
      await scheduler.postTask(() => {});
    } while (open.size > 0);
  }
  return { hold, settled };
}
