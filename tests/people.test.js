// Several people share one device, and nobody gets another's signal or another's consent to flashes.
import assert from "node:assert/strict";
import { run, runFor, runUntil } from "./fakes/clock.js";
import { button, heading } from "./support/guided-page.js";
import { browserTest, review, until } from "./support/index.js";
import { MARKS, sharedDevice } from "./support/shared-device.js";

const holds = (device, ...expected) =>
  until(async () => String(await device.holdings()) === String(expected), String(expected));

browserTest("picking another person on the way to a quick check starts their own calibration", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await device.next("B");
  await device.next("A");
  await device.calibrate("Steering");
  await device.pick("Steering");
  await heading(page, "Welcome back").waitFor();
  await page.goBack();
  await page.getByLabel("Who is this for?").selectOption("B");
  await device.sitDown("B");
  await device.step("Calibrate");
  await heading(page, "Calibrate: Steering").waitFor();
  await device.start("Steering");
  await page.locator(".stage").getByText("Person: B").waitFor();
  await page.getByText("Saved in your library").waitFor();
  await holds(device, "A profile", "A recording", "B profile", "B recording");
});

browserTest("the next person can neither use nor save the last one's profile, and keeps the headset", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await device.calibrate("Steering");
  await button(page, "Next person").click();
  await review(page, "next-person");
  await page.keyboard.press("Escape");
  await device.next("B");
  await heading(page, "Live signal").waitFor();
  assert.equal(await button(page, "Download as EDF+").count(), 0);
  for (const step of ["Connect", "Check", "Task", "Calibrate", "Use"]) {
    await device.step(step);
    assert.equal(await device.user(), "B");
  }
  await page.getByText("Calibrate first").waitFor();
  assert.equal(await page.getByRole("button", { name: /Save to the library|Download the profile/ }).count(), 0);
  await holds(device, "A profile", "A recording");
});

browserTest("one person's consent to flashes is not the next one's", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await device.calibrate("Choosing");
  await device.next("B");
  await device.step("Use");
  await page.getByText("Calibrate first").waitFor();
  await device.step("Calibrate");
  await page.getByText("photosensitive epilepsy").waitFor();
  await runFor(page, 3);
  assert.ok(await button(page, "Start").isDisabled());
  await device.next("A");
  await device.step("Use");
  await button(page, "Use it now").click();
  await page.getByText("photosensitive epilepsy").waitFor();
  assert.ok(await button(page, "Start").isDisabled());
  await device.assertUnmixed();
});

browserTest("a deleted person's trials turn up nowhere", async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  await device.next("B");
  await device.next("A");
  await device.calibrate("Steering");
  await device.pick("Steering");
  await heading(page, "Welcome back").waitFor();
  await device.delete("A");
  await open("#/calibrate");
  assert.equal(await device.user(), "Me");
  await device.next("B");
  await device.step("Calibrate");
  await heading(page, "Calibrate: Steering").waitFor();
  await device.start("Steering");
  await page.getByText("Saved in your library").waitFor();
  await holds(device, "B profile", "B recording");
});

browserTest("a name that is taken is refused, for a new person and in renaming", async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  await device.next("B");
  for (const [route, opener] of [
    ["#/check", "Next person"],
    ["#/task", "Add a person"],
    ["#/library", "Rename: B"],
  ]) {
    await open(route);
    await button(page, opener).click();
    await device.dialog.getByLabel("Name").fill(" a ");
    await button(device.dialog, "Save").click();
    await device.dialog.getByText("Someone here is already called A").waitFor();
    await button(device.dialog, "Cancel").click();
    await open("#/check");
    assert.equal(await device.user(), "B");
  }
});

browserTest("each person has an unfinished calibration of their own", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  for (const [name, trials, next] of [
    ["A", 4, "B"],
    ["B", 2, "A"],
  ]) {
    await device.pick("Steering");
    await device.start("Steering");
    await device.pauseAt(trials);
    await device.next(next);
    await device.step("Task");
    await heading(page, "Pick a task").waitFor();
    if (name === "A") assert.equal(await page.getByText("unfinished calibration").count(), 0);
  }
  await page.getByText("Steering: 4 trials kept").waitFor();
  await button(page, "Take it up again").click();
  await button(page, "Resume").click();
  await page.getByText("Saved in your library").waitFor();
  await holds(device, "A profile", "A recording", "B journal", "B recording");
  await device.next("B");
  await device.step("Task");
  await page.getByText("Steering: 2 trials kept").waitFor();
});

browserTest("a recording ends with its person's sitting, and goes when they do", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await button(page, "Record").click();
  await device.calibrate("Steering");
  await device.next("B");
  assert.equal(await page.getByText("● Recording").count(), 0);
  await button(page, "Record").click();
  await device.calibrate("Steering");
  await holds(device, "A profile", "A recording", "B profile", "B recording");
  await device.delete("B");
  await runFor(page, 3);
  assert.equal(await page.getByText("● Recording").count(), 0);
  await holds(device, "A profile", "A recording");
});

