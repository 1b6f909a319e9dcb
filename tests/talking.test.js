// Someone is left alone with Attune.
import assert from "node:assert/strict";
import { run, runFor, runUntil } from "./fakes/clock.js";
import { connectHeadset, installFake, setFake } from "./fakes/index.js";
import { lookAt, viewerSignal } from "./fakes/viewer.js";
import * as way from "./support/guided-page.js";
import { browserTest, review, until } from "./support/index.js";
import { storedEntries } from "./support/stored.js";
import { blinkLong, installSounds, longBlinker, scanTo, spoken, tonesIn } from "./support/talk-page.js";

const { button, heading } = way;
const TIMEOUT = { timeout: 900_000 };
const words = async (page) => (await spoken(page)).map(([, text]) => text);
const tiles = (page) => page.locator(".flicker").allTextContents();
const commandsOf = (heard) => heard.filter(({ type }) => type === "command").map(({ command }) => command);

async function blinkTo(page, ...labels) {
  for (const label of labels) await scanTo(page, label, () => blinkLong(page).then(() => runFor(page, 1.6)));
}

async function look(page, ...labels) {
  for (const label of labels) {
    const before = await page.locator(".talk").innerText();
    await lookAt(page, label);
    await run(page);
    await until(async () => (await page.locator(".talk").innerText()) !== before || page.locator(".cued").count());
    await lookAt(page, null);
    await runUntil(page, ".board:not(:has(.cued))");
  }
}

browserTest(
  "with a Muse and only blinks: pain, a call through a drop, a rest, and the next day",
  TIMEOUT,
  async (app) => {
    const { page, open } = app;
    await installSounds(page);
    await installFake(page, "muse", { signal: longBlinker });
    await open("#/connect");
    await connectHeadset(page, "muse");
    await page.getByRole("link", { name: "Choose a task" }).click();
    await way.addPerson(page, "<i>Ana");
    await page.getByRole("link", { name: "Set up a blink or jaw switch" }).click();
    await button(page, "Teach a long blink").click();
    for (const cue of [1, 2, 3]) {
      await runUntil(page, "[role=alert]", new RegExp(`${cue} of 3`));
      await blinkLong(page);
    }
    await run(page);
    await page.getByRole("link", { name: "Talk with it" }).click();
    await page.getByLabel("Each step lasts").selectOption("3");
    await page.getByText("It is no medical alarm").waitFor();
    await review(page, "scan-at-rest");
    const heard = await way.overhear(page);
    await button(page, "Start").click();

    await blinkTo(page, "Pain", "Belly", "A lot");
    assert.deepEqual(await words(page), ["i am in pain", "my belly hurts", "it hurts a lot"]);
    assert.match(await page.locator(".said").textContent(), /^It hurts a lot \d+:\d\d/);
    assert.equal(await page.locator("[data-light]").count(), 0);
    await review(page, "scan");

    await blinkTo(page, "Help");
    assert.equal(await tonesIn(page, 1), 0, "one selection does not call");
    await blinkTo(page, "Call");
    await setFake(page, { away: true });
    assert.ok((await tonesIn(page, 4)) >= 7);
    await setFake(page, { away: false });
    await runUntil(page, ".live-status", /Muse/);
    assert.ok((await tonesIn(page, 2)) >= 3);
    await blinkTo(page, "Yes");
    await review(page, "calling");
    await button(page, "I am here").click();
    assert.equal(await tonesIn(page, 3), 0);

    await blinkTo(page, "Rest", "Wake");
    await runFor(page, 30);
    assert.deepEqual(await tiles(page), ["Wake"], "a stray blink does not end a rest");
    await blinkTo(page, "Wake", "Yes", "No");
    assert.deepEqual(commandsOf(await heard()), ["pain", "belly", "a lot", "help", "yes", "no"]);

    const troubles = [
      ["A sensor is loose.", (is) => page.evaluate((is) => (window.isLoose = is), is)],
      ["The headset has lost its connection.", (is) => setFake(page, { away: is })],
      ["The headset's battery is low.", (is) => setFake(page, { battery: is ? 9 : 80 })],
    ];
    for (const [alert, set] of troubles) {
      await set(true);
      assert.equal(await tonesIn(page, 10), 0, `a short fault is borne: ${alert}`);
      assert.ok((await tonesIn(page, 14)) > 0, alert);
      await page.locator(".ringing").getByText(alert).waitFor();
      await set(false);
      await page.locator(".ringing").waitFor({ state: "detached" });
    }

    await open("#/");
    await page.reload();
    await button(page, "Continue as <i>Ana").waitFor();
    await review(page, "continue");
    await button(page, "Continue as <i>Ana").click();
    await runUntil(page, ".resting");
    await runFor(page, 2);
    await blinkTo(page, "Wake", "Yes", "Yes");
    assert.equal((await words(page)).at(-1), "yes");
    await page.keyboard.press("Escape");
    assert.equal(await page.getByLabel("Each step lasts").inputValue(), "3");
    assert.doesNotMatch(await page.evaluate(() => JSON.stringify(localStorage)), /Ana/);
  },
);

