// How long the update after a trial takes on 16 channels: from the trial's last sample to the new count on the page.
// The learning from that trial follows while the next cue shows, and is timed apart.
// The signal holds no response, so that each calibration runs on to its limit, where the update is slowest.
import { installClock } from "../tests/fakes/clock.js";
import { connectHeadset, installFake } from "../tests/fakes/index.js";
import * as way from "../tests/support/guided-page.js";
import { median, report, withApp } from "../tests/support/index.js";

function watch() {
  Object.assign(window, { updatesMs: [], behindMs: [] });
  let repliesMs = [];
  let [shown, sampleMs, countedMs] = [0, 0, 0];
  // Marks keep real time, unlike the page's clock.
  const realMs = () => performance.mark("now").startTime;
  // That clock waits for each answer, so the last request is the one that completed the trial.
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (...message) {
    sampleMs = realMs();
    const [own, sentMs, at] = [repliesMs, sampleMs, repliesMs.push(0) - 1];
    this.addEventListener("message", () => (own[at] = realMs() - sentMs), { once: true });
    postMessage.apply(this, message);
  };
  new MutationObserver(() => {
    if (document.querySelector(".verdict")) window.resultMs ??= realMs() - countedMs;
    const count = parseInt(document.querySelector(".trial-count")?.textContent);
    if (!(count > shown)) return;
    [shown, countedMs] = [count, sampleMs];
    window.updatesMs.push(realMs() - sampleMs);
    window.behindMs.push(Math.max(...repliesMs.slice(0, -1)));
    repliesMs = [];
  }).observe(document, { subtree: true, childList: true, characterData: true });
}

for (const activity of ["Steering", "Spelling", "Choosing"]) {
  await withApp({}, async ({ page, open }) => {
    await installClock(page);
    await installFake(page, "cyton-daisy", { signal: () => 30 * (Math.random() - 0.5) });
    await page.addInitScript(watch);
    await open("#/connect");
    await connectHeadset(page, "cyton-daisy");
    await way.pickTask(page, activity);
    await way.startCalibration(page, activity);
    await page.locator(".verdict").waitFor({ timeout: 600_000 });
    const [updatesMs, behindMs] = await page.evaluate(() => [window.updatesMs, window.behindMs]);
    report(
      `${activity}: update after a ${activity === "Spelling" ? "letter's 48 flashes" : "trial"}, median`,
      median(updatesMs),
      "ms",
      { atMost: 12 },
    );
    report(`${activity}: the slowest of ${updatesMs.length}`, Math.max(...updatesMs), "ms", { atMost: 50 });
    report(`${activity}: learning while the next cue shows, median`, median(behindMs), "ms");
    report(`${activity}: the slowest of that`, Math.max(...behindMs), "ms");
    report(`${activity}: from the last trial to the result`, await page.evaluate(() => window.resultMs), "ms", {
      atMost: 2000,
    });
  });
}
