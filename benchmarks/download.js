// What the browser downloads, gzipped: for the first page, for a first calibration, and for WebGPU.
import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { filesPage } from "../tests/support/files-page.js";
import { DIST, report, until, withApp } from "../tests/support/index.js";

function kilobytes(names) {
  const sizes = [...new Set(names)].map((name) => gzipSync(readFileSync(path.join(DIST, name)), { level: 9 }).length);
  return sizes.reduce((sum, size) => sum + size, 0) / 1000;
}

await withApp({}, async ({ page, site, open }) => {
  const fetched = () => site.requests.map((request) => request.slice("GET ".length) || "index.html");
  // Otherwise the engine follows the first page unasked, a few seconds later.
  await page.addInitScript(() => Object.defineProperty(navigator.connection, "saveData", { value: true }));
  await open();
  await until(() => page.evaluate(() => navigator.serviceWorker.controller !== null));
  report("First page, with what it saves for use offline", kilobytes(fetched()), "kB", { atMost: 600 });
  await page.getByRole("link", { name: "Try without a headset" }).click();
  await filesPage(page).result.waitFor();
  report("All that a first calibration needs", kilobytes(fetched()), "kB", { atMost: 2000 });
});

const gpu = readdirSync(DIST, { recursive: true }).filter((name) => /gpu.attune_worker/.test(name));
if (gpu.length > 0) report("WebGPU worker", kilobytes(gpu), "kB", { atMost: 4000 });
else console.log("WebGPU worker: not built");
