import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { attune } from "./index.js";
import { imageryEdf } from "./recordings.js";

/** The bytes of a donor pack of 40 made-up trials of imagery. */
export async function imageryPack(scratch) {
  const [folder, pack] = ["volunteer", "volunteer.pack"].map((name) => path.join(scratch, name));
  await mkdir(folder);
  await writeFile(path.join(folder, "run.edf"), imageryEdf({ seed: 2 }));
  await attune("pack", "--task", "mi", "--out", pack, folder);
  return readFile(pack);
}
