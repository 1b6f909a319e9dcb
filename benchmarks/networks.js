// Training on the CPU in the browser: a step of the shipped network against PyTorch's and JAX's, and whole calibrations on real recordings.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { ROOT, data, report, withApp } from "../tests/support/index.js";

const PEERS = [
  ["PyTorch", process.env.ATTUNE_TORCH_PYTHON, "torch_step.py"],
  ["JAX", process.env.ATTUNE_JAX_PYTHON, "jax_step.py"],
];

const figure = async (region, label) =>
  parseFloat(
    await region.locator(".stat", { hasText: label }).locator(".stat-value").filter({ hasText: /\d/ }).innerText(),
  );

/** Gives a region its folder of people, and returns the seconds until `done` shows. */
async function timeOn(region, dataset, done) {
  await region.getByText("on your own recordings").click();
  await region.locator("input[webkitdirectory]").setInputFiles(data(`eeg/${dataset}`));
  await region.getByRole("button", { name: /on these people$/ }).click();
  const started = performance.now();
  await done.waitFor({ timeout: 600_000 });
  return (performance.now() - started) / 1000;
}

await withApp({}, async ({ page, open }) => {
  const region = (name) => page.getByRole("region", { name });
  await open("#/benchmark");
  await page.getByRole("button", { name: "Time a step" }).click();
  const stepMs = await figure(region("One training step"), "Processor");
  report("A step in the browser", stepMs, "ms");
  for (const [peer, python, script] of PEERS) {
    const theirs = Number(execFileSync(python ?? "python3", [path.join(ROOT, "benchmarks", script)]));
    report(`A step in ${peer}, on one core`, theirs, "ms");
    report(`Faster than ${peer} by`, theirs / stepMs, "times", { atLeast: 1.5 });
  }

  const whole = region("A whole calibration");
  await timeOn(whole, "mi-graz", whole.getByText("5 recorded donors"));
  report("Pre-training on five mi-graz donors", await figure(whole, "Pre-training"), "s", { atMost: 60 });
  report("Fine-tuning on 20 trials", await figure(whole, "Fine-tuning"), "s", { atMost: 2 });

  await open("#/papers");
  const [style, sources] = [region("Borrow an expert's style"), region("Adapt from several donors")];
  report("Borrowing a style on mi-graz", await timeOn(style, "mi-graz", style.getByText("Features after")), "s", {
    atMost: 120,
  });
  report("p3-msda on p300-digits", await timeOn(sources, "p300-digits", sources.getByText("Strong response")), "s", {
    atMost: 120,
  });
});
