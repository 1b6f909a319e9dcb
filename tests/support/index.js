// What browser tests and benchmarks share.
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { withApp } from "./browser.js";
import { ROOT } from "./site.js";

export * from "./browser.js";
export * from "./site.js";
export { PATIENCE_MS, until } from "./waiting.js";

/** A path in the folder of real recordings. */
export function data(relative) {
  return path.resolve(ROOT, process.env.ATTUNE_DATA ?? "../shared", relative);
}

/**
 * A test in a browser of its own; see `withApp` for options and for what `body` gets, to which this adds `scratch`, an
 * empty folder. With `needs`, a path for `data`, the test is skipped where that is missing, and in CI it fails.
 */
export function browserTest(name, ...optionsAndBody) {
  const body = optionsAndBody.pop();
  const { needs, timeout = 600_000, ...options } = optionsAndBody[0] ?? {};
  test(name, { timeout }, async (t) => {
    if (needs && !existsSync(data(needs))) {
      const reason = `${data(needs)} is missing; set ATTUNE_DATA to the data folder`;
      if (process.env.CI) throw new Error(reason);
      return t.skip(reason);
    }
    const scratch = await mkdtemp(path.join(tmpdir(), "attune-"));
    t.after(() => rm(scratch, { recursive: true, force: true }));
    await withApp(options, (app) => body({ ...app, scratch, t }));
  });
}

/** Runs the command line, and returns what it printed. */
export async function attune(...args) {
  const built = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "release/attune");
  return (await promisify(execFile)(process.env.ATTUNE_CLI ?? built, args, { maxBuffer: 1 << 28 })).stdout;
}

export function median(values) {
  const sorted = [...values].sort((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** Prints a benchmark's figure. One that misses its target fails the run, once the others are out. */
export function report(label, value, unit, { atMost = Infinity, atLeast = -Infinity } = {}) {
  const met = value <= atMost && value >= atLeast;
  const bound = atMost < Infinity ? `at most ${atMost}` : atLeast > -Infinity && `at least ${atLeast}`;
  const target = bound ? ` (target: ${bound}${met ? "" : ", MISSED"})` : "";
  console.log(`${label}: ${Number(value.toPrecision(3))} ${unit}${target}`);
  if (!met) process.exitCode = 1;
}
