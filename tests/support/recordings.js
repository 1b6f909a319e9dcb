// Small made-up EDF+ files, for tests that need a particular flaw or name.

const TRIAL_S = 2;
const RANGE_UV = 200;

function field(value, width) {
  return String(value).padEnd(width).slice(0, width);
}

/**
 * Imagery that is easy to decode: each trial's 10 Hz rhythm is weak on the channel whose index is its label's.
 * One data record holds one trial. `flat` lists channels that stay at zero.
 */
export function imageryEdf({
  channels = ["C4", "C3", "Cz"],
  labels = ["left", "right"],
  trials = 40,
  samplesPerTrial = 256,
  flat = [],
  seed = 1,
} = {}) {
  const noteSamples = 128;
  const signals = [
    ...channels.map((name) => [name, "", "uV", -RANGE_UV, RANGE_UV, -32768, 32767, "", samplesPerTrial, ""]),
    ["EDF Annotations", "", "", -1, 1, -32768, 32767, "", noteSamples, ""],
  ];
  const recordS = samplesPerTrial / 128;
  const header = [
    [0, 8],
    ["X X X X", 80],
    ["Startdate X X X X", 80],
    ["01.01.85", 8],
    ["00.00.00", 8],
    [256 * (signals.length + 1), 8],
    ["EDF+C", 44],
    [trials, 8],
    [recordS, 8],
    [signals.length, 4],
    ...[16, 80, 8, 8, 8, 8, 8, 80, 8, 32].flatMap((width, column) => signals.map((signal) => [signal[column], width])),
  ];
  let state = seed * 7919;
  const noise = () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5;
  const parts = [Buffer.from(header.map(([value, width]) => field(value, width)).join(""), "latin1")];
  for (let trial = 0; trial < trials; trial++) {
    const label = trial % labels.length;
    for (const [index, name] of channels.entries()) {
      const [rhythmUv, phase] = [index === label ? 4 : 16, 6 * noise()];
      const sample = (_, at) => rhythmUv * Math.sin(phase + (2 * Math.PI * 10 * at) / 128) + 20 * noise();
      const samples = Array.from({ length: samplesPerTrial }, flat.includes(name) ? () => 0 : sample);
      parts.push(Buffer.from(Int16Array.from(samples, (uv) => (uv / RANGE_UV) * 32767).buffer));
    }
    const notes = Buffer.alloc(2 * noteSamples);
    const onset = `+${trial * recordS}`;
    notes.write(`${onset}\x14\x14\0${onset}\x15${TRIAL_S}\x14${labels[label]}\x14\0`);
    parts.push(notes);
  }
  return Buffer.concat(parts);
}

/** What Playwright's `setInputFiles` takes. */
export function upload(name, buffer) {
  return { name, mimeType: "application/octet-stream", buffer };
}
