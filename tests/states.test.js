// The user's own states, the switch and the extra electrode, through the fake Muse.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import { fakeSound, listener } from "./fakes/listener.js";
import * as way from "./support/guided-page.js";
import { browserTest, review, until } from "./support/index.js";

const { button, heading } = way;
const commandsOf = (heard) => heard.filter(({ type }) => type === "command");

async function start({ page, open }) {
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await page.addInitScript(fakeSound);
  await installFake(page, "muse", { signal: listener });
  await open("#/");
  await page.getByRole("link", { name: "Connect a headset" }).first().click();
}

const blink = (page, ...inS) =>
  page.evaluate((inS) => (window.blinksS = inS.map((s) => s + performance.now() / 1000)), inS);

browserTest("a Muse goes from the first page to a right command, in under a minute of calibration", async (app) => {
  const { page } = app;
  await start(app);
  await connectHeadset(page, "muse");
  await page.getByRole("link", { name: "Choose a task" }).click();
  assert.ok(await page.getByRole("radio", { name: /^Own states/ }).isChecked());
  await way.unfold(page, "Other tasks");
  await page.getByRole("radio", { name: /^Choosing.*extra electrode at POz/ }).waitFor();
  await review(page, "task-on-a-muse");
  await button(page, "Continue").click();
  await button(page, "Start").click();
  await runUntil(page, ".stage");
  const fromMs = await page.evaluate(() => performance.now());
  await runUntil(page, ".trial-count", /^2 of/);
  await runUntil(page, ".state-cue", /Eyes/);
  await review(page, "calibrate-states");
  await runUntil(page, "body:not(:has(.stage))");
  const seconds = ((await page.evaluate(() => performance.now())) - fromMs) / 1000;
  assert.ok(seconds < 60, `${seconds} s`);
  await run(page);
  await heading(page, "You are ready").waitFor();
  await way.unfold(page, "Statistics");
  await page.getByText(/differ most at TP(9|10), from 8 to 13 Hz/).waitFor();
  assert.equal(await page.evaluate(() => window.spoken.at(-1)), "done");
  assert.equal(await page.evaluate(() => new Set(window.tones).size), 3, "a tone for each state, and one for the end");
  await review(page, "result-states");

  const heard = await way.overhear(page);
  await page.getByRole("link", { name: "Use it now" }).click();
  await page.getByLabel("A tone rises with").selectOption("Eyes closed");
  await button(page, "Start").click();
  for (const [eyes, isHigh] of [
    ["eyes open", false],
    ["eyes closed", true],
    ["eyes open", false],
  ]) {
    await page.evaluate((eyes) => (window.eyes = eyes), eyes);
    await runUntil(page, ".stage-words", new RegExp(eyes, "i"));
    assert.equal((await page.evaluate(() => window.tones.at(-1))) > 370, isHigh);
    await runFor(page, 4);
  }
  assert.deepEqual(
    commandsOf(await heard()).map(({ task, command }) => `${task}: ${command}`),
    ["states: eyes open", "states: eyes closed", "states: eyes open"],
  );
  assert.ok((await heard()).findLast(({ type }) => type === "states").levels["eyes open"] > 0.8);
  await runUntil(page, ".stage");
  await review(page, "use-states");
});

browserTest("a class link names the states, and the page sets the sums", async ({ page, open }) => {
  await installClock(page);
  await open("#/?task=states&state=%3Ci%3ECalm&state=arithmetic");
  await way.startSimulator(page);
  await page.getByRole("link", { name: "Choose a task" }).click();
  await page.getByText("<i>Calm · arithmetic").waitFor();
  await button(page, "Continue").click();
  await button(page, "Start").click();
  await runUntil(page, ".stage-words", /^Count down from \d+ in steps of \d+$/);
  await run(page);
  await way.unfold(page, "Statistics");
  await page.getByRole("rowheader", { name: "<i>Calm" }).waitFor();
});

browserTest("states that cannot be taught are refused before the calibration", async ({ page, open }) => {
  await open("#/");
  await way.startSimulator(page);
  await way.pickTask(page, "Own states");
  await page.getByRole("radio", { name: "My own" }).check();
  await page.getByLabel("Names of your states").fill("Humming");
  await page.getByText("2 to 4 states, not 1").waitFor();
  assert.ok(await button(page, "Continue").isDisabled());
  await page.getByLabel("Names of your states").fill("Humming\nStill");
  await until(() => button(page, "Continue").isEnabled());
});

browserTest("a taught double blink sends commands, and starts and pauses a task", async (app) => {
  const { page } = app;
  await start(app);
  await connectHeadset(page, "muse");
  await page.getByRole("link", { name: "Choose a task" }).click();
  await page.getByRole("link", { name: "Set up a blink or jaw switch" }).click();
  await button(page, "Teach a jaw clench").click();
  await page.getByText("No sensor showed it").waitFor();
  await button(page, "Teach a double blink").click();
  for (const cue of [1, 2, 3]) {
    await runUntil(page, "[role=alert]", new RegExp(`${cue} of 3`));
    await blink(page, 0.6, 0.95);
  }
  await run(page);
  await heading(page, "Try it").waitFor();
  const heard = await way.overhear(page);
  await blink(page, 1.5, 3, 4, 6);
  await runFor(page, 8);
  assert.deepEqual(await heard(), []);
  await blink(page, 0.5, 0.85);
  await page.getByText("Tripped 1 time").waitFor();
  const [{ task, command, choice }] = commandsOf(await until(async () => (await heard()).length === 2 && heard()));
  assert.deepEqual([task, command, choice], ["switch", "switch", "double blink"]);
  await review(page, "switch");

  await page.getByRole("link", { name: "Pick a task" }).click();
  await button(page, "Continue").click();
  await until(() => button(page, "Start").isEnabled());
  for (const title of ["Calibrating", "Paused", "Calibrating"]) {
    await blink(page, 1.5, 1.85);
    await heading(page, title).waitFor();
  }
});

browserTest("a Muse's extra electrode streams under the place that it was given", async (app) => {
  const { page } = app;
  await start(app);
  await page.locator('input[value="muse"]').check();
  await page.getByLabel("An extra electrode is plugged").check();
  await page.getByText("It sits at POz").waitFor();
  await review(page, "extra-electrode");
  await connectHeadset(page, "muse");
  assert.ok((await page.evaluate(() => window.fake.commands)).includes("p20"));
  await page.getByText("POz").first().waitFor();
  await page.getByRole("link", { name: "Choose a task" }).click();
  await page
    .getByRole("group", { name: "What suits this headset" })
    .getByRole("radio", { name: /^Choosing/ })
    .waitFor();
});
