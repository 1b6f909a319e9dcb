// The keyboard of coded flicker.
import assert from "node:assert/strict";
import { installClock, run, runUntil } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import { lookAt, viewerSignal } from "./fakes/viewer.js";
import * as way from "./support/guided-page.js";
import { browserTest, review } from "./support/index.js";

const { button, heading } = way;
const typed = (page) => page.locator(".typed").textContent();

browserTest("a typical simulated person writes a sentence with no calibration", async ({ page, open }) => {
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await open("#/connect");
  await way.unfold(page, "Other simulations");
  await button(page, "Simulate a typical person").click();
  await way.pickTask(page, "Typing");
  await page.locator(".task-choice", { hasText: "Best for writing" }).getByText("Typing").waitFor();
  await review(page, "tasks-typing");
  await button(page, "Continue").click();
  await button(page, "Skip the calibration").click();
  await page.getByLabel("it is safe to flash").check();
  assert.equal(await page.getByLabel("Larger lights").count(), 0);
  await button(page, "Start").click();
  await page.getByText("The simulated person").waitFor();
  assert.equal(await page.locator(".flicker").count(), 32);
  await page.keyboard.type("we can talk ");
  await runUntil(page, ".typed", /TALK /);
  assert.equal(await typed(page), "WE CAN TALK ");
  await review(page, "typing");
});

for (const refreshHz of [60, 75, 120, 144]) {
  browserTest(
    `at ${refreshHz} Hz a head that sees only the screen is calibrated, and types`,
    async ({ page, open }) => {
      await installClock(page, refreshHz);
      await page.addInitScript(way.withoutFullScreen);
      await installFake(page, "cyton", { signal: viewerSignal([0, 0, 0, 0, 0.5, 0.5, 1, 1]) });
      await open("#/connect");
      await connectHeadset(page, "cyton");
      await way.pickTask(page, "Typing");
      await way.startCalibration(page, "Typing");
      await heading(page, "You are ready").waitFor();
      if (refreshHz === 60) await review(page, "result-typing");
      await lookAt(page, null);
      await way.startUse(page);
      for (const letter of "JAZ") {
        await lookAt(page, letter);
        await runUntil(page, ".flicker.cued");
        await lookAt(page, null);
        await runUntil(page, ".board:not(:has(.cued))");
      }
      assert.equal(await typed(page), "JAZ");
    },
  );
}

browserTest("a headset with nothing at the back is told so", async ({ page, open }) => {
  await installFake(page, "muse");
  await installClock(page);
  await open("#/connect");
  await connectHeadset(page, "muse");
  await page.getByRole("link", { name: "Choose a task" }).click();
  await run(page);
  await way.unfold(page, "Other tasks");
  await page.getByText("It needs an electrode at the back of the head").waitFor();
  assert.ok(await page.getByRole("radio", { name: /^Typing/ }).isDisabled());
});
