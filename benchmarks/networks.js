// Training on the CPU in the browser: one step against PyTorch's, and whole calibrations on real recordings.
import { execFileSync } from "node:child_process";
import path from "node:path";
import { ROOT, data, report, withApp } from "../tests/support/index.js";

const figure = async (region, label) =>
  parseFloat(await region.locator(".stat", { hasText: label }).locator(".stat-value").filter({ hasText: /\d/ }).innerText());

/** Gives a region its folder of people, and returns the seconds until `done` shows. */
async function timeOn(region, dataset, done) {
  await region.getByText("on your own recordings").click();
  const started = performance.now();
  await region.locator("input[webkitdirectory]").setInputFiles(data(`eeg/${dataset}`));
  await done.waitFor({ timeout: 600_000 });
  return (performance.now() - started) / 1000;
}

await withApp({}, async ({ page, open }) => {
  const region = (name) => page.getByRole("region", { name });
  await open("#/benchmark");
  await page.getByRole("button", { name: "Time a step" }).click();
  const stepMs = await figure(region("One training step"), "Processor");
  const torchMs = Number(execFileSync(process.env.ATTUNE_TORCH_PYTHON ?? "python3", [path.join(ROOT, "benchmarks/torch_step.py")]));
  report("A step in the browser", stepMs, "ms");
  report("A step in PyTorch, on one thread", torchMs, "ms");
  report("Faster than PyTorch by", torchMs / stepMs, "times", { atLeast: 4 });

  const whole = region("A whole calibration");
  await timeOn(whole, "mi-graz", whole.getByText("5 recorded donors"));
  report("Pre-training on five mi-graz donors", await figure(whole, "Pre-training"), "s", { atMost: 60 });
  report("Fine-tuning on 20 trials", await figure(whole, "Fine-tuning"), "s", { atMost: 2 });

  await open("#/papers");
  const [style, sources] = [region("Borrow an expert's style"), region("Adapt from several donors")];
  report("Borrowing a style on mi-graz", await timeOn(style, "mi-graz", style.getByText("Features after")), "s", { atMost: 120 });
  report("p3-msda on p300-digits", await timeOn(sources, "p300-digits", sources.getByText("Strong response")), "s", { atMost: 120 });
});
