// Calibrates and uses each task on the simulated headset, in real time.
// A lost frame is ours if the page's thread computed for a frame's length or more while it was due.
import * as way from "../../tests/support/guided-page.js";
import { median, report, withApp } from "../../tests/support/index.js";

const COMMANDS = 8;
const FRAME_MS = 1000 / 60;
const KEYS = {
  Steering: ["ArrowLeft", "ArrowRight"],
  Spelling: ["a", "r"],
  Choosing: ["1", "3"],
  Keyboard: ["a", "r"],
  Typing: ["a", "r"],
};

function watch(frameMs) {
  const seen = (window.seen = { latenciesMs: [], frames: 0 });
  let beforeMs = null;
  requestAnimationFrame(function onFrame(nowMs) {
    // Between trials and while the stage opens, nothing depends on the frames.
    const lights = [...document.querySelectorAll(".light")];
    const isFlashing = document.querySelector(".speller") && !document.querySelector(".cued");
    const isStimulus =
      isFlashing || document.querySelector("[data-side], .sky") || lights.some((light) => light.style.opacity > 0);
    const isUnderWay = document.querySelector(".stage-words")?.textContent !== "Get ready";
    if (beforeMs !== null) seen.frames += Math.round((nowMs - beforeMs) / frameMs);
    if (beforeMs !== null && nowMs - beforeMs > 1.5 * frameMs)
      performance.measure("lost", { start: beforeMs, end: nowMs });
    beforeMs = isStimulus && isUnderWay ? nowMs : null;
    requestAnimationFrame(onFrame);
  });

  // The request that completes the last trial is answered with the verdict.
  let answeredSentMs;
  const send = Worker.prototype.postMessage;
  Worker.prototype.postMessage = function (...message) {
    const sentMs = performance.now();
    this.addEventListener("message", () => (answeredSentMs = sentMs), { once: true, capture: true });
    send.apply(this, message);
  };
  new MutationObserver((_, observer) => {
    if (!document.querySelector(".verdict")) return;
    seen.resultMs = performance.now() - answeredSentMs;
    observer.disconnect();
  }).observe(document, { subtree: true, childList: true });

  // The page sends a command in the same task in which it shows it.
  const { postMessage } = BroadcastChannel.prototype;
  BroadcastChannel.prototype.postMessage = function (json) {
    postMessage.call(this, json);
    if (JSON.parse(json).type !== "command") return;
    const sampleMs = performance.getEntriesByName("attune:last-sample").at(-1).startTime;
    // A task that is posted from a frame runs once that frame is painted.
    requestAnimationFrame(() => scheduler.postTask(() => seen.latenciesMs.push(performance.now() - sampleMs)));
  };
}

/** For each run of lost frames, how many they were and how long the page's thread computed meanwhile. */
function losses(events) {
  const [starts, ends] = ["b", "e"].map((phase) => events.filter(({ name, ph }) => name === "lost" && ph === phase));
  const tasks = events.filter(({ name, tid }) => name === "RunTask" && tid === starts[0]?.tid);
  if (starts.length > 0 && !tasks.some(({ tdur }) => tdur > 0))
    throw new Error("The trace has no times of the page's tasks.");
  return starts.map(({ ts: from }, index) => {
    const to = ends[index].ts;
    const during = tasks.filter(({ ts, dur }) => ts < to && ts + dur > from);
    return {
      frames: Math.round((to - from) / 1000 / FRAME_MS) - 1,
      workMs: during.reduce((sum, task) => sum + (task.tdur ?? 0), 0) / 1000,
    };
  });
}

/** `prepare` gets the browser's context first, and `slowDown` the page once it has its worker. */
export async function timeCommands({ commandMs, resultMs, options = {}, prepare, slowDown }) {
  for (const [name, keys] of Object.entries(KEYS)) {
    const activity = name === "Keyboard" ? "Choosing" : name;
    if (process.argv.length > 2 && !process.argv.includes(name)) continue;
    await withApp(options, async ({ page, context, browser, open }) => {
      await prepare?.(context);
      page.setDefaultTimeout(600_000);
      await page.addInitScript(watch, FRAME_MS);
      // On a busy machine the calibration pauses over its lost frames.
      await page.addLocatorHandler(way.button(page, "Resume"), (resume) => resume.click());
      await open("#/");
      await way.startSimulator(page);
      await way.pickTask(page, activity);
      await slowDown?.(page, name);
      await browser.startTracing(page, { categories: ["blink.user_timing", "disabled-by-default-devtools.timeline"] });
      await way.startCalibration(page, activity);
      await page.getByRole("link", { name: "Use it now" }).click();
      if (name === "Keyboard") await page.getByRole("radio", { name }).check();
      if (name === "Steering") await page.getByRole("radio", { name: /^Steer freely/ }).check();
      if (["Spelling", "Keyboard", "Typing"].includes(name)) {
        await way.unfold(page, "Drive other programs");
        await page.getByLabel("hear what I spell").check();
      }
      await way.button(page, "Start").click();
      await page.getByText("The simulated person").waitFor();
      for (let given = 0; given < COMMANDS; given++) {
        await page.keyboard.press(keys[given % 2]);
        await page.waitForFunction((given) => window.seen.latenciesMs.length > given, given, { polling: 200 });
      }
      const { latenciesMs, frames, ...seen } = await page.evaluate(() => window.seen);
      const lost = losses(JSON.parse(await browser.stopTracing()).traceEvents);
      const count = (runs) => runs.reduce((sum, run) => sum + run.frames, 0);

      report(`${name}: last sample to command on screen, median`, median(latenciesMs), "ms");
      report(`${name}: the slowest of ${latenciesMs.length}`, Math.max(...latenciesMs), "ms", { atMost: commandMs });
      report(`${name}: from the last trial to the result`, seen.resultMs, "ms", { atMost: resultMs });
      report(`${name}: stimulus frames lost for any reason`, count(lost), `of ${frames}`);
      report(`${name}: lost to the page's own work`, count(lost.filter(({ workMs }) => workMs >= FRAME_MS)), "frames", {
        atMost: 0,
      });
    });
  }
}
