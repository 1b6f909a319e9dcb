// Under the fake clock a sitting depends on its seed alone, so no test needs luck.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { installClock, runFor } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { until, withApp } from "./support/index.js";

/** The result and the commands of a simulated person. The test dawdles for `delayMs` before each step. */
function sit({ seed, delayMs = 0 }) {
  return withApp({ seed }, async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(way.withoutFullScreen);
    await open("#/");
    await way.startSimulator(page);
    await sleep(delayMs);
    await way.pickTask(page, "Choosing");
    await way.startCalibration(page, "Choosing");
    const result = await way.statistics(page);
    const heard = await way.overhear(page);
    await sleep(delayMs);
    await way.startUse(page);
    await sleep(delayMs);
    await page.keyboard.press("2");
    await runFor(page, 10);
    await page.keyboard.press("Escape");
    await until(async () => (await heard()).at(-1)?.type === "idle");
    return { result, commands: (await heard()).map(({ command, confidence }) => [command, confidence]) };
  });
}

test("a seed gives the same sitting however long the test takes, and another seed gives another", async () => {
  const first = await sit({ seed: 1 });
  assert.equal(first.commands[0][0], "no");
  assert.deepEqual(await sit({ seed: 1, delayMs: 700 }), first);
  assert.notDeepEqual(await sit({ seed: 2 }), first);
});