browserTest(
  "flicker goes on after a drop but never after Escape, saves itself, and is one press away",
  TIMEOUT,
  async (app) => {
    const { page, open, t } = app;
    const server = await way.serveCommands();
    t.after(server.close);
    await installSounds(page);
    await installFake(page, "cyton", { signal: viewerSignal([0, 0, 0, 0, 0.5, 0.5, 1, 1]) });
    await open("#/connect");
    await connectHeadset(page, "cyton");
    await way.pickTask(page, "Choosing");
    await way.startCalibration(page, "Choosing");
    await page.getByRole("link", { name: "Use it now" }).click();
    await way.unfold(page, "Drive other programs");
    await page.getByLabel("WebSocket port").fill(String(server.port));
    await page.getByLabel("Also send them").check();
    await lookAt(page, null);
    await button(page, "Start").click();
    const profiles = async () => (await storedEntries(page)).filter(({ name }) => name.startsWith("Choosing profile"));
    const calibrated = await profiles();

    await look(page, "Pain");
    const where = await tiles(page);
    await review(page, "flicker-board");
    await setFake(page, { away: true });
    await page.getByText("Attune goes on once it is back").waitFor();
    await runFor(page, 4);
    await setFake(page, { away: false });
    await runUntil(page, ".board");
    assert.deepEqual(await tiles(page), where);
    await look(page, "Arm", "A little", "Rest", "Wake", "Yes");
    assert.equal((await words(page)).at(-2), "it hurts a little");

    await setFake(page, { away: true });
    await page.getByText("Attune goes on once it is back").waitFor();
    await page.keyboard.press("Escape");
    await setFake(page, { away: false });
    await runUntil(page, ".live-status", /Cyton/);
    assert.equal(await tonesIn(page, 20), 0);
    assert.equal(await page.locator(".stage").count(), 0);

    await button(page, "Start").click();
    for (let turn = 0; turn < 4; turn++) await look(page, "Yes", "No");
    await page.keyboard.press("Escape");
    await run(page);
    await page.getByText("Saved in your library").waitFor();
    assert.equal((await profiles()).length, calibrated.length);

    await open("#/");
    await page.reload();
    await page.getByText("This starts flashing light").waitFor();
    await button(page, "Continue as Me").click();
    await runUntil(page, ".stage h1", /Calibrating/);
    await runUntil(page, ".talk");
    server.messages.length = 0;
    await look(page, "No");
    await until(() => commandsOf(server.messages).includes("no"));
  },
);

