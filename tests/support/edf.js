import { execFile } from "node:child_process";
import { promisify } from "node:util";

async function runPython(script, files) {
  const python = process.env.ATTUNE_PYTHON ?? "python3";
  const { stdout } = await promisify(execFile)(python, [`${import.meta.dirname}/${script}`, ...files], { maxBuffer: 1 << 28 });
  return JSON.parse(stdout);
}

/** `{ channels, rate_hz, samples_uv, notes }` of an EDF+ file, as an outside reader sees it. */
export function readEdf(file) {
  return runPython("edf_to_json.py", [file]);
}

/** The same for each of `files`, with the `kinds` of its channels, as MNE sees it. It goes by their endings, and takes seconds to start. */
export function readWithMne(files) {
  return runPython("mne_to_json.py", files);
}
