// Every stage that flashes, as it is rendered, against WCAG 2.3.1.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil } from "./fakes/clock.js";
import { MOST_FLASHING_PX2, measureSecond, runUntilLightsStart } from "./support/flash-meter.js";
import * as way from "./support/guided-page.js";
import { browserTest, screenshot } from "./support/index.js";

const { button } = way;
const SIZES = [
  { width: 390, height: 844 },
  { width: 1366, height: 768 },
  { width: 1920, height: 1080 },
];
const TIMEOUT = { timeout: 1_200_000 };
/** The fastest flashes of the speller last four frames, and so does the dark between them. */
const SPELLER_STEP = 4;

async function begin({ page, open }, activity) {
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await open("#/");
  await way.startSimulator(page);
  await way.pickTask(page, activity);
}

async function stop(page) {
  await page.keyboard.press("Escape");
  await run(page);
}

/** Starts the stage, and resizes the window under its lights. */
async function assertWithinGuideline({ page, t }, name, step) {
  for (const [index, size] of SIZES.entries()) {
    await page.setViewportSize(SIZES.at(index - 1));
    await page.getByRole("button", { name: /^(Start|Resume)$/ }).click();
    await runUntilLightsStart(page);
    await page.setViewportSize(size);
    await screenshot(page, `flashing-${name}-${size.width}`);
    const { flashingPx2 } = await measureSecond(page, step);
    const finding = `${name} at ${size.width} x ${size.height}: ${flashingPx2} px² flash in one field`;
    t.diagnostic(finding);
    assert.ok(flashingPx2 <= MOST_FLASHING_PX2, finding);
    assert.ok(flashingPx2 > MOST_FLASHING_PX2 / 4, `${finding}, which is too little to be the stimuli`);
    await stop(page);
  }
}

/** Until the tile that wakes has been seen to flash. */
async function assertOnlyWakeFlashes(page, step) {
  await button(page, "Start").click();
  await runUntil(page, ".presenter");
  await button(page, "Watch pause").click();
  await runUntil(page, ".resting");
  await runFor(page, 2.5);
  const { x, y, width, height } = await page.locator(".resting .flicker").boundingBox();
  const side = await page.locator(".stage-side").boundingBox();
  const flashed = [];
  for (let second = 0; second < 6 && flashed.length === 0; second++)
    for (const pixel of (await measureSecond(page, step)).flashed()) if (pixel[0] < side.x) flashed.push(pixel);
  assert.ok(flashed.length > 500, "it flashes");
  const isOutside = ([across, down]) => across < x - 1 || across > x + width || down < y - 1 || down > y + height;
  assert.equal(flashed.filter(isOutside).length, 0);
  assert.ok(new Set(flashed.map(String)).size <= MOST_FLASHING_PX2, "the new tile is within the guideline too");
}

browserTest("the flickers keep to the guideline, and a rest stops all but one tile", TIMEOUT, async (app) => {
  const { page } = app;
  await begin(app, "Choosing");
  await button(page, "Continue").click();
  await page.getByLabel("it is safe to flash").check();
  await assertWithinGuideline(app, "calibration");
  await button(page, "Resume").click();
  await page.getByRole("link", { name: "Use it now" }).click();
  for (const count of [5, 12]) {
    await page.getByLabel("Words of the tiles").fill([..."abcdefghijkl"].slice(0, count).join("\n"));
    await assertWithinGuideline(app, `board-of-${count}`);
  }
  await page.getByRole("radio", { name: "Keyboard" }).check();
  await assertWithinGuideline(app, "keyboard");
  await page.setViewportSize(SIZES[1]);
  await assertOnlyWakeFlashes(page, 1);
});

browserTest("the codes keep to the guideline", TIMEOUT, async (app) => {
  const { page } = app;
  await begin(app, "Typing");
  await button(page, "Continue").click();
  await page.getByLabel("it is safe to flash").check();
  await assertWithinGuideline(app, "codes-calibration");
  await button(page, "Resume").click();
  await page.getByRole("link", { name: "Use it now" }).click();
  await assertWithinGuideline(app, "codes-keyboard");
});

browserTest("the speller keeps to the guideline, and a rest stops all but one tile", TIMEOUT, async (app) => {
  const { page } = app;
  await begin(app, "Spelling");
  await button(page, "Continue").click();
  await page.getByLabel("it is safe to flash").check();
  await assertWithinGuideline(app, "speller-calibration", SPELLER_STEP);
  await button(page, "Resume").click();
  await page.getByRole("link", { name: "Use it now" }).click();
  await page.getByRole("radio", { name: /^Fast/ }).check();
  await assertWithinGuideline(app, "speller", SPELLER_STEP);
  await page.setViewportSize(SIZES[1]);
  await assertOnlyWakeFlashes(page, SPELLER_STEP);
});

browserTest("larger lights are a choice after the warning, for one calibration, and never fast", async (app) => {
  const { page } = app;
  const larger = page.getByLabel("Larger lights");
  const isWithinGuideline = async () => {
    await button(page, "Start").click();
    await runUntilLightsStart(page);
    const { flashingPx2 } = await measureSecond(page);
    await stop(page);
    return flashingPx2 <= MOST_FLASHING_PX2;
  };
  await begin(app, "Choosing");
  await button(page, "Continue").click();
  await button(page, "Skip the calibration").waitFor();
  assert.equal(await larger.count(), 0);
  await page.getByLabel("it is safe to flash").check();
  await larger.check();
  assert.equal(await isWithinGuideline(), false);

  await page.getByRole("link", { name: "Pick another task" }).click();
  await page.getByLabel("Faster flicker").check();
  await button(page, "Continue").click();
  await button(page, "Skip the calibration").waitFor();
  await page.getByLabel("it is safe to flash").check();
  assert.equal(await larger.count(), 0);
  assert.equal(await isWithinGuideline(), true);
});
