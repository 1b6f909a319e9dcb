// The default method in the browser against pyRiemann's pooled tangent-space pipelines, natively, on the same files.
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { filesPage } from "../tests/support/files-page.js";
import { ROOT, data, report, withApp } from "../tests/support/index.js";
import { upload } from "../tests/support/recordings.js";

const K = 5;

function recordings(dataset, pattern) {
  const names = readdirSync(data(`eeg/${dataset}`), { recursive: true }).filter((name) => pattern.test(name));
  return names.sort().map((name) => data(`eeg/${dataset}/${name}`));
}

const [grazUser, ...grazDonors] = recordings("mi-graz", /3\.edf$/);
const capRuns = recordings("mi-physionet", /R(04|08|12)\.edf$/);
const CASES = [
  ["3 channels, 5 donors", grazUser, grazDonors],
  ["3 channels, 50 donors", grazUser, Array(10).fill(grazDonors).flat()],
  ["64 channels, 12 donors' runs", capRuns[0], capRuns.slice(3)],
];

for (const [name, user, donors] of CASES) {
  const ours = await withApp({ reducedMotion: "reduce" }, async ({ page, open }) => {
    const files = filesPage(await open("#/files"));
    await files.addUser(user);
    const uploads = donors.map((donor, index) => upload(`donor-${index}.edf`, readFileSync(donor)));
    await files.addDonorFiles(uploads, "A person for each file");
    if (user === capRuns[0]) {
      await page.getByLabel("Class of T1").selectOption("Left hand");
      await page.getByLabel("Class of T2").selectOption("Right hand");
    }
    await files.setTrials(K);
    await files.calibrate();
    const [cutting, prior, refit, decode] = (await files.result.getAttribute("data-timing")).split(" ").map(Number);
    return { fit: cutting + prior + refit, refit, decode };
  });
  const script = path.join(ROOT, "benchmarks/pyriemann_speed.py");
  for (const [form, target] of [
    ["matching", { atLeast: 10 }],
    ["single", {}],
  ]) {
    const theirs = JSON.parse(execFileSync(process.env.ATTUNE_PYTHON, [script, form, K, user, ...donors]));
    for (const part of ["fit", "refit", "decode"]) {
      const times = `${ours[part].toPrecision(3)} ms against ${theirs[part].toPrecision(3)} ms`;
      report(`${name}, ${form}, ${part}: ${times}, faster by`, theirs[part] / ours[part], "times", target);
    }
  }
}
