/**
 * `navigator.serial` with one port. A USB dongle comes back as a new port after it was unplugged.
 * Options: `dismiss`, `inUse`, and `usbIds` for a dongle with another chip. `plugInOther()` adds a neighbour's dongle,
 * whose `otherOpened` tells whether it was touched.
 */
export function serial(fake, makeDevice) {
  const fail = (name, message) => Promise.reject(new DOMException(message, name));
  let stream = null;
  let isUnderstood = false;
  const device = makeDevice((bytes) => {
    if (!stream || !isUnderstood || fake.mute || bytes.length === 0) return;
    // Reads respect no frame boundary.
    const cut = Math.floor(Math.random() * bytes.length);
    for (const part of [bytes.slice(0, cut), bytes.slice(cut)]) if (part.length) stream.enqueue(Uint8Array.from(part));
  });
  const usbIds = fake.usbIds ?? device.usbIds;

  function newPort() {
    let isOpen = false;
    const own = {
      readable: null,
      writable: null,
      isOpen: () => isOpen,
      getInfo: () => (usbIds ? { usbVendorId: usbIds[0], usbProductId: usbIds[1] } : {}),
      async open({ baudRate }) {
        if (isOpen) return fail("InvalidStateError", "The port is already open.");
        if (fake.inUse || fake.away || own !== port) return fail("NetworkError", "Failed to open serial port.");
        [isOpen, isUnderstood] = [true, baudRate === 115200];
        own.readable = newReadable();
        own.writable = new WritableStream({
          write: (bytes) => void (isUnderstood && stream && device.write([...bytes])),
        });
      },
      async close() {
        if (own.readable?.locked || own.writable?.locked) throw new TypeError("Cannot cancel a locked stream");
        [isOpen, own.readable, own.writable] = [false, null, null];
      },
    };
    return own;
  }
  const newReadable = () =>
    new ReadableStream({ start: (opened) => void (stream = opened), cancel: () => void (stream = null) });
  let port = newPort();

  fake.isOpen = () => port.isOpen();
  fake.overrun = () => {
    stream.error(new DOMException("The buffer overran.", "BufferOverrunError"));
    port.readable = newReadable();
  };
  fake.breakLink = () => {
    stream?.error(new DOMException("The device has been lost.", "NetworkError"));
    [stream, port.readable] = [null, null];
    if (usbIds) port = newPort();
  };

  const others = [];
  fake.plugInOther = () =>
    others.push({
      getInfo: port.getInfo,
      open: () => ((fake.otherOpened = true), fail("NetworkError", "Failed to open serial port.")),
    });

  const matches = (filter) => filter.usbVendorId === usbIds?.[0] && filter.usbProductId === usbIds?.[1];
  const value = {
    getPorts: async () => [...others, ...(fake.away ? [] : [port])],
    async requestPort({ filters = [] } = {}) {
      if (!navigator.userActivation.isActive) return fail("SecurityError", "Must be handling a user gesture.");
      if (fake.dismiss || (filters.length && !filters.some(matches)))
        return fail("NotFoundError", "No port selected by the user.");
      return port;
    },
  };
  Object.defineProperty(navigator, "serial", { value });
}
