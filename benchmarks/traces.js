// The signal check with 16 channels while recording: frame rate, main-thread work and memory.
// The work includes that of the fake headset, which runs on the same thread.
import { connectHeadset, installFake } from "../tests/fakes/index.js";
import { report, withApp } from "../tests/support/index.js";

const WARM_UP_MS = 15_000;
const MEASURED_MS = 60_000;
const RECORDING_BYTES_PER_S = 16 * 125 * 4;

function countFrames(durationMs) {
  return new Promise((done) => {
    let [frames, startMs] = [0, null];
    requestAnimationFrame(function count(nowMs) {
      startMs ??= nowMs;
      if (nowMs - startMs >= durationMs) return done({ frames, perSecond: (1000 * frames) / (nowMs - startMs) });
      frames++;
      requestAnimationFrame(count);
    });
  });
}

await withApp({}, async ({ page, context, open }) => {
  await installFake(page, "cyton-daisy");
  await page.addInitScript(() => {
    for (const name of ["instantiate", "instantiateStreaming"]) {
      const original = WebAssembly[name];
      WebAssembly[name] = async (...args) => {
        const result = await original(...args);
        window.wasmMemory ??= (result.instance ?? result).exports.memory;
        return result;
      };
    }
    const { drawImage } = CanvasRenderingContext2D.prototype;
    window.scrolls = 0;
    CanvasRenderingContext2D.prototype.drawImage = function (...args) {
      window.scrolls++;
      return drawImage.apply(this, args);
    };
  });
  const startMs = performance.now();
  await open("#/connect");
  await connectHeadset(page, "cyton-daisy");
  await page.getByText("The signal is good").waitFor();
  report("From the address to checked traces", (performance.now() - startMs) / 1000, "s", { atMost: 30 });
  await page.getByRole("button", { name: "Record", exact: true }).click();
  await page.locator(".traces").scrollIntoViewIfNeeded();

  const devtools = await context.newCDPSession(page);
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  const metrics = async () =>
    Object.fromEntries((await devtools.send("Performance.getMetrics")).metrics.map(({ name, value }) => [name, value]));
  async function memoryBytes() {
    await devtools.send("HeapProfiler.collectGarbage");
    return (await metrics()).JSHeapUsedSize + (await page.evaluate(() => window.wasmMemory.buffer.byteLength));
  }

  await page.evaluate(countFrames, WARM_UP_MS);
  const [bytesBefore, before] = [await memoryBytes(), await metrics()];
  await page.evaluate(() => (window.scrolls = 0));
  const { frames, perSecond } = await page.evaluate(countFrames, MEASURED_MS);
  const [scrolls, after] = [await page.evaluate(() => window.scrolls), await metrics()];
  const grownBytes = (await memoryBytes()) - bytesBefore;

  report("Frames of a 60 Hz display", perSecond, "per s", { atLeast: 59 });
  report("Frames in which the traces moved", (100 * Math.min(scrolls, frames)) / frames, "%", { atLeast: 95 });
  report("Main-thread work", (1000 * (after.TaskDuration - before.TaskDuration)) / frames, "ms per frame", {
    atMost: 4,
  });
  report("Memory growth of the page", grownBytes / MEASURED_MS, "kB per s", { atMost: RECORDING_BYTES_PER_S / 1000 });
});
