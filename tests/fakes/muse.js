/** The control characteristic of every Muse. It ignores a command that is not framed exactly. */
export function museControl(fake, { ascii }, send, obey) {
  const uuid = (id) => `273e${id}-4c4d-454d-96be-f03bac821358`;
  const service = "0000fe8d-0000-1000-8000-00805f9b34fb";
  function write(bytes) {
    if (bytes[0] !== bytes.length - 1 || bytes.at(-1) !== 0x0a) return;
    const command = String.fromCharCode(...bytes.slice(1, -1));
    fake.commands.push(command);
    const reply = JSON.stringify({ ...obey(command), rc: 0 });
    for (const part of reply.match(/.{1,19}/g)) send(uuid("0001"), [part.length, ...ascii(part.padEnd(19, "}"))]);
  }
  const describe = (name, ids, disconnect) => ({
    name,
    disconnect,
    advertised: [service],
    services: { [service]: { [uuid("0001")]: { write }, ...Object.fromEntries(ids.map((id) => [uuid(id), {}])) } },
  });
  return { uuid, describe };
}

/** A Muse 2. It streams only after a halt, a preset and `d`. With `silentExtra`, its fifth input sends nothing. */
export function muse(fake, tools, send) {
  let [stage, hasExtra] = ["unknown", false];
  const pacer = tools.pacer(256 / 12, (step, seconds) => {
    const counter = tools.pack([65500 + step], 16);
    const samples = Array.from({ length: 12 }, (_, at) =>
      tools.convert(0, hasExtra ? 5 : 4, seconds - (11 - at) / 256, 0.48828125, 2048),
    );
    for (const channel of hasExtra && !fake.silentExtra ? [4, 3, 2, 0, 1] : [3, 2, 0, 1]) {
      send(uuid(`000${3 + channel}`), [
        ...counter,
        ...tools.pack(
          samples.map((sample) => sample[channel] + 2048),
          12,
        ),
      ]);
    }
    if (step % 20 === 0)
      send(uuid("000b"), tools.pack([step / 20, (fake.battery ?? 77) * 512, 0, 0, 0, 0, 0, 0, 0, 0], 16));
  });
  const { uuid, describe } = tools.museControl(fake, tools, send, (command) => {
    if (command === "h") {
      stage = "halted";
      pacer.stop();
    }
    if (/^p(20|21|50|51)$/.test(command) && stage === "halted") [stage, hasExtra] = ["set", command.endsWith("0")];
    if (command === "d" && stage === "set") pacer.start();
    return { v1: { ap: "headset", fw: "1.2.13" }, s: { hn: "Muse-1324", bp: 82 } }[command];
  });
  return describe("Muse-1324", ["0003", "0004", "0005", "0006", "0007", "0009", "000a", "000b"], () => {
    stage = "unknown";
    pacer.stop();
  });
}

/** A Muse S Athena that plays `capture`, the text of a real one, after the whole start sequence. */
export function athena(fake, tools, send) {
  const lines = fake.capture
    .trim()
    .split("\n")
    .map((line) => line.split("\t"));
  let next = 0;
  const pacer = tools.pacer(100, (step) => {
    if (step === 0) next = 0;
    for (; next < lines.length && Date.parse(lines[next][0]) - Date.parse(lines[0][0]) <= 10 * step; next++) {
      send(
        lines[next][1],
        lines[next][2].match(/../g).map((pair) => parseInt(pair, 16)),
      );
    }
  });
  const { describe } = tools.museControl(fake, tools, send, (command) => {
    if (command === "h") pacer.stop();
    if (/v6 s h p\d+ s dc001 dc001$/.test(fake.commands.join(" "))) pacer.start();
    return { v6: { fw: "3.1.15" } }[command];
  });
  return describe("MuseS-0B12", ["0013", "0014"], pacer.stop);
}
