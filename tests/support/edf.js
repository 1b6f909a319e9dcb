import { execFile } from "node:child_process";
import { promisify } from "node:util";

const PYTHON = process.env.ATTUNE_PYTHON ?? "python3";

async function runPython(script, files) {
  const { stdout } = await promisify(execFile)(PYTHON, [`${import.meta.dirname}/${script}`, ...files], {
    maxBuffer: 1 << 28,
  });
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

/** `{ path, rate_hz, samples_uv, markers }` of each BCI2000 or Neuroscan file, as an outside reader sees it. */
export const readIndependently = (files) => runPython("others_to_json.py", files);

/** Has MNE write FIF files into `folder` and a BIDS data set into its `study`. Each recording's `{ path, channels, samples_uv, markers }`, as MNE reads it. */
export function writeWithMne(folder) {
  return runPython("mne_writes.py", [folder]);
}

/** Packs `folder` into an archive beside it, and returns that one's path. */
export async function zip(folder) {
  await promisify(execFile)(PYTHON, ["-m", "zipfile", "--create", `${folder}.zip`, folder]);
  return `${folder}.zip`;
}

/** `{ errors, sessions }`: those of the BIDS validator, and each as `mne-bids` reads it. */
export const readStudy = (zip) => runPython("study_to_json.py", [zip]);
