// The user's own board and the keyboard, on screens of several rates.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import { lookAt, viewerSignal } from "./fakes/viewer.js";
import * as way from "./support/guided-page.js";
import { browserTest, review } from "./support/index.js";

const { button, heading } = way;
const WORDS = ["Tea", "<b>More</b>", "Open the window", "Später", "TV"];
const commandsOf = (heard) => heard.filter(({ type }) => type === "command").map(({ command }) => command);
const tiles = (page) => page.locator(".flicker").allTextContents();

const typeBoard = (page, words) => page.getByLabel("Words of the tiles").fill(words.join("\n"));

/** The fake head sees only the light that the document shows. */
async function choose(page, label) {
  await lookAt(page, label);
  await runUntil(page, ".flicker.cued");
  const chosen = await page.locator(".flicker.cued").textContent();
  await lookAt(page, null);
  await runUntil(page, ".board:not(:has(.cued))");
  return chosen;
}

for (const refreshHz of [60, 90, 144]) {
  browserTest(
    `at ${refreshHz} Hz an edited board gives its own words, and the keyboard spells a word`,
    async ({ page, open }) => {
      await installClock(page, refreshHz);
      await page.addInitScript(way.withoutFullScreen);
      await installFake(page, "cyton", { signal: viewerSignal([0, 0, 0, 0, 0.5, 0.5, 1, 1]) });
      await open("#/connect");
      await connectHeadset(page, "cyton");
      await way.pickTask(page, "Choosing");
      await way.startCalibration(page, "Choosing");
      await way.unfold(page, "Statistics");
      await page.getByRole("rowheader", { name: /^Yes \(8\.57\sHz\)/ }).waitFor();
      await page.getByRole("link", { name: "Use it now" }).click();
      await typeBoard(page, ["Tea", "tea"]);
      await page.getByText("Two tiles say 'tea'").waitFor();
      assert.ok(await button(page, "Start").isDisabled(), "words that make no board are not passed over");
      await typeBoard(page, WORDS);
      if (refreshHz === 60) await review(page, "board-editor");

      const heard = await way.overhear(page);
      await lookAt(page, null);
      await button(page, "Start").click();
      await runUntil(page, ".board");
      assert.deepEqual(await tiles(page), [...WORDS, "Rest"]);
      const wanted = [WORDS[4], WORDS[1], WORDS[3]];
      for (const word of wanted) assert.equal(await choose(page, word), word);
      assert.deepEqual(
        commandsOf(await heard()),
        wanted.map((word) => word.toLowerCase()),
      );
      assert.deepEqual(await page.locator(".commands li").allTextContents(), wanted.toReversed());
      if (refreshHz === 60) await review(page, "own-board");

      await page.keyboard.press("Escape");
      await run(page);
      await page.getByRole("radio", { name: "Keyboard" }).check();
      await button(page, "Start").click();
      for (const letter of "JAZ") await choose(page, letter);
      assert.equal(await page.locator(".typed").textContent(), "JAZ");
      await choose(page, "JAZZ");
      assert.equal(await page.locator(".typed").textContent(), "JAZZ ");
      if (refreshHz === 60) await review(page, "flicker-keyboard");

      await page.keyboard.press("Escape");
      await run(page);
      await page.getByRole("link", { name: "Library", exact: true }).click();
      await page.reload();
      await page.getByText(WORDS.join(" · ")).waitFor();
    },
  );
}

browserTest(
  "a class link's board needs no calibration, and survives a fall from 120 to 60 Hz",
  async ({ page, open }) => {
    const words = Array.from({ length: 12 }, (_, tile) => `Word ${tile + 1}`);
    await installClock(page, 120);
    await open("#/teach");
    await page.getByLabel("Words of the board").fill(words.join("\n"));
    await page.goto(await page.getByLabel("Your link").inputValue());
    await way.startSimulator(page);
    await way.pickTask(page, "Choosing");
    await button(page, "Continue").click();
    await button(page, "Skip the calibration").click();
    await page.getByText("Your class link has set the board").waitFor();
    assert.ok(await page.getByRole("radio", { name: "Keyboard" }).isDisabled());
    assert.ok(await button(page, "Start").isDisabled(), "nothing flickers before the warning is accepted");
    await page.getByLabel("it is safe to flash").check();
    await button(page, "Start").click();
    await runUntil(page, ".stage-words", /^Idle$/);
    await run(page, { refreshHz: 60 });
    await page.keyboard.press("b");
    await runUntil(page, ".flicker.cued");
    assert.equal(await page.locator(".flicker.cued").textContent(), "Word 11");
    await review(page, "twelve-tiles");
  },
);

browserTest("faster flickers are offered where the screen can draw them", async ({ page, open }) => {
  await installClock(page, 48);
  await open("#/");
  await way.startSimulator(page);
  await way.pickTask(page, "Choosing");
  await runFor(page, 2);
  assert.equal(await page.getByLabel("Faster flicker").count(), 0);
  await run(page, { refreshHz: 60 });
  await page.getByRole("radio", { name: /^Spelling/ }).check();
  await page.getByRole("radio", { name: /^Choosing/ }).check();
  await page.getByLabel("Faster flicker").check();
  await way.startCalibration(page, "Choosing");
  await heading(page, "You are ready").waitFor();
  await way.unfold(page, "Statistics");
  await page.getByRole("rowheader", { name: /^Help \(26\sHz\)/ }).waitFor();
});
