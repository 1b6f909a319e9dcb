/**
 * `navigator.bluetooth` with one device, as strict as Chrome about filters, permissions and overlapping operations.
 * Options: `adapterOff`, `dismiss`, and parts of UUIDs that are `missing` or that `refuse` notifications.
 * The next `failedConnects` and `failedSubscriptions` fail; a connection waits for `connecting`, a promise; a device that is
 * `forgotten` must be chosen again. `offered` lists who was in the last chooser, of it and a `neighbour` of its model.
 */
export function bluetooth(fake, makeDevice) {
  const fail = (name, message) => Promise.reject(new DOMException(message, name));
  const listed = (parts, uuid) => parts?.some((part) => uuid.includes(part));
  const subscribed = new Map();
  let allowed = [];
  let isBusy = false;

  const device = makeDevice((uuid, bytes) => {
    const characteristic = subscribed.get(uuid);
    if (!characteristic || fake.mute) return;
    // A view into the middle of a larger buffer, which the specification allows.
    characteristic.value = new DataView(Uint8Array.from([0xee, ...bytes, 0xee]).buffer, 1, bytes.length);
    characteristic.dispatchEvent(new Event("characteristicvaluechanged"));
  });

  async function operation(work) {
    if (isBusy) return fail("NetworkError", "GATT operation already in progress.");
    isBusy = true;
    await new Promise((later) => setTimeout(later, 2));
    isBusy = false;
    return gatt.connected ? work() : fail("NetworkError", "GATT Server is disconnected.");
  }

  function characteristicOf(uuid, { write, read }) {
    const characteristic = Object.assign(new EventTarget(), {
      properties: { writeWithoutResponse: Boolean(write) },
      writeValueWithoutResponse: (bytes) => operation(() => write([...bytes])),
      readValue: () => operation(() => new DataView(Uint8Array.from(read()).buffer)),
      startNotifications: () =>
        operation(() => {
          if (listed(fake.refuse, uuid) || fake.failedSubscriptions-- > 0)
            return fail("NotSupportedError", "GATT operation failed for unknown reason.");
          subscribed.set(uuid, characteristic);
          return characteristic;
        }),
    });
    return characteristic;
  }

  const find = (table, uuid, wrap) =>
    operation(() =>
      table[uuid] && !listed(fake.missing, uuid) ? wrap(table[uuid]) : fail("NotFoundError", `No ${uuid}.`),
    );
  const gatt = {
    connected: false,
    async connect() {
      await fake.connecting;
      if (fake.forgotten) return fail("NetworkError", "Bluetooth Device is no longer in range.");
      if (fake.away || fake.failedConnects-- > 0) return fail("NetworkError", "Connection attempt failed.");
      gatt.connected = true;
      return gatt;
    },
    disconnect() {
      if (!gatt.connected) return;
      gatt.connected = false;
      subscribed.clear();
      device.disconnect();
      handle.dispatchEvent(new Event("gattserverdisconnected"));
    },
    getPrimaryService(service) {
      if (!allowed.includes(service)) return fail("SecurityError", "Origin is not allowed to access the service.");
      return find(device.services, service, (characteristics) => ({
        getCharacteristic: (uuid) => find(characteristics, uuid, (found) => characteristicOf(uuid, found)),
      }));
    },
  };
  const handle = Object.assign(new EventTarget(), { name: device.name, gatt });
  fake.breakLink = gatt.disconnect;
  fake.isOpen = () => gatt.connected;

  const matches = ({ services = [], namePrefix = "", name = device.name }) =>
    name === device.name &&
    device.name.startsWith(namePrefix) &&
    services.every((service) => device.advertised.includes(service));
  const value = {
    getAvailability: async () => !fake.adapterOff,
    async requestDevice({ filters, optionalServices = [] }) {
      if (!navigator.userActivation.isActive) return fail("SecurityError", "Must be handling a user gesture.");
      fake.offered = [device.name, fake.neighbour].filter((other) =>
        filters.some(({ name = other }) => name === other),
      );
      if (fake.adapterOff) return fail("NotFoundError", "Bluetooth adapter not available.");
      if (fake.dismiss || !filters.some(matches))
        return fail("NotFoundError", "User cancelled the requestDevice() chooser.");
      allowed = [...filters.flatMap((filter) => filter.services ?? []), ...optionalServices];
      fake.forgotten = false;
      return handle;
    },
  };
  Object.defineProperty(navigator, "bluetooth", { value });
}
