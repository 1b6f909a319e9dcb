/** A Ganglion with `firmware` "2.0.1" or "3.0.2". Electrode n has an impedance of 5n kΩ. */
export function ganglion(fake, { ascii, convert, pack, pacer }, send) {
  const uuid = (id) => `2d30c08${id}-f39f-4ce6-923f-3484ea480596`;
  const standard = (id) => `0000${id}-0000-1000-8000-00805f9b34fb`;
  const notify = (id, bytes) => send(uuid(2), [id, ...bytes]);
  const signInLowestBit = (value) => (value & ~1) | (value < 0 ? 1 : 0);
  const isThree = fake.firmware.startsWith("3");
  let [pair, previous] = [[], []];

  function differences(step, counts) {
    const inCycle = step % 201;
    if (inCycle === 0) notify(0, [...pack(counts, 24), ...ascii("ABCDEFG")]);
    else pair.push(...counts.map((count, channel) => signInLowestBit(previous[channel] - count)));
    if (pair.length === 8) notify(100 + inCycle / 2, pack(pair.splice(0), 19));
    previous = counts;
  }

  function values(step, counts) {
    if (step % 201 === 200) return;
    pair.push(...counts.map((count) => signInLowestBit(count >> 5)));
    // The first packet has a wrong ID, and the first cycle ends one ID early.
    const packet = (step - 1 - Math.floor(step / 201)) / 2;
    const id = packet < 100 ? 99 + packet : 100 + (packet % 100);
    if (pair.length === 8) notify(id, pack(pair.splice(0), 19));
  }

  const stream = pacer(200, (step, seconds) => {
    if (step === 0) pair = [];
    (isThree ? values : differences)(step, convert(0, 4, seconds, 0.00186995));
  });
  const impedance = pacer(10, (step) => notify(201 + (step % 5), ascii(`${10 * ((step % 5) + 1)}Z`)));
  const actions = {
    b: () => impedance.isRunning() || stream.start(),
    s: stream.stop,
    z: () => [stream.stop(), impedance.start()],
    Z: impedance.stop,
    v() {
      const parts = `OpenBCI Ganglion v${fake.firmware}\nLIS2DH ID: 0x33\n$$$`.match(/[^]{1,19}/g);
      parts.forEach((part, index) => notify(index === parts.length - 1 ? 207 : 206, ascii(part)));
    },
  };
  function write([first]) {
    fake.commands.push(String.fromCharCode(first));
    actions[String.fromCharCode(first)]?.();
  }
  return {
    name: isThree ? "Ganglion 1.3 (4f2a)" : "Ganglion-4f2a",
    advertised: [],
    services: {
      [standard("fe84")]: { [uuid(2)]: {}, [uuid(3)]: { write }, [uuid(4)]: {} },
      [standard("180a")]: { [standard("2a28")]: { read: () => ascii(fake.firmware) } },
    },
    disconnect: () => [stream.stop(), impedance.stop()],
  };
}
