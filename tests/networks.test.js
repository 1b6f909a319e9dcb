import assert from "node:assert/strict";
import { openResearch } from "./support/guided-page.js";
import { SHADER_PATIENCE_MS, WEBGPU, browserTest, review } from "./support/index.js";

const calibration = (page) => page.getByRole("region", { name: "A whole calibration" });
const fetchedWorkers = (site) => [
  ...new Set(site.requests.flatMap((request) => request.match(/[cg]pu(?=\/attune_worker)/) ?? [])),
];

async function trainToTheEnd(page) {
  page.setDefaultTimeout(SHADER_PATIENCE_MS);
  const start = calibration(page).getByRole("button", { name: "Only check that it works" });
  await start.click();
  // It is disabled while the training runs.
  await start.click({ trial: true });
  await calibration(page).getByText("12 trials").waitFor();
  return calibration(page).locator(".backend-choice").getByRole("status").innerText();
}

/** Runs `source` in the worker of a device, "cpu" or "gpu", before its own code. */
function beforeWorker(context, device, source) {
  return context.route(`**/${device}/attune_worker.js`, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `${source}\n${await response.text()}` });
  });
}

// A fast processor is done before there is any time left to tell, or to cancel in.
const SLOW_PROCESSOR = `{
  const post = postMessage;
  globalThis.postMessage = (...message) => {
    post(...message);
    for (const until = Date.now() + 400; Date.now() < until; );
  };
}`;

browserTest("WebGPU and the CPU train alike from the same weights", { args: WEBGPU }, async ({ page, open }) => {
  await open("#/benchmark");
  await page.getByRole("button", { name: "Time a step" }).click();
  const verdict = await page.locator(".notice").innerText();
  assert.match(verdict, /WebGPU computes the same as the processor/);
  const [gradientError, lossError] = verdict.match(/\d\.\de-?\d+/g).map(Number);
  // Exactly zero would mean that both ran on the CPU.
  assert.ok(gradientError > 0 && gradientError < 1e-3 && lossError < 1e-3, verdict);
  const losses = async (name) => (await page.getByRole("row", { name }).getByRole("cell").allInnerTexts()).map(Number);
  const [cpu, gpu] = [await losses("Processor"), await losses("WebGPU")];
  assert.equal(cpu.length, 3);
  cpu.forEach((loss, step) => assert.ok(loss > 0.1 && Math.abs(loss - gpu[step]) < 1e-4, `${cpu} against ${gpu}`));

  assert.match(await trainToTheEnd(page), /Using the processor.*only emulated/);
  await page.getByRole("radio", { name: "The graphics card" }).check();
  assert.match(await trainToTheEnd(page), /Using the graphics card/);
  await review(page, "speed-test");
});

browserTest(
  "without WebGPU, training completes on the CPU, and can be cancelled",
  { serviceWorkers: "block" },
  async ({ page, context, site, open }) => {
    await page.addInitScript(() => delete Navigator.prototype.gpu);
    await beforeWorker(context, "cpu", SLOW_PROCESSOR);
    await open();
    await page.waitForLoadState("networkidle");
    // Only the copy for use offline, which is switched off here, fetches a worker before it is needed.
    assert.deepEqual(fetchedWorkers(site), [], "the first page needs no worker, and so no Burn");
    await openResearch(page, "Speed test");
    await page.getByRole("radio", { name: "The graphics card" }).check();

    await calibration(page).getByRole("button", { name: "Time it on simulated people" }).click();
    const panel = page.getByRole("region", { name: "Network training" });
    await panel.getByText(/About \d+ (s|min) left/).waitFor();
    await panel.getByRole("img", { name: /Learning from the donors/ }).waitFor();
    await panel.getByText("Training on the processor").waitFor();
    // Cancelling ends the worker, and the next one runs at full speed.
    await context.unrouteAll();
    await panel.getByRole("button", { name: "Cancel" }).click();
    await panel.waitFor({ state: "detached" });

    assert.match(await trainToTheEnd(page), /Using the processor.*offers no WebGPU/);
    assert.deepEqual(fetchedWorkers(site), ["cpu"]);
  },
);

const FAULTY = { args: WEBGPU, serviceWorkers: "block", allowErrors: [/panicked at|RuntimeError|unreachable/] };

browserTest("a GPU whose shaders do not run is not trusted", FAULTY, async ({ page, context, open }) => {
  await beforeWorker(context, "gpu", "GPUComputePassEncoder.prototype.dispatchWorkgroups = () => {};");
  await open("#/benchmark");
  await page.getByRole("radio", { name: "The graphics card" }).check();
  assert.match(await trainToTheEnd(page), /Using the processor.*(differed|could not be started)/);
});

browserTest(
  "a GPU that is lost in mid-training hands every trial to the CPU",
  FAULTY,
  async ({ page, context, open }) => {
    // The first request is the check against the CPU, and the second is the pre-training.
    await beforeWorker(
      context,
      "gpu",
      `let device, requests = 0;
     const requestDevice = GPUAdapter.prototype.requestDevice;
     GPUAdapter.prototype.requestDevice = async function (options) { return (device = await requestDevice.call(this, options)); };
     addEventListener("message", () => ++requests === 2 && device.destroy());`,
    );
    await open("#/benchmark");
    await page.getByRole("radio", { name: "The graphics card" }).check();
    assert.match(await trainToTheEnd(page), /Using the processor.*stopped working. No trial was lost/);
  },
);
