/** A BrainBit. It streams only after the whole of its start command. Option: its `name`. */
export function brainbit(fake, { convert, pack, pacer }, send) {
  const uuid = (id) => `6e40000${id}-b534-f393-68a9-e50e24dcca9e`;
  const bits = (value, width) => Array.from({ length: width }, (_, at) => value >> (width - 1 - at));
  const stream = pacer(125, (step, seconds) => {
    const [first, second] = [seconds - 1 / 250, seconds].map((at) => convert(0, 4, at, 0.38147, 2 ** 20));
    const head = [...bits(2000 + step, 11), 0, ...first.flatMap((count) => bits(count, 21))];
    send(uuid(4), [
      ...pack(head, 1),
      ...pack(
        second.map((count, channel) => count - first[channel]),
        16,
      ),
    ]);
    if (step % 125 === 0) send(uuid(2), [2, 0, 64, 0]);
  });
  function write(bytes) {
    const command = { "2,0,0,0,0": "start", 1: "stop" }[bytes.join()];
    fake.commands.push(command);
    stream[command]?.();
  }
  return {
    name: fake.name ?? "BrainBit",
    advertised: [],
    services: { [uuid(1)]: { [uuid(2)]: {}, [uuid(3)]: { write }, [uuid(4)]: {} } },
    disconnect: stream.stop,
  };
}