browserTest("a paused calibration is replaced only after a question", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await device.pick("Steering");
  await device.start("Steering");
  await device.pauseAt(6);
  const startAnother = async () => {
    await page.getByRole("link", { name: "Pick another task" }).click();
    await button(page, "Continue").click();
    await device.start("Steering");
    await device.dialog.getByText("Steering: 6 trials kept").waitFor();
  };
  await startAnother();
  await review(page, "replace-unfinished");
  await button(device.dialog, "Cancel").click();
  await startAnother();
  await button(device.dialog, "Take it up again").click();
  await page.getByText(/^6 of at most/).waitFor();
  await startAnother();
  await button(device.dialog, "Discard it and start").click();
  await device.pauseAt(1);
  await holds(device, "A journal", "A recording", "A recording");
  await device.step("Task");
  await page.getByText("Steering: 1 trial kept").waitFor();
});

browserTest("random steps among three people mix no signal and no consent", { timeout: 1_200_000 }, async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  let state = Number(process.env.ATTUNE_SEED ?? 1) * 7919;
  const below = (count) => (state = (state * 48271) % 2147483647) % count;
  const oneOf = (choices) => choices[below(choices.length)];
  const [people, taken, kinds] = [new Set(["A"]), [], new Set()];
  const absent = () => Object.keys(MARKS).filter((name) => !people.has(name));
  const isShown = (locator) => locator.first().isVisible();
  const clickIfShown = async (locator) => (await isShown(locator)) && locator.first().click();
  const settle = () => runFor(page, 2).then(() => page.locator(".progress").waitFor({ state: "detached" }));
  const handTo = async (name) => {
    await open("#/task");
    await device.next(name);
    people.add(name);
  };
  /** Presses Start as soon as it can be pressed, and so without the warning's box if the page lets it. */
  const start = async () => {
    const control = page.getByRole("button", { name: /^(Start|Resume)$/ });
    await settle();
    if (!(await isShown(control))) return false;
    const warning = page.getByLabel("it is safe to flash");
    if ((await control.isDisabled()) && (await isShown(warning))) await warning.check();
    await control.click();
    const answers = device.dialog.getByRole("button", { name: /Take it up again|Discard it and start/ });
    await page.locator(".stage").or(answers).first().waitFor();
    if (!(await isShown(answers))) return true;
    await answers.nth(below(2)).click();
    return (await isShown(page.locator(".stage"))) || start();
  };
  const toCalibration = async () => {
    if (below(3) === 0) return open("#/calibrate");
    await device.pick(oneOf(["Steering", "Choosing", "Choosing"]));
  };
  const steps = {
    switch: async () => people.size > 1 && handTo(oneOf([...people].filter((name) => name !== current))),
    add: async () => absent().length > 0 && handTo(oneOf(absent())),
    async delete() {
      if (people.size < 2) return;
      const name = oneOf([...people]);
      await device.delete(name);
      people.delete(name);
      await open("#/task");
      if (name === current) await device.next(oneOf([...people]));
    },
    async record() {
      await open("#/check");
      await page.getByRole("button", { name: /^(Record|Stop recording)$/ }).click();
    },
    async calibrate() {
      await toCalibration();
      if (await start()) await page.locator(".stage").waitFor({ state: "detached" });
    },
    async pause() {
      await toCalibration();
      if (!(await start())) return;
      await runFor(page, 20 + below(15));
      await page.keyboard.press("Escape");
    },
    async reload() {
      await page.reload();
      await device.connect();
      assert.equal(await device.user(), current);
    },
    async use() {
      await open("#/use");
      await settle();
      await clickIfShown(button(page, "Use it now"));
      if (!(await start())) return;
      await runUntil(page, ".stage-words", /Idle|Left|Right|Yes|No|Help/);
      await page.keyboard.press("Escape");
      await run(page);
    },
    async save() {
      await open("#/use");
      await settle();
      await clickIfShown(button(page, "Save to the library"));
    },
  };
  let current = "A";
  // Each round has every step once, in an order of its own.
  for (let round = 0; round < 4; round++) {
    for (const left = Object.keys(steps); left.length > 0;) {
      taken.push(...left.splice(below(left.length), 1));
      await steps[taken.at(-1)]();
      await settle();
      current = await page.evaluate(() => sessionStorage.wearer);
      const entries = await device.assertUnmixed().catch((error) => assert.fail(`${error.message}\nafter ${taken}`));
      assert.deepEqual(
        entries.filter(({ owner }) => !people.has(owner)),
        [],
        `after ${taken}`,
      );
      entries.forEach(({ kind }) => kinds.add(kind));
    }
  }
  assert.deepEqual([...kinds].sort(), ["journal", "profile", "recording"]);
  assert.ok(await page.evaluate(() => sessionStorage.flashed), "nobody saw the board");
});
