// How a test waits. A fake clock moves only here, in fixed strides, while what the test waits for is not yet so.
// So each click falls on the same frame in every run, however long the machine takes over it.
import { setTimeout as sleep } from "node:timers/promises";

/** Generous, since tests share slow machines. */
export const PATIENCE_MS = Number(process.env.ATTUNE_PATIENCE_MS ?? 120_000);
const LONGEST_STRIDE_FRAMES = 120;

/** The open pages that have a fake clock. */
const clocked = new Set();

/** Says whether any clock runs. A page that is loading has none to ask. */
async function askClocks(method, argument) {
  let isRunning = false;
  for (const page of clocked) {
    const answer = page.evaluate(([method, argument]) => window.clock[method](argument), [method, argument]);
    if (await answer.catch(() => false)) isRunning = true;
  }
  return isRunning;
}

/** Lets the pages with a fake clock finish what they are doing, with no time passing. */
export const settle = () => askClocks("pass", 0);

/** Waits until `condition` gives something truthy, and returns that. */
export async function until(condition, what = String(condition), patienceMs = PATIENCE_MS) {
  await settle();
  for (let stride = 0, deadline = Date.now() + patienceMs; Date.now() < deadline;) {
    const value = await condition();
    if (value) return value;
    const hasMoved = await (stride === 0 ? askClocks("paint") : askClocks("pass", stride));
    if (hasMoved) stride = Math.min(2 * stride + 1, LONGEST_STRIDE_FRAMES);
    else await sleep(100);
  }
  throw new Error(`Gave up waiting for ${what}`);
}

const exists = async (locator) => (await locator.count()) > 0;
const STATES = {
  attached: exists,
  detached: async (locator) => !(await exists(locator)),
  visible: (locator) => exists(locator.filter({ visible: true })),
  hidden: async (locator) => !(await STATES.visible(locator)),
  enabled: (locator) => STATES.visible(locator.and(locator.page().locator(":not(:disabled, [aria-disabled=true])"))),
};
/** The methods of a locator that wait, by the state that they wait for. */
const WAITING = {
  attached: `blur boundingBox dispatchEvent evaluate focus getAttribute innerHTML innerText inputValue isChecked
    isDisabled isEnabled press pressSequentially setInputFiles textContent`,
  visible: "hover screenshot waitFor",
  enabled: "check click dblclick fill selectOption tap uncheck",
};
const wrapped = new WeakSet();

/** From now on, waiting moves this page's clock. Playwright has no hook for that, so its methods are wrapped. */
export function moveClockByWaiting(page) {
  clocked.add(page);
  page.on("close", () => clocked.delete(page));
  const locators = Object.getPrototypeOf(page.locator("html"));
  for (const [state, names] of wrapped.has(locators) ? [] : Object.entries(WAITING)) {
    for (const name of names.split(/\s+/)) {
      precede(locators, name, async (locator, options) => {
        const wanted = options?.state ?? state;
        if (clocked.size > 0)
          await until(() => STATES[wanted](locator), `${locator} to be ${wanted}`, options?.timeout);
      });
    }
  }
  wrapped.add(locators);
  for (const name of ["press", "type", "down", "up"]) precede(page.keyboard, name, settle);
  for (const name of ["goto", "reload"]) precede(page, name, settle);
}

function precede(object, name, first) {
  const method = object[name];
  object[name] = async function (...args) {
    await first(this, args.at(-1));
    return method.apply(this, args);
  };
}
