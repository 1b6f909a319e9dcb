// Runs the command line under a cap of 1 GB, on folders of people that are linked from a data set.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { data } from "../../tests/support/index.js";

export const scratch = mkdtempSync(path.join(tmpdir(), "attune-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/** `{ seconds, megabytes, status, errors }` of `attune` with these words, in the scratch folder. Linux only. */
export async function timed(words, before = "") {
  const [started, line] = [performance.now(), `ulimit -Sv 1000000; exec ${before} "$ATTUNE_CLI" ${words}`];
  const child = spawn("bash", ["-c", line], { cwd: scratch, stdio: ["ignore", "ignore", "pipe"] });
  let [errors, megabytes] = ["", 0];
  child.stderr.on("data", (text) => (errors = (errors + text).slice(-2000)));
  const watch = setInterval(() => {
    const peak = readFileSync(`/proc/${child.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/);
    megabytes = peak ? peak[1] / 1000 : megabytes;
  }, 10);
  child.on("exit", () => clearInterval(watch));
  const [status] = await once(child, "close");
  return { seconds: (performance.now() - started) / 1000, megabytes, status, errors };
}

/** The same, for a command that must succeed. */
export async function succeeding(words, before) {
  const run = await timed(words, before);
  if (run.status !== 0) throw new Error(`attune ${words}: ${run.errors}`);
  return run;
}

/** Makes a folder of `count` people, each with one recording of the data set, which are used in turn. */
export function people(dataset, count) {
  const names = readdirSync(data(`eeg/${dataset}`), { recursive: true }).filter((name) => name.endsWith(".edf"));
  const folder = `${dataset}-${count}`;
  for (let person = 0; person < count; person++) {
    mkdirSync(path.join(scratch, folder, `p${person}`), { recursive: true });
    const original = data(`eeg/${dataset}/${names.sort()[person % names.length]}`);
    symlinkSync(original, path.join(scratch, folder, `p${person}`, "v1.edf"));
  }
  return folder;
}