for (const [language, activity, voice, text] of [
  ["Español", "Spelling", "Mexicana", "¿dónde está mi teléfono?"],
  ["Deutsch", "Typing", "Deutsche", "mir ist übel"],
]) {
  browserTest(`a simulated person writes and speaks in ${language}`, TIMEOUT, async ({ page, open }) => {
    await installSounds(page);
    await open("#/");
    await way.startSimulator(page);
    await way.pickTask(page, activity);
    await page.getByLabel("Language").selectOption({ label: language });
    await page.getByLabel("Voice").selectOption(voice);
    await way.startCalibration(page, activity);
    await runUntil(page, ".stage-words", /^Mira \w|^Auf .* schauen$/);
    await run(page);
    await way.startUse(page);
    await runUntil(page, ".stage-words", /letra|Bereit/);
    await page.evaluate(
      (keys) => keys.forEach((key) => window.dispatchEvent(new KeyboardEvent("keydown", { key }))),
      [...text, "Enter"],
    );
    await runUntil(page, ".presenter p", /^Looking away/);
    assert.equal(await page.locator(".typed").textContent(), text.toUpperCase());
    assert.deepEqual((await spoken(page)).at(-1), [voice, text]);
    await review(page, `writing-${activity}`);

    const heard = await way.overhear(page);
    await button(page, "Watch back").click();
    await runUntil(page, ".tiles");
    await page.keyboard.press("1");
    await runUntil(page, ".said", /^(Sí|Ja) /);
    assert.deepEqual(commandsOf(await until(async () => (await heard()).length > 0 && heard())), ["yes"]);
  });
}

browserTest("the Space key writes in a language that was pasted, with each step spoken", async ({ page, open }) => {
  await installSounds(page);
  await open("#/");
  await page.getByRole("link", { name: "Talk with a switch" }).click();
  await page.getByLabel("Language").selectOption("other");
  await page.getByLabel("Its code").fill("ru");
  await page.getByLabel("A text in it").fill("Мало слов");
  await button(page, "Use this language").click();
  await page.getByText("The text has 2 words").waitFor();
  await page.getByLabel("A text in it").fill("Съешь же ещё этих мягких французских булок, да выпей чаю. ".repeat(6));
  await button(page, "Use this language").click();
  await page.getByText("no voice for that language").waitFor();
  await page.getByLabel("Say each step aloud").check();
  await page.getByLabel("Each step lasts").selectOption("0.75");
  await button(page, "Start").click();
  for (const label of ["Keyboard", "Д", "ДА", "more", "Я", "speak"])
    await scanTo(page, label, () => page.keyboard.press(" "));
  assert.equal(await page.locator(".typed").textContent(), "ДА Я");
  await review(page, "scan-keyboard");
  const said = await words(page);
  assert.ok(said.includes("yes, no") && said.includes("да я"), said.join("; "));
});

browserTest(
  "an own state selects, and the simulated person can work a switch in use",
  TIMEOUT,
  async ({ page, open }) => {
    await installSounds(page);
    await open("#/");
    await way.startSimulator(page);
    await page.getByRole("link", { name: "Choose a task" }).click();
    await page.getByRole("link", { name: "Set up a blink or jaw switch" }).click();
    await button(page, "Teach a long blink").click();
    await page.getByRole("link", { name: "Pick a task" }).click();
    await page.getByRole("radio", { name: /^Own states/ }).check();
    await button(page, "Continue").click();
    await until(() => button(page, "Start").isEnabled());
    await button(page, "Simulate a long blink").click();
    await heading(page, "Calibrating").waitFor();
    await page.getByRole("link", { name: "Use it now" }).click();
    await page.getByLabel("select with").selectOption("eyes closed");
    await page.getByLabel("Each step lasts").selectOption("6");
    await button(page, "Start").click();
    await runFor(page, 9);
    await scanTo(page, "No", async () => {
      await runFor(page, 1);
      await page.keyboard.press("2");
      await runUntil(page, ".stage-words", /closed/);
      await page.keyboard.press("1");
      await runUntil(page, ".stage-words", /open/);
    });
    assert.equal((await words(page)).at(-1), "no");
    await button(page, "Simulate a long blink").click();
    await run(page);
    await page.getByText("The switch is armed").waitFor();
  },
);
