// Three people who take turns with one fake Cyton. Each leaves a mark of their own on every sample.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil } from "../fakes/clock.js";
import { connectHeadset, installFake } from "../fakes/index.js";
import { imaginerSignal, viewerSignal } from "../fakes/viewer.js";
import { button, withoutFullScreen } from "./guided-page.js";
import { WITH_SIGNAL, storedEntries } from "./stored.js";

/** The channel that is loud while each of them wears the headset. */
export const MARKS = { A: 0, B: 1, C: 4 };
const LOUD_UV = 120;
const FLAT_UV = 0.5;

function worn(marks, viewer, imaginer) {
  return (channel, seconds) => {
    if (channel === marks[sessionStorage.wearer]) return 800 * (Math.random() - 0.5);
    return channel === 2 || channel === 3 ? imaginer(channel) : viewer(channel, seconds);
  };
}

/** Notes whenever the board shows to someone who has not ticked the warning's box since they sat down. */
function watchForFlashes() {
  document.addEventListener(
    "change",
    ({ target }) => {
      if (target.closest("label")?.textContent.includes("safe to flash") && target.checked)
        window.consenting = sessionStorage.wearer;
    },
    true,
  );
  new MutationObserver(() => {
    if (document.querySelector(".board"))
      sessionStorage[window.consenting === sessionStorage.wearer ? "flashed" : "unwarned"] = sessionStorage.wearer;
  }).observe(document, { subtree: true, childList: true });
}

/** With a new person at the device, on the signal check. */
export async function sharedDevice({ page, open }, first = "A") {
  await installClock(page);
  await page.addInitScript(withoutFullScreen);
  await page.addInitScript(watchForFlashes);
  const signal = `(${worn})(${JSON.stringify(MARKS)}, ${viewerSignal([0, 0, 0, 0, 0, 0.5, 1, 1])}, ${imaginerSignal})`;
  await installFake(page, "cyton", { signal });
  const dialog = page.getByRole("dialog");
  const device = {
    dialog,
    user: () => page.locator(".whose .user-name strong").innerText(),
    step: (name) => page.getByRole("navigation", { name: "Steps" }).getByRole("link", { name }).click(),

    async connect() {
      await open("#/connect");
      await connectHeadset(page, "cyton");
    },

    /** Once the page says that it is their turn, they put the headset on. */
    async sitDown(name) {
      await page.locator(".whose .user-name strong").getByText(name, { exact: true }).waitFor();
      await page.evaluate((name) => void ((sessionStorage.wearer = name), (window.consenting = null)), name);
      await runFor(page, 1);
    },

    async next(name) {
      await button(page, "Next person").click();
      await dialog.getByLabel("Name").waitFor();
      if (await button(dialog, name).count()) await button(dialog, name).click();
      else
        await dialog
          .getByLabel("Name")
          .fill(name)
          .then(() => button(dialog, "Save").click());
      await device.sitDown(name);
    },

    /** Up to the page with the Start button. */
    async pick(activity) {
      await open("#/task");
      await page.getByRole("radio", { name: new RegExp(`^${activity}`) }).check();
      await button(page, "Continue").click();
    },

    async start(activity) {
      if (activity !== "Steering") await page.getByLabel("it is safe to flash").check();
      await button(page, "Start").click();
    },

    async calibrate(activity) {
      await device.pick(activity);
      await device.start(activity);
      await page.getByText("Saved in your library").waitFor();
    },

    async pauseAt(trials) {
      await runUntil(page, ".trial-count", new RegExp(`^${trials} of`));
      await page.keyboard.press("Escape");
      await run(page);
    },

    async delete(name) {
      await open("#/library");
      await button(page, `Delete: ${name}`).click();
      await button(dialog, "Delete").click();
      await page.getByText(`Deleted ${name}.`).waitFor();
    },

    /** Fails unless each stored trial and chunk has its owner's mark and no other. Returns the entries that hold signal. */
    async assertUnmixed() {
      const entries = (await storedEntries(page)).filter(({ kind }) => WITH_SIGNAL.includes(kind));
      for (const { kind, name, owner, peaks } of entries) {
        // A calibration leaves so loud a channel out, and its trials have it flat.
        const isMark = (uv) => uv > LOUD_UV || (kind !== "recording" && uv < FLAT_UV);
        const marked = Object.keys(MARKS).filter((person) => peaks.some((channels) => isMark(channels[MARKS[person]])));
        const isBlank = kind === "recording" && peaks.length <= 1 && marked.length === 0;
        if (!isBlank) assert.deepEqual(marked, [owner], `${owner}'s ${kind} '${name}'`);
      }
      assert.equal(await page.evaluate(() => sessionStorage.unwarned), undefined, "the board showed without consent");
      return entries;
    },

    /** Such as ["A profile", "A recording"]. */
    holdings: async () => (await device.assertUnmixed()).map(({ owner, kind }) => `${owner} ${kind}`).sort(),
  };
  await device.connect();
  await device.next(first);
  return device;
}
