// What someone with an empty library gets, and what happens when their profile stops fitting.
import assert from "node:assert/strict";
import { installClock, run, runUntil } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import { imaginerSignal, lookAt } from "./fakes/viewer.js";
import * as way from "./support/guided-page.js";
import { browserTest, download, review } from "./support/index.js";

const { button, heading } = way;
// Once the headset has slipped, two electrodes read what is mostly a third's signal.
const slipping = `((own) => {
  const newest = [];
  return (channel) => {
    newest[channel] = own(channel);
    return window.hasSlipped && channel > 3 ? newest[0] + 0.1 * newest[channel] : newest[channel];
  };
})(${imaginerSignal})`;

browserTest(
  "a first calibration fine-tunes the crowd's network, and a lost fit is checked again",
  async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(way.withoutFullScreen);
    await installFake(page, "cyton", { signal: slipping });
    await open("#/connect");
    await connectHeadset(page, "cyton");
    await way.pickTask(page, "Steering");
    await way.startCalibration(page, "Steering");
    await page.getByText(/^With the crowd and alignment, Attune read \d+ of your \d+ trials right/).waitFor();
    await review(page, "result-saved");
    assert.ok((await download(button(page, "Download the profile"))).bytes.includes("power-net/1"));

    const heard = await way.overhear(page);
    await lookAt(page, "left");
    await way.startUse(page);
    await runUntil(page, ".commands li");
    await page.evaluate(() => (window.hasSlipped = true));
    await runUntil(page, ".stage-fault", /no longer fits/);
    await review(page, "lost-fit");
    await run(page);
    await button(page, "Check again").click();
    await heading(page, "Welcome back").waitFor();
    assert.equal((await heard()).findLast(({ type }) => type !== "steer").type, "idle");
  },
);
