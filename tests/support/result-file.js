// Reads and writes result files with none of the page's own code.
import { crc32 } from "node:zlib";
import { postcard } from "./stored.js";

export function readResultFile(bytes) {
  const { text, f64, byte, whole, option } = postcard(bytes);
  return {
    student: text(),
    name: text(),
    madeMs: f64(),
    lesson: byte(),
    prediction: text(),
    simulated: byte(),
    alpha: option(() => ({ open: f64(), closed: f64(), peakHz: f64(), effect: f64(), isClear: byte() })),
    calibration: option(() => ({
      task: byte(),
      verdict: text(),
      isProven: byte(),
      cues: whole(),
      right: whole(),
      unaided: option(whole),
      durationS: f64(),
      effect: option(f64),
    })),
  };
}

/** Counts and the lengths of texts must be under 128. */
export function resultFile({ student, name, madeMs, lesson, prediction, simulated, alpha, calibration }) {
  const text = (words) => [Buffer.byteLength(words), ...Buffer.from(words)];
  const f64 = (value) => [...new Uint8Array(Float64Array.of(value).buffer)];
  const option = (value, write) => (value === null ? [0] : [1, write(value)]);
  const payload = Buffer.from(
    [
      [text(student), text(name), f64(madeMs), lesson, text(prediction), simulated],
      option(alpha, (it) => [[it.open, it.closed, it.peakHz, it.effect].map(f64), it.isClear]),
      option(calibration, (it) => [
        [it.task, text(it.verdict), it.isProven, it.cues, it.right, option(it.unaided, Number)],
        [f64(it.durationS), option(it.effect, f64)],
      ]),
    ].flat(Infinity),
  );
  const header = Buffer.alloc(24);
  header.write("ATTUNEHAND\x01");
  header.writeUInt32LE(payload.length, 12);
  header.writeUInt32LE(crc32(payload, crc32(header.subarray(0, 20))), 20);
  return Buffer.concat([header, payload]);
}
