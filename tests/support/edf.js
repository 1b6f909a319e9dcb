import { execFile } from "node:child_process";
import { promisify } from "node:util";

/** `{ channels, rate_hz, samples_uv, notes }` of an EDF+ file, as an outside reader sees it. */
export async function readEdf(file) {
  const python = process.env.ATTUNE_PYTHON ?? "python3";
  const { stdout } = await promisify(execFile)(python, [`${import.meta.dirname}/edf_to_json.py`, file], { maxBuffer: 1 << 28 });
  return JSON.parse(stdout);
}
