// Many donors and many people on the command line, and pre-training on one core against two.
import { report } from "../tests/support/index.js";
import { people, succeeding } from "./lib/command-line.js";

process.env.ATTUNE_NETWORK_CACHE = "";
const calibrate = (task, donors, more = "", before = "") =>
  succeeding(`calibrate --task ${task} --out me.attune --donor ${donors} ${more}`, before);

const seconds = {};
for (const [task, dataset] of [
  ["mi", "mi-graz"],
  ["p300", "p300-akimpech"],
]) {
  seconds[task] = (await calibrate(task, people(dataset, 50))).seconds;
  report(`50 donors of ${dataset}`, seconds[task], "s");
  const many = await calibrate(task, people(dataset, 500));
  report(`500 of them, in ${many.seconds.toFixed(1)} s`, many.megabytes, "MB", { atMost: 1000 });
}
report("50 P300 donors against as many of imagery", seconds.p300 / seconds.mi, "times", { atMost: 2 });

for (const count of [20, 200]) {
  const words = `evaluate --task mi --classes left,right --trials 0 --threads 2 ${people("mi-physionet-many", count)}`;
  const run = await succeeding(words, "prlimit --as=unlimited");
  report(`evaluate on ${count} people, in ${run.megabytes.toFixed(0)} MB`, run.seconds, "s");
}

const pretrain = async (before) =>
  (await calibrate("mi", donors, "--classes left,right --method power-net", before)).seconds;
const donors = people("mi-physionet-many", 53);
const [one, two] = [await pretrain("taskset -c 0"), await pretrain()];
report(`power-net on 53 donors: ${two.toFixed(2)} s against ${one.toFixed(2)} s on one core`, one / two, "times");
