// What the browser downloads, gzipped: for the first page, for a first calibration, and for WebGPU.
import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { installClock } from "../tests/fakes/clock.js";
import { filesPage } from "../tests/support/files-page.js";
import { pickTask, startCalibration, startSimulator } from "../tests/support/guided-page.js";
import { DIST, report, until, withApp } from "../tests/support/index.js";

function kilobytes(names) {
  const sizes = [...new Set(names)].map((name) => gzipSync(readFileSync(path.join(DIST, name)), { level: 9 }).length);
  return sizes.reduce((sum, size) => sum + size, 0) / 1000;
}

/** Runs `walk` from the first page, and returns the kilobytes fetched by its start and by its end. */
function weigh(walk) {
  return withApp({}, async ({ page, site, open }) => {
    const fetched = () => kilobytes(site.requests.map((request) => request.slice("GET ".length) || "index.html"));
    // Otherwise the whole app follows the first page unasked, for use offline.
    await page.addInitScript(() => Object.defineProperty(navigator.connection, "saveData", { value: true }));
    await installClock(page);
    await open();
    await until(() => page.evaluate(() => navigator.serviceWorker.controller !== null));
    const first = fetched();
    await walk(page);
    return [first, fetched()];
  });
}

const [first, fromFiles] = await weigh(async (page) => {
  await page.getByRole("link", { name: "Try without a headset" }).click();
  await page.getByRole("link", { name: "See how much time Attune saves" }).click();
  await filesPage(page).result.waitFor();
});
const [, guided] = await weigh(async (page) => {
  await startSimulator(page);
  await pickTask(page, "Steering");
  await startCalibration(page, "Steering");
  await page.getByRole("link", { name: "Use it now" }).waitFor();
});
const [, offline] = await weigh(async (page) => {
  await page.getByRole("button", { name: "Save for use offline" }).click();
  await page.getByText("Ready to work offline").waitFor();
});
report("First page, with what it saves for use offline", first, "kB", { atMost: 300 });
report("All that a first calibration from recordings needs", fromFiles, "kB", { atMost: 2300 });
report("All that a first guided calibration needs", guided, "kB", { atMost: 2300 });
report("Every page and the CPU worker", offline, "kB");

const gpu = readdirSync(DIST, { recursive: true }).filter((name) => /gpu.attune_worker/.test(name));
if (gpu.length > 0) report("WebGPU worker", kilobytes(gpu), "kB", { atMost: 4000 });
else console.log("WebGPU worker: not built");
