// What was spelt is kept under its writer, and goes only where they allow.
import assert from "node:assert/strict";
import { installClock, run, runFor } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { browserTest, review, until } from "./support/index.js";
import { connect, fakeVoices, skipCalibration, spell, typed } from "./support/speller-page.js";

const { button } = way;
const TIMEOUT = { timeout: 900_000 };
const ANDROID = "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/140.0.0.0 Mobile Safari/537.36";

/** Returns the text after these keys, from and to the Use step at rest. */
async function write(page, keys) {
  await button(page, "Start").click();
  await page.locator(".presenter").waitFor();
  await spell(page, keys);
  const text = await typed(page);
  await page.keyboard.press("Escape");
  await run(page);
  return text;
}

async function reloadToSpeller(app) {
  await app.page.reload();
  await connect(app);
  await skipCalibration(app.page);
}

async function turnToAnother(app) {
  await app.open("#/task");
  await way.addPerson(app.page, "P02");
  // Two streams are told apart by when they began.
  await runFor(app.page, 1);
  await connect(app);
  await skipCalibration(app.page);
}

browserTest("a draft outlasts Back, a reload and a double click, on both keyboards", TIMEOUT, async (app) => {
  const { page, open } = app;
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await connect(app);
  await skipCalibration(page);
  const first = await write(page, "hat");
  assert.notEqual(first, "");
  await page.goBack();
  await page.getByLabel("it is safe to flash").check();
  await button(page, "Skip the calibration").click();
  assert.equal(await typed(page), first);

  await page.reload();
  await way.heading(page, "Your text is kept").waitFor();
  assert.equal(await typed(page), first);
  await review(page, "use-kept-draft");
  await connect(app);
  await skipCalibration(page);
  assert.equal(await typed(page), first);
  await button(page, "Clear").dblclick();
  await review(page, "speller-clear");
  await button(page, "Clear it").dispatchEvent("click", { detail: 2 });
  await button(page, "Keep it").click();
  assert.equal(await typed(page), first);

  await open("#/check");
  await way.pickTask(page, "Choosing");
  await way.startCalibration(page, "Choosing");
  await page.getByRole("link", { name: "Use it now" }).click();
  await page.getByRole("radio", { name: "Keyboard" }).check();
  const heard = await way.overhear(page);
  const second = await write(page, "t");
  assert.ok(second.startsWith(first) && second.length > first.length, second);
  assert.deepEqual(await heard(), []);
  await reloadToSpeller(app);
  assert.equal(await typed(page), second);

  await turnToAnother(app);
  assert.ok(!(await write(page, "on")).startsWith(first));
  await open("#/task");
  await page.getByLabel("Who is this for?").selectOption({ label: "Me" });
  await connect(app);
  await skipCalibration(page);
  assert.equal(await typed(page), second);
  await button(page, "Clear").click();
  await button(page, "Clear it").click();
  await page.locator(".typed").waitFor({ state: "detached" });
  assert.ok(!(await write(page, "on")).startsWith(first));
});

browserTest(
  "other tabs, and Android's voice, get spelt text only from a person who has agreed",
  { ...TIMEOUT, userAgent: ANDROID },
  async (app) => {
    const { page } = app;
    const [tabs, voice] = ["hear what I spell", "system's voice"].map((label) => page.getByLabel(label));
    await installClock(page);
    await page.addInitScript(way.withoutFullScreen);
    await page.addInitScript(fakeVoices);
    await page.addInitScript(() => (window.hasLocalVoice = true));
    await connect(app);
    await skipCalibration(page);
    let heard = await way.overhear(page);
    const text = await write(page, "hat");
    await button(page, "Speak").click();
    await page.getByText("Nothing was spoken").waitFor();
    assert.deepEqual([await heard(), await page.evaluate(() => window.spoken)], [[], []]);
    await way.unfold(page, "Drive other programs");
    await review(page, "speller-consent");

    await tabs.check();
    await voice.check();
    await button(page, "Speak").click();
    assert.deepEqual(await page.evaluate(() => window.spoken), [["Local", text.toLowerCase()]]);
    await app.open("#/library");
    await way.unfold(page, "Settings and notes");
    await page.getByText("The system's voice may speak").first().waitFor();
    await reloadToSpeller(app);
    heard = await way.overhear(page);
    await write(page, "st");
    await until(async () => (await heard()).some(({ type }) => type === "command"));

    await turnToAnother(app);
    assert.deepEqual([await tabs.isChecked(), await voice.isChecked()], [false, false]);
  },
);
