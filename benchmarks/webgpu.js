// What a step of training asks of WebGPU: its dispatches, and its read-backs. These are the same on any adapter.
import { SHADER_PATIENCE_MS, WEBGPU, report, withApp } from "../tests/support/index.js";

const STAGES = ["Learning from the donors", "Fine-tuning on your trials"];

function count(stages) {
  const [counts, post] = [{ dispatches: 0, readBacks: 0 }, postMessage];
  for (const [{ prototype }, method, what] of [
    [globalThis.GPUComputePassEncoder, "dispatchWorkgroups", "dispatches"],
    [globalThis.GPUBuffer, "mapAsync", "readBacks"],
  ]) {
    const plain = prototype[method];
    prototype[method] = function (...values) {
      counts[what]++;
      return plain.apply(this, values);
    };
  }
  // A report of progress holds its stage, and then the steps that are done.
  globalThis.postMessage = (frame, ...more) => {
    const text = typeof frame === "string" ? "" : new TextDecoder("latin1").decode(frame);
    for (const stage of stages.filter((stage) => text.includes(stage))) {
      console.log(JSON.stringify({ stage, done: text.charCodeAt(text.indexOf(stage) + stage.length), ...counts }));
    }
    post(frame, ...more);
  };
}

await withApp({ args: WEBGPU, serviceWorkers: "block" }, async ({ page, context, open }) => {
  const reports = [];
  page.setDefaultTimeout(SHADER_PATIENCE_MS);
  page.on("console", (line) => line.text().startsWith('{"stage"') && reports.push(JSON.parse(line.text())));
  await context.route("**/gpu/attune_worker.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `(${count})(${JSON.stringify(STAGES)});\n${await response.text()}` });
  });
  await open("#/benchmark");
  await page.getByRole("radio", { name: "The graphics card" }).check();
  const calibration = page.getByRole("region", { name: "A whole calibration" });
  await calibration.getByRole("button", { name: "Only check that it works" }).click();
  await calibration.getByText("12 trials").waitFor();
  for (const stage of STAGES) {
    const own = reports.filter((one) => one.stage === stage);
    const [first, last] = [own.findLast(({ done }) => done === 0), own.at(-1)];
    const nReports = own.length - 1 - own.indexOf(first);
    report(`${stage}: dispatches`, (last.dispatches - first.dispatches) / last.done, "a step");
    const readBacks = last.readBacks - first.readBacks;
    report(`${stage}: read-backs in ${last.done} steps`, readBacks, `for ${nReports} reports`, { atMost: nReports });
  }
});
