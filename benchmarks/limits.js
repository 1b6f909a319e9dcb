// Input past each limit is refused within a second under a cap of 1 GB, and time grows linearly below it.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { report } from "../tests/support/index.js";
import { imageryEdf } from "../tests/support/recordings.js";
import { scratch, succeeding, timed } from "./lib/command-line.js";

const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));
function save(name, content) {
  mkdirSync(path.dirname(path.join(scratch, name)), { recursive: true });
  writeFileSync(path.join(scratch, name), content);
  return name;
}
const events = (name, count, label) =>
  save(
    name,
    `onset\tduration\ttrial_type\n${times(count, (at) => `${(70 * at) / count}\t2\t${label(at)}\n`).join("")}`,
  );
const side = (at) => ["left", "right"][at % 2];
const [small, run] = [imageryEdf({ trials: 4 }), save("run.edf", imageryEdf())];
const folder = (name, count, file, content) => (times(count, (at) => save(`${name}/${file(at)}`, content)), name);
const calibrate = (task, more) => `calibrate --task ${task} --out me.attune ${more}`;

const flashes = times(24, (at) => `${1 + at}\t0\tflash${" A".repeat(100)}\n`).join("");
await succeeding(calibrate("p300", `--classes target=left,nontarget=right ${run}`));
const CASES = {
  "Keys in a flash": `use me.attune ${run} --events ${save("keys.tsv", `onset\tduration\ttrial_type\n${flashes}`)}`,
  "120,000 trials": calibrate("mi", `${run} --events ${events("trials.tsv", 120_000, side)}`),
  "1,100,000 markers": `inspect ${run} --events ${events("markers.tsv", 1_100_000, side)}`,
  "10,000 different labels": calibrate("mi", `${run} --events ${events("labels.tsv", 10_000, (at) => `l${at}`)}`),
  "Labels of 100,000 characters": `inspect ${run} --events ${events("long.tsv", 100, () => "x".repeat(100_000))}`,
  "P300 trials of 30 s": calibrate("p300", `--classes target=left,nontarget=right --seconds 30 ${run}`),
  "1,001 donors": calibrate("mi", `--donor ${folder("donors", 1001, (at) => `p${at}/a.edf`, small)}`),
  "50,001 files": `evaluate --task mi ${folder("files", 50_001, (at) => `p${at % 100}/${at}.edf`, "")}`,
};
for (const [name, words] of Object.entries(CASES)) {
  const { seconds, status, errors } = await timed(words);
  if (status !== 1 || !/limit|at most|more keys than|is outside/.test(errors))
    throw new Error(`${name}: ${status}, ${errors}`);
  report(`${name}: refused after`, seconds, "s", { atMost: 1 });
}

folder("looped", 2, (at) => `p${at}/a.edf`, imageryEdf());
times(30, (at) => symlinkSync(path.join(scratch, "looped"), path.join(scratch, "looped", `link${at}`)));
report("30 links from a folder to itself", (await timed("evaluate --task mi --method mdm looped")).seconds, "s", {
  atMost: 1,
});

const read = async (count) => {
  const donors = folder(`read-${count}`, count, (at) => `p${at % 100}/${at}.edf`, small);
  return (await succeeding(calibrate("mi", `--method mdm --donor ${donors}`))).seconds;
};
const [fewer, more] = [await read(1000), await read(4000)];
report(`4,000 files in ${more.toFixed(2)} s, against 1,000`, more / fewer, "times", { atMost: 6 });
