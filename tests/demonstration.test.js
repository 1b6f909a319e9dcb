// A newcomer's first minute, with no headset.
import assert from "node:assert/strict";
import { installClock, run, runUntil, stopAt } from "./fakes/clock.js";
import { button, overhear, withoutFullScreen } from "./support/guided-page.js";
import { browserTest, review } from "./support/index.js";

browserTest("three clicks lead from the first page to a simulated person's command", async ({ page, open }) => {
  await installClock(page);
  await page.addInitScript(withoutFullScreen);
  await open();
  const heard = await overhear(page);
  await page.getByRole("link", { name: "Try without a headset" }).click();
  await button(page, "Start the demonstration").waitFor();
  await review(page, "demonstration");
  await stopAt(page, ".verdict");
  await button(page, "Start the demonstration").click();

  await page.getByRole("link", { name: "Use it now" }).waitFor();
  await page.getByText(/^With the crowd and alignment, Attune read/).waitFor();
  await page.getByRole("img", { name: /^What Attune saved you/ }).waitFor();
  await page.getByRole("link", { name: "Use it now" }).click();
  await runUntil(page, ".stage");
  await page.getByText("The simulated person imagines their right hand").waitFor();
  await runUntil(page, ".stage [role=status] strong", /^That was a command/);
  await review(page, "demonstration-command");
  assert.equal((await heard()).find(({ type }) => type === "command").command, "right");

  await run(page);
  await page.keyboard.press("Escape");
  await button(page, "Re-centre first").waitFor();
  assert.equal(await page.locator(".stage").count(), 0);
});
