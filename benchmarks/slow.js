// The benchmark of commands, with the page and the worker four times slower, as on a school's laptop.
import { report } from "../tests/support/index.js";
import { timeCommands } from "./lib/commands.js";

const SLOWING = 4;

// Before each reply, the worker spins until its work has taken `factor` times as long.
const SLOWED_WORKER = `
  globalThis.slowing = { factor: 1, sinceMs: 0 };
  slowing.wait = () => {
    const untilMs = slowing.sinceMs + slowing.factor * (performance.now() - slowing.sinceMs);
    while (performance.now() < untilMs);
    slowing.sinceMs = performance.now();
  };
  {
    const [{ receive }, post] = [Inbox.prototype, postMessage];
    Inbox.prototype.receive = function (...message) {
      slowing.sinceMs = performance.now();
      receive.apply(this, message);
    };
    globalThis.postMessage = (...message) => (slowing.wait(), post(...message));
  }`;

function loopMs() {
  const times = [0, 1, 2, 3, 4].map(() => {
    const startedMs = performance.now();
    if (globalThis.slowing) globalThis.slowing.sinceMs = startedMs;
    let sum = 0;
    for (let at = 0; at < 2e7; at++) sum += Math.sqrt(at);
    globalThis.sum = sum;
    globalThis.slowing?.wait();
    return performance.now() - startedMs;
  });
  return times.sort((a, b) => a - b)[2];
}

/** Chromium's throttling may not reach a worker, so both are timed, and the worker makes up the rest. */
async function slowDown(page, name) {
  const [pageMs, devtools] = [await page.evaluate(loopMs), await page.context().newCDPSession(page)];
  const worker = page.workers()[0] ?? (await page.waitForEvent("worker"));
  const workerMs = await worker.evaluate(loopMs);
  await devtools.send("Emulation.setCPUThrottlingRate", { rate: SLOWING });
  const throttled = (await worker.evaluate(loopMs)) / workerMs;
  await worker.evaluate((factor) => (globalThis.slowing.factor = factor), Math.max(1, SLOWING / throttled));
  const real = { atLeast: 0.85 * SLOWING };
  report(`${name}: a fixed loop in the page is slower by`, (await page.evaluate(loopMs)) / pageMs, "times", real);
  report(`${name}: in the worker, by Chromium's throttling alone`, throttled, "times");
  report(`${name}: in the worker, with its waits`, (await worker.evaluate(loopMs)) / workerMs, "times", real);
}

const prepare = (context) =>
  context.route("**/cpu/attune_worker.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: `${await response.text()}\n${SLOWED_WORKER}` });
  });

await timeCommands({ commandMs: 100, resultMs: 5000, options: { serviceWorkers: "block" }, prepare, slowDown });
