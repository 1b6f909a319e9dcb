// The speller with no calibration: its text, its words and its voice.
import assert from "node:assert/strict";
import { installClock, run, runUntil } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { PHONE, browserTest, download, review, until } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { connect, fakeVoices, skipCalibration, spell, typed } from "./support/speller-page.js";

const { button } = way;
const TIMEOUT = { timeout: 900_000 };

const completions = (page) => page.locator(".speller .completion").allTextContents();

browserTest(
  "a typical person writes a sentence with no calibration, a completion and a correction",
  TIMEOUT,
  async (app) => {
    const { page, context, open } = app;
    const fetched = [];
    context.on("request", (request) => fetched.push(request.url()));
    await context.grantPermissions(["clipboard-read", "clipboard-write"]);
    await installClock(page);
    await page.addInitScript(fakeVoices);
    await open("#/");
    await page.getByRole("link", { name: "Connect a headset" }).first().click();
    await way.unfold(page, "Other simulations");
    await button(page, "Simulate a typical person").click();
    await way.heading(page, "Live signal").waitFor();
    assert.ok(!fetched.some((url) => /spanish|german|french/.test(url)), "a language waits until it is chosen");
    await skipCalibration(page);
    await way.unfold(page, "Drive other programs");
    await page.getByLabel("hear what I spell").check();
    const heard = await way.overhear(page);
    await button(page, "Start").click();
    await page.getByText("learning from your first word").waitFor();

    await spell(page, "i am");
    await spell(page, "x");
    assert.equal(await typed(page), "I AMX");
    await spell(page, "Backspace", " ho");
    assert.ok((await completions(page)).includes("HOME"));
    await review(page, "speller-in-use");
    await page.keyboard.type("me ");
    await runUntil(page, ".typed", /HOM/);
    assert.equal(await typed(page), "I AM HOME ", "one selection finishes the word");
    await page.evaluate(() => (window.hasLocalVoice = true));
    await spell(page, "Enter");
    assert.deepEqual(await page.evaluate(() => window.spoken), [["Local", "i am home"]]);
    const commands = (await heard()).filter(({ type }) => type === "command").map(({ command }) => command);
    assert.equal(commands.join(" "), "I space A M X delete space H O M E space");

    await page.keyboard.press("Escape");
    await run(page);
    await button(page, "Copy").click();
    await page.getByText("Copied.").waitFor();
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), "I AM HOME ");
    assert.equal(String((await download(button(page, "Save the text"))).bytes), "I AM HOME ");
    await page.evaluate(() => (window.hasLocalVoice = false));
    await button(page, "Speak").click();
    await page.getByText(/no voice on the device.*--enable-speech-dispatcher/).waitFor();
    assert.equal(await page.evaluate(() => window.spoken.length), 1);
    await page.getByText("Diagnostics").click();
    await page.getByText("Against the textbook response").waitFor();
    await review(page, "speller-at-rest");
  },
);

browserTest(
  "own words are their writer's, and go with them; the pause and the model obey",
  { ...TIMEOUT, viewport: PHONE },
  async (app) => {
    const { page, open } = app;
    const library = libraryPage(page);
    const firstCompletions = async () => {
      await connect(app);
      await skipCalibration(page);
      await button(page, "Start").click();
      await until(async () => (await completions(page)).includes("YOU"));
      // The first keys are provisional, and one as rare as Z is often misread then.
      await spell(page, "hat");
      await spell(page, "Backspace", "Backspace", "Backspace", "z");
      assert.equal(await typed(page), "Z");
      return completions(page);
    };
    await installClock(page);
    assert.ok(!(await firstCompletions()).includes("ZUQ"));
    await spell(page, "uq ");
    await button(page, "Watch pause").click();
    await runUntil(page, ".resting:not(:has(.lit))");
    await review(page, "speller-resting");
    await runUntil(page, ".resting .lit");
    await page.keyboard.press("1");
    await runUntil(page, ".asked");
    await page.keyboard.press("1");
    await runUntil(page, ".speller");
    assert.equal(await typed(page), "ZUQ ");
    await page.keyboard.press("Escape");
    await run(page);
    await page.getByLabel("Predict letters").uncheck();
    await page.getByRole("radio", { name: /^Fast/ }).check();
    await button(page, "Start").click();
    await until(async () => (await completions(page)).join() === ",,,,");
    await page.keyboard.press("Escape");
    await page.getByLabel("Predict letters").check();
    await page.getByRole("radio", { name: /^Usual/ }).check();
    await button(page, "Clear").click();
    await button(page, "Clear it").click();
    await page.locator(".typed").waitFor({ state: "detached" });

    await open("#/library");
    await page.getByText("1 word that the speller has learnt").waitFor();
    await page.reload();
    assert.equal((await firstCompletions())[0], "ZUQ");
    await page.keyboard.press("Escape");
    await run(page);

    await open("#/library");
    await library.button("Delete: Me").click();
    await library.button("Delete", library.dialog).click();
    await page.getByText("Nothing here yet").waitFor();
    assert.ok(!(await firstCompletions()).includes("ZUQ"));
    await spell(page, "uq ");
    await page.keyboard.press("Escape");
    await run(page);
    await open("#/library");
    await page.getByText("1 word that the speller has learnt").waitFor();
    await library.button("Delete everything").click();
    await library.button("Delete everything", library.dialog).click();
    await page.getByText("Everything that Attune kept on this device has been deleted.").waitFor();
    assert.ok(!(await firstCompletions()).includes("ZUQ"));
  },
);
