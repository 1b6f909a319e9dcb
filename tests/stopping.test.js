// What stops the lights, and what may start them again.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil, setHidden } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import * as way from "./support/guided-page.js";
import { PHONE, browserTest, review } from "./support/index.js";

const { button, heading } = way;
const isFlashing = async (page) => (await page.locator(".stage").count()) > 0;

function blinker(channel, seconds) {
  const blink = (sum, atS) => sum - 200 * Math.exp(-0.5 * ((seconds - atS) / 0.06) ** 2);
  return 14 * (Math.random() + Math.random() - 1) + (window.blinksS ?? []).reduce(blink, 0);
}

const blinkTwice = (page) =>
  page.evaluate(() => (window.blinksS = [0.6, 0.95].map((inS) => inS + performance.now() / 1000)));

/** Blinks twice, and says whether the stage shows afterwards. */
async function flashesAfterBlinks(page) {
  await runFor(page, 2);
  await blinkTwice(page);
  await runFor(page, 3);
  return isFlashing(page);
}

async function prepareChoosing(page) {
  await way.checkTask(page, "Choosing");
  await button(page, "Continue").click();
  await page.getByLabel("it is safe to flash").check();
  await button(page, "Skip the calibration").waitFor();
}

async function simulate({ page, open }) {
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await open("#/");
  await way.startSimulator(page);
  await page.getByRole("link", { name: "Choose a task" }).click();
  await prepareChoosing(page);
}

for (const step of ["calibration", "use"]) {
  browserTest(`in ${step} the switch starts the lights only after a pause of its own`, async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(way.withoutFullScreen);
    await installFake(page, "muse", { signal: blinker });
    await open("#/connect");
    await connectHeadset(page, "muse");
    await page.getByRole("link", { name: "Choose a task" }).click();
    await page.getByRole("link", { name: "Set up a blink or jaw switch" }).click();
    await button(page, "Teach a double blink").click();
    for (const cue of [1, 2, 3]) {
      await runUntil(page, "[role=alert]", new RegExp(`${cue} of 3`));
      await blinkTwice(page);
    }
    await run(page);
    await page.getByRole("link", { name: "Pick a task" }).click();
    await prepareChoosing(page);
    if (step === "use") await button(page, "Skip the calibration").click();
    const armed = page.getByText("The switch is armed");
    const start = () => page.getByRole("button", { name: /^(Start|Resume)$/ }).click();
    assert.equal(await flashesAfterBlinks(page), false, "before any start");

    await start();
    assert.equal(await flashesAfterBlinks(page), false);
    await armed.waitFor();
    await review(page, `switch-armed-in-${step}`);
    await setHidden(page, true);
    assert.equal(await flashesAfterBlinks(page), false, "from a hidden tab");
    await setHidden(page, false);
    assert.equal(await flashesAfterBlinks(page), true, "after its own pause");

    const stops = {
      Escape: () => page.keyboard.press("Escape"),
      "the button": () => page.locator(".stage-heading button").click(),
      "a tap": () => page.locator(".board").click(),
      "a hidden tab": () => setHidden(page, true).then(() => setHidden(page, false)),
      "Escape in its own pause": () => flashesAfterBlinks(page).then(() => page.keyboard.press("Escape")),
    };
    for (const [name, stop] of Object.entries(stops)) {
      await page.locator(".stage").waitFor();
      await stop();
      assert.equal(await flashesAfterBlinks(page), false, `after ${name}`);
      assert.equal(await armed.count(), 0);
      await start();
    }
  });
}

browserTest("on a phone Stop stays in view, and a double tap starts nothing", { viewport: PHONE }, async (app) => {
  const { page } = app;
  await simulate(app);
  await button(page, "Start").click();
  const side = page.locator(".stage-side");
  assert.ok(await side.evaluate((side) => ((side.scrollTop = 1000), side.scrollTop > 50)), "the panel scrolls");
  const isOnTop = (stop) => {
    const { x, y, width, height } = stop.getBoundingClientRect();
    return stop.contains(document.elementFromPoint(x + width / 2, y + height / 2));
  };
  assert.ok(await page.getByRole("button", { name: /^Pause/ }).evaluate(isOnTop));
  await page.locator(".board").click();
  await button(page, "Resume").hover();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await runFor(page, 1);
  assert.equal(await isFlashing(page), false);
});

browserTest("a class link that picks another task replaces the one that was prepared", async (app) => {
  const { page, open } = app;
  await simulate(app);
  await open("#/?task=mi");
  await open("#/calibrate");
  await heading(page, "Calibrate: Steering").waitFor();
  await button(page, "Start").click();
  await page.locator(".stage .imagery").waitFor();
  assert.equal(await page.locator(".flicker").count(), 0);
});

browserTest(
  "Escape blanks the stage before the next frame, while the worker answers nothing",
  async ({ page, open }) => {
    await page.addInitScript(way.withoutFullScreen);
    await open("#/");
    await way.startSimulator(page);
    await page.getByRole("link", { name: "Choose a task" }).click();
    await prepareChoosing(page);
    await button(page, "Start").click();
    await page.locator(".flicker.cued").waitFor();
    const stages = await page.evaluate(async () => {
      await new Promise((asked) => (Worker.prototype.postMessage = asked));
      const count = () => document.querySelectorAll(".stage").length;
      const before = count();
      window.dispatchEvent(new KeyboardEvent("keydown", { key: "Escape" }));
      await new Promise(requestAnimationFrame);
      return [before, count()];
    });
    assert.deepEqual(stages, [1, 0]);
  },
);
