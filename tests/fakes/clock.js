// Time and a screen for the page alone. They run several times too fast, and stand still while the machine is
// busy, so a minute's calibration takes seconds and loses only the frames that a test asks for.
import { until } from "../support/index.js";

function clock(refreshHz) {
  const FRAMES_PER_TURN = 3;
  const realTimeout = window.setTimeout.bind(window);
  const realClear = window.clearTimeout.bind(window);
  const state = (window.clock = { refreshHz, hidden: false, dropEvery: 0, stopWhen: null, isStopped: false });
  const [timers, frames] = [new Map(), new Map()];
  // Far from the ids of real timers.
  let [nowMs, nextId, frame] = [Math.ceil(performance.now()), 1e9, 0];

  const add = (table, entry) => table.set(++nextId, entry) && nextId;
  performance.now = () => nowMs;
  // A timeout of zero only yields, and must do so while the clock is stopped too.
  window.setTimeout = (work, ms) => (ms > 0 ? add(timers, { work, dueMs: nowMs + ms }) : realTimeout(work));
  window.setInterval = (work, ms) => add(timers, { work, dueMs: nowMs + ms, everyMs: ms });
  window.clearTimeout = window.clearInterval = (id) => void (timers.delete(id) || realClear(id));
  window.requestAnimationFrame = (work) => add(frames, work);
  window.cancelAnimationFrame = (id) => void frames.delete(id);
  Object.defineProperty(document, "hidden", { get: () => state.hidden });
  Object.defineProperty(document, "visibilityState", { get: () => (state.hidden ? "hidden" : "visible") });

  const nextTask = () => scheduler.postTask(() => {});
  async function step() {
    nowMs += 1000 / state.refreshHz;
    for (const [id, timer] of [...timers]) {
      if (state.areTimersHeld || timer.dueMs > nowMs || !timers.has(id)) continue;
      if (timer.everyMs) timer.dueMs = nowMs + timer.everyMs;
      else timers.delete(id);
      timer.work();
    }
    await nextTask();
    if (state.hidden || ++frame % state.dropEvery === 0) return;
    for (const [id, work] of [...frames]) if (frames.delete(id)) work(nowMs);
    await nextTask();
    state.isStopped ||= Boolean(state.stopWhen?.());
  }
  (async function turn() {
    try {
      for (let done = 0; done < FRAMES_PER_TURN && !state.isStopped; done++) await step();
    } finally {
      realTimeout(turn, 4);
    }
  })();
}

/** Call before opening the page. */
export async function installClock(page, refreshHz = 60) {
  page.hasFakeClock = true;
  // CSS animations would follow the real clock, and drawing them is half of what a test costs.
  await page.emulateMedia({ reducedMotion: "reduce" });
  await page.addInitScript(clock, refreshHz);
}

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
  await until(() => page.evaluate(() => window.clock.isStopped), `${selector} with ${text}`);
}

/**
 * Lets time run. `dropEvery: n` loses every nth frame from now on, `refreshHz` changes the screen's rate,
 * and `areTimersHeld` stops the timers alone, as a browser may in a hidden tab.
 */
export async function run(page, options = {}) {
  await page.evaluate((options) => Object.assign(window.clock, { stopWhen: null, isStopped: false }, options), options);
}

/** Lets this much of the page's time pass. */
export async function runFor(page, seconds) {
  await run(page);
  await page.evaluate((ms) => new Promise((later) => setTimeout(later, ms)), 1000 * seconds);
}

/** A hidden tab gets no frames. */
export async function setHidden(page, hidden) {
  await page.evaluate((hidden) => {
    window.clock.hidden = hidden;
    document.dispatchEvent(new Event("visibilitychange"));
  }, hidden);
}
