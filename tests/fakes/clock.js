// Time and a screen for the page alone. Time passes only while a test waits, and never while the page waits for a
// worker or its storage. So a minute's calibration takes seconds, loses only the frames that a test asks for, and is
// the same in every run with the same seed.
import { moveClockByWaiting, settle, until } from "../support/waiting.js";
import { watchWork } from "./busy.js";

function clock(refreshHz, { hold, settled }) {
  const realFrame = window.requestAnimationFrame.bind(window);
  const state = (window.clock = { refreshHz, hidden: false, dropEvery: 0, stopWhen: null, isStopped: false });
  const [timers, frames, yields] = [new Map(), new Map(), new Map()];
  let [nowMs, nextId, frame] = [1000, 0, 0];

  const add = (table, entry) => table.set(++nextId, entry) && nextId;
  performance.now = () => nowMs;
  window.setTimeout = (work, ms) => {
    if (ms > 0) return add(timers, { work, dueMs: nowMs + ms });
    // A timeout of zero only yields, and must do so while the clock is stopped too.
    const id = add(yields, work);
    hold(scheduler.postTask(() => {}).then(() => yields.delete(id) && queueMicrotask(work)));
    return id;
  };
  window.setInterval = (work, ms) => add(timers, { work, dueMs: nowMs + ms, everyMs: ms });
  window.clearTimeout = window.clearInterval = (id) => void (timers.delete(id) || yields.delete(id));
  window.requestAnimationFrame = (work) => add(frames, work);
  window.cancelAnimationFrame = (id) => void frames.delete(id);
  Object.defineProperty(document, "hidden", { get: () => state.hidden });
  Object.defineProperty(document, "visibilityState", { get: () => (state.hidden ? "hidden" : "visible") });

  async function step() {
    nowMs += 1000 / state.refreshHz;
    for (const [id, timer] of [...timers]) {
      if (state.areTimersHeld || timer.dueMs > nowMs || !timers.has(id)) continue;
      if (timer.everyMs) timer.dueMs = nowMs + timer.everyMs;
      else timers.delete(id);
      timer.work();
    }
    await settled();
    if (state.hidden || ++frame % state.dropEvery === 0) return;
    for (const [id, work] of [...frames]) if (frames.delete(id)) work(nowMs);
    await settled();
    state.isStopped ||= Boolean(state.stopWhen?.());
  }

  // Code is loaded by `import`, which cannot be watched.
  const isLoading = () => !document.querySelector(".site-header") || document.querySelector(".page-loading");
  /** Lets so many frames pass, unless it is stopped. Says whether it ran. */
  state.pass = async (count) => {
    await settled();
    if (isLoading() || state.isStopped) return false;
    for (let done = 0; done < count && !state.isStopped; done++) await step();
    return true;
  };
  /** Some events, such as a dialog's `close`, come only with a real frame. */
  state.paint = () => new Promise(realFrame).then(() => state.pass(0));
}

/** Call before opening the page. */
export async function installClock(page, refreshHz = 60) {
  moveClockByWaiting(page);
  // CSS animations would follow the real clock, and drawing them is half of what a test costs.
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.addInitScript(`(${clock})(${refreshHz}, (${watchWork})())`);
}

const untilStopped = (page, what) => until(() => page.evaluate(() => window.clock.isStopped), what);

/** Has time stop at the first frame that shows `selector`, with `text` (a pattern) if given. */
export async function stopAt(page, selector, text = /(?:)/) {
  await page.evaluate(
    ([selector, text]) => {
      const stopWhen = () => [...document.querySelectorAll(selector)].some((found) => text.test(found.textContent));
      Object.assign(window.clock, { stopWhen, isStopped: false });
    },
    [selector, text],
  );
}

/** Lets time run up to such a frame. */
export async function runUntil(page, selector, text) {
  await stopAt(page, selector, text);
  await untilStopped(page, `${selector} with ${text}`);
}

/**
 * Lets time pass again while the test waits. `dropEvery: n` loses every nth frame from now on, `refreshHz` changes the screen's rate,
 * and `areTimersHeld` stops the timers alone, as a browser may in a hidden tab.
 */
export async function run(page, options = {}) {
  await page.evaluate((options) => Object.assign(window.clock, { stopWhen: null, isStopped: false }, options), options);
}

/** Lets this much of the page's time pass. */
export async function runFor(page, seconds) {
  await run(page);
  await page.evaluate((ms) => void setTimeout(() => (window.clock.isStopped = true), ms), 1000 * seconds);
  await untilStopped(page, `${seconds} s to pass`);
  await run(page);
}

/** A hidden tab gets no frames. */
export async function setHidden(page, hidden) {
  await settle();
  await page.evaluate((hidden) => {
    window.clock.hidden = hidden;
    document.dispatchEvent(new Event("visibilitychange"));
  }, hidden);
}
