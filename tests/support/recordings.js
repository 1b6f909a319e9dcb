// Small made-up EDF+ files, for tests that need a particular flaw or name.

const RANGE_UV = 200;

function field(value, width) {
  return String(value).padEnd(width).slice(0, width);
}

function noiseFrom(seed) {
  let state = seed * 7919;
  return () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5;
}

function sampleUv(imagined, time_s, phase, noise) {
  return (imagined ? 4 : 16) * Math.sin(phase + 2 * Math.PI * 10 * time_s) + 20 * noise();
}

/**
 * Imagery that is easy to decode: each trial's 10 Hz rhythm is weak on the channel whose index is its label's.
 * One data record holds one trial. `flat` lists channels that stay at zero, and `tense` those with muscle noise in
 * the trials of the first label.
 */
export function imageryEdf({
  channels = ["C4", "C3", "Cz"],
  labels = ["left", "right"],
  trials = 40,
  samplesPerTrial = 256,
  trialS = 2,
  rate_hz = 128,
  flat = [],
  tense = [],
  seed = 1,
} = {}) {
  const noteSamples = 128;
  const signals = [
    ...channels.map((name) => [name, "", "uV", -RANGE_UV, RANGE_UV, -32768, 32767, "", samplesPerTrial, ""]),
    ["EDF Annotations", "", "", -1, 1, -32768, 32767, "", noteSamples, ""],
  ];
  const recordS = samplesPerTrial / rate_hz;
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
  const noise = noiseFrom(seed);
  const parts = [Buffer.from(header.map(([value, width]) => field(value, width)).join(""), "latin1")];
  for (let trial = 0; trial < trials; trial++) {
    const label = trial % labels.length;
    for (const [index, name] of channels.entries()) {
      const phase = 6 * noise();
      const muscleUv = () => (label === 0 && tense.includes(name) ? 100 * noise() : 0);
      const sample = (_, at) => sampleUv(index === label, at / rate_hz, phase, noise) + muscleUv();
      const samples = Array.from({ length: samplesPerTrial }, flat.includes(name) ? () => 0 : sample);
      parts.push(Buffer.from(Int16Array.from(samples, (uv) => (uv / RANGE_UV) * 32767).buffer));
    }
    const notes = Buffer.alloc(2 * noteSamples);
    const onset = `+${trial * recordS}`;
    notes.write(`${onset}\x14\x14\0${onset}\x15${trialS}\x14${labels[label]}\x14\0`);
    parts.push(notes);
  }
  return Buffer.concat(parts);
}

/** The same kind of signal at 128 Hz, as a table that states neither rate nor unit, and whose Cz is never a number. */
export function imageryCsv() {
  const noise = noiseFrom(1);
  const rows = ["C4,C3,Cz,marker"];
  for (let at = 0; at < 40 * 512; at++) {
    const label = Math.floor(at / 512) % 2;
    const values = [0, 1].map((index) => sampleUv(index === label, at / 128, index, noise).toFixed(2));
    rows.push(`${values},NaN,${at % 512 === 0 ? ["left", "right"][label] : ""}`);
  }
  return Buffer.from(rows.join("\n"));
}

/** What Playwright's `setInputFiles` takes. */
export function upload(name, buffer) {
  return { name, mimeType: "application/octet-stream", buffer };
}
