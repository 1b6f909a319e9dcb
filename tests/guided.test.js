// Each task from the first page to a correct command, and all that can interrupt it.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil, setHidden, stopAt } from "./fakes/clock.js";
import { connectHeadset, installFake, setFake } from "./fakes/index.js";
import { imaginerSignal, lookAt, viewerSignal } from "./fakes/viewer.js";
import { readEdf } from "./support/edf.js";
import * as way from "./support/guided-page.js";
import { PHONE, PROJECTOR, attune, browserTest, download, review, until } from "./support/index.js";

const { button, heading, withoutFullScreen } = way;
const trialCount = async (page) => parseInt(await page.locator(".trial-count").innerText());
const commandsOf = (messages) => messages.filter(({ type }) => type === "command").map(({ command }) => command);

/** Stops the clock at the first frame with this caption. */
const runUntilCaption = (page, text) => runUntil(page, ".stage-words", text);

async function simulate({ page, open }, activity, route = "#/") {
  await installClock(page);
  await open(route);
  await way.startSimulator(page);
  await way.pickTask(page, activity);
}

browserTest("steering drives another tab and a program on this computer", { viewport: PROJECTOR }, async (app) => {
  const { page, context, t } = app;
  const server = await way.serveCommands();
  t.after(server.close);
  await page.addInitScript(withoutFullScreen);
  await simulate(app, "Steering");
  await review(page, "task");
  await button(page, "Continue").click();
  await heading(page, "Calibrate: Steering").waitFor();
  await review(page, "calibrate-instructions");
  await runUntil(page, "button:enabled", /^Start$/);
  await button(page, "Start").click();
  await runUntil(page, ".imagery[data-side]");
  await page.getByText("Practice", { exact: true }).waitFor();
  await runUntil(page, ".trial-count", /^6 of/);
  await runUntil(page, ".imagery[data-side]");
  assert.equal(await page.evaluate(() => window.wakeLocks), 2, "one for the stage, and one for its recording");
  await review(page, "calibrate-steer");
  await run(page);

  await heading(page, "You are ready").waitFor();
  await way.unfold(page, "Statistics");
  assert.match(
    await page.getByRole("main").innerText(),
    /Simulated person[^]*95% interval \d+% to \d+%; chance 50%[^]*Bits per minute/,
  );
  assert.equal(await page.evaluate(() => window.wakeLocks), 0);
  await review(page, "result-steer");

  await page.getByRole("link", { name: "Use it now" }).click();
  await way.unfold(page, "Drive other programs");
  await page.getByLabel("WebSocket port").fill("99999");
  await page.getByLabel("WebSocket port").blur();
  await page.getByText("A port is a number from 1 to 65535").waitFor();
  await page.getByLabel("WebSocket port").fill(String(server.port));
  await page.getByLabel("WebSocket port").blur();
  await runFor(page, 5);
  assert.equal(server.connections(), 0);
  await page.getByLabel("Also send them").check();
  await page.getByText(`Connected to port ${server.port}`).waitFor();
  await review(page, "use-at-rest");
  const [listener] = await Promise.all([
    context.waitForEvent("page"),
    page.getByText("open the example listener").click(),
  ]);
  await listener.getByText("Nothing yet").waitFor();
  const heard = await way.overhear(listener);

  await page.bringToFront();
  await button(page, "Start").click();
  await page.keyboard.press("ArrowLeft");
  await runFor(page, 9);
  await runUntilCaption(page, /^Left$/);
  await listener.locator("#command", { hasText: "left" }).waitFor();
  await review(page, "use-steer");
  await page.keyboard.press("ArrowDown");
  await runUntilCaption(page, /^Idle$/);
  await listener.locator("#command", { hasText: "Idle" }).waitFor();

  // The program restarts, and then is the window in front.
  server.hangUp();
  await run(page);
  await until(() => server.connections() === 2);
  await page.keyboard.press("ArrowRight");
  await setHidden(page, true);
  await runFor(page, 9);
  await until(() => commandsOf(server.messages).at(-1) === "right");
  await page.keyboard.press("Escape");
  await until(() => server.messages.at(-1).type === "idle");

  const { confidence, time_ms, ...rest } = server.messages.findLast(({ type }) => type === "command");
  assert.deepEqual(rest, {
    version: 1,
    type: "command",
    command: "right",
    choice: "right",
    task: "mi",
    simulated: true,
  });
  // Of left, rest and right; the lowest threshold for a turn is 0.42.
  assert.ok(confidence >= 0.42 && confidence <= 1, `${confidence}`);
  assert.ok(Math.abs(time_ms - Date.now()) < 600_000, `${time_ms}`);
  assert.ok(server.messages.findLast(({ type }) => type === "steer").value > 0);
  assert.deepEqual(
    (await heard()).find((message) => message.time_ms === time_ms && message.command),
    { ...rest, confidence, time_ms },
  );
});

browserTest(
  "a calibration outlasts a clench, a hidden tab and a reload, and its profile shortens the next",
  async (app) => {
    const { page, open } = app;
    await simulate(app, "Steering");
    await stopAt(page, ".stage");
    await way.startCalibration(page, "Steering");
    await runUntil(page, ".trial-count", /^2 of/);
    await runUntil(page, ".imagery[data-side]");
    const [trials, side] = [await trialCount(page), await page.locator(".imagery").getAttribute("data-side")];
    assert.ok(await page.evaluate(() => document.fullscreenElement !== null));
    await page.keyboard.press("j");
    await runUntilCaption(page, /A movement disturbed the signal/);
    assert.match(await page.locator(".trial-count").innerText(), new RegExp(`^${trials} of .*1 spoiled`));
    await runUntil(page, ".imagery[data-side]");
    assert.equal(await page.locator(".imagery").getAttribute("data-side"), side);

    await setHidden(page, true);
    await page.getByText("This tab was hidden").waitFor();
    await runFor(page, 10);
    await setHidden(page, false);
    assert.equal(await trialCount(page), trials);
    await until(() => page.evaluate(() => document.fullscreenElement === null));
    await runUntil(page, "button:enabled", /^Resume$/);
    await button(page, "Resume").click();
    await runUntil(page, ".trial-count", /^5 of/);
    await page.getByRole("button", { name: "Pause" }).click();
    await until(() => page.evaluate(() => document.fullscreenElement === null));
    await run(page);
    await review(page, "calibrate-paused");
    await page.getByRole("link", { name: "Pick another task" }).click();
    await page.getByText("Steering: 5 trials kept").waitFor();

    await page.reload();
    await page.getByText("Steering: 5 trials kept. Connect the same headset").waitFor();
    await button(page, "Try the simulated headset").click();
    await button(page, "Take it up again").click();
    await heading(page, "Paused").waitFor();
    assert.equal(await trialCount(page), 5);
    await button(page, "Resume").click();
    await page.getByText("Saved in your library").waitFor();
    const profile = await download(button(page, "Download the profile"));

    await open("#/task");
    await page.reload();
    await button(page, "Try the simulated headset").click();
    await page
      .getByLabel("Start from")
      .locator("option:checked", { hasText: "Steering profile" })
      .waitFor({ state: "attached" });
    assert.equal(await page.getByText("unfinished calibration").count(), 0);
    await page
      .getByLabel("Profile file")
      .setInputFiles({ name: "cut.attune", mimeType: "text/plain", buffer: profile.bytes.subarray(0, 900) });
    await page
      .getByLabel("Start from")
      .locator("option:checked", { hasText: "cut.attune" })
      .waitFor({ state: "attached" });
    await button(page, "Continue").click();
    await page.getByRole("alert").getByText("profile is truncated").waitFor();
    await page.getByRole("link", { name: "Pick another task" }).click();
    await button(page, "Continue").click();
    await heading(page, "Welcome back").waitFor();
    await runUntil(page, "button:enabled", /^Start$/);
    await button(page, "Start").click();
    await runUntilCaption(page, /Relax and keep still/);
    await run(page);
    await heading(page, "You are ready").waitFor();
  },
);

browserTest("the speller flashes only after the warning, stops at Escape, and spells", async (app) => {
  const { page } = app;
  await page.addInitScript(withoutFullScreen);
  await simulate(app, "Spelling");
  await button(page, "Continue").click();
  await page.getByText("photosensitive epilepsy").waitFor();
  await runFor(page, 5);
  assert.ok(await button(page, "Start").isDisabled());
  assert.equal(await page.locator(".speller").count(), 0);
  await page.getByLabel("it is safe to flash").check();
  await review(page, "calibrate-warning");
  await button(page, "Start").click();

  // With the clock stopped, so not a frame later.
  await runUntil(page, ".speller .lit");
  await review(page, "calibrate-spell");
  await page.keyboard.press("Escape");
  await heading(page, "Paused").waitFor();
  assert.equal(await page.locator(".speller").count(), 0);
  await run(page);
  await button(page, "Resume").click();
  await way.unfold(page, "Statistics");
  await page.getByText("AUC of single flashes").waitFor();
  await review(page, "result-spell");

  const heard = await way.overhear(page);
  await runUntil(page, ".verdict");
  await page.getByRole("link", { name: "Use it now" }).click();
  await way.unfold(page, "Drive other programs");
  await page.getByLabel("hear what I spell").check();
  await button(page, "Start").click();
  await page.keyboard.type("hi");
  await runUntil(page, ".typed", /^..$/);
  await review(page, "use-spell");
  await runUntilCaption(page, /^Idle$/);
  assert.deepEqual(commandsOf(await heard()).slice(0, 2), ["H", "I"]);
  await setHidden(page, true);
  await page.getByText("This tab was hidden").waitFor();
  assert.match(await page.locator(".typed").innerText(), /^HI/);
});

browserTest("the board repeats trials on a stuttering screen, and then chooses", async (app) => {
  const { page } = app;
  await page.addInitScript(withoutFullScreen);
  await simulate(app, "Choosing");
  await stopAt(page, ".stage");
  await way.startCalibration(page, "Choosing");
  await runUntil(page, ".trial-count", /^3 of/);
  await runUntil(page, ".board .cued");
  await review(page, "calibrate-choose");
  const trials = await trialCount(page);
  await run(page, { dropEvery: 4 });
  await page.getByText("The screen stuttered. Close other programs").waitFor();
  assert.equal(await trialCount(page), trials);
  await run(page, { dropEvery: 0 });
  await button(page, "Resume").click();
  await way.unfold(page, "Statistics");
  await page.getByRole("rowheader", { name: /^No \(12\sHz\)/ }).waitFor();
  await review(page, "result-choose");

  const heard = await way.overhear(page);
  await runUntil(page, ".verdict");
  await way.startUse(page);
  for (const [key, label] of [
    ["2", "No"],
    ["1", "Yes"],
  ]) {
    await page.keyboard.press(key);
    await runUntil(page, ".said", new RegExp(`^${label} `));
  }
  await review(page, "use-choose");
  await page.keyboard.press("3");
  await runUntil(page, ".stage", /Call someone\?/);
  assert.deepEqual(commandsOf(await heard()).slice(0, 3), ["no", "yes", "help"]);
});

browserTest(
  "a Cyton sees the real flicker, through a lost connection, and leaves a labelled recording",
  async ({ page, open }) => {
    await installClock(page);
    await installFake(page, "cyton", {
      signal: viewerSignal([0, 0, 0, 0, 0.5, 0.5, 1, 1]),
      rateRatio: 1.0015,
      burstMs: 60,
    });
    await open("#/");
    await page.getByRole("link", { name: "Connect a headset" }).click();
    await connectHeadset(page, "cyton");
    await way.pickTask(page, "Choosing");
    await stopAt(page, ".stage");
    await way.startCalibration(page, "Choosing");
    await runUntil(page, ".trial-count", /^3 of/);
    await setFake(page, { away: true });
    await run(page);
    await page.getByText("The headset lost its connection").waitFor();
    await setFake(page, { away: false });
    await page.getByRole("link", { name: "OpenBCI Cyton" }).waitFor();
    await button(page, "Resume").click();
    await heading(page, "You are ready").waitFor();
    const trials = Number(/(\d+) trials/.exec(await way.statistics(page))[1]);
    const profile = await download(button(page, "Download the profile"));

    const heard = await way.overhear(page);
    await lookAt(page, "Help");
    await way.startUse(page);
    const [{ command, task, simulated }] = await until(async () => (await heard()).length > 0 && heard());
    assert.deepEqual([command, task, simulated], ["help", "ssvep", false]);

    await page.keyboard.press("Escape");
    await page.getByRole("link", { name: "OpenBCI Cyton" }).click();
    const recording = await download(button(page, "Download as EDF+"));
    const labels = (await readEdf(recording.path)).notes.map((note) => note.text).filter((text) => text !== "BAD_gap");
    const [header, ...rows] = (await attune("decode", profile.path, recording.path))
      .trim()
      .split("\n")
      .map((row) => row.split(","));
    const decoded = rows.map(([, ...shares]) => header[1 + shares.map(Number).indexOf(Math.max(...shares))]);
    assert.equal(labels.length, trials);
    assert.ok(decoded.filter((label, at) => label === labels[at]).length >= trials - 1, `${decoded} for ${labels}`);
  },
);

browserTest(
  "in a lab, one person's run is the next one's donor, and a silent Cyton lets go of its command",
  async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(withoutFullScreen);
    await installFake(page, "cyton", { signal: imaginerSignal });
    await open("#/connect");
    await connectHeadset(page, "cyton");
    await way.pickTask(page, "Steering");
    await way.startCalibration(page, "Steering");
    await page.getByText("Saved in your library").waitFor();

    await open("#/task");
    await way.addPerson(page, "P02");
    await page.getByRole("checkbox", { name: /^Me / }).check();
    await review(page, "task-donors");
    await button(page, "Continue").click();
    await page.getByText("One donor gives you a head start").waitFor();
    await heading(page, "Calibrate: Steering").waitFor();
    await page.getByText("A network has learnt from the donors").waitFor();
    await button(page, "Start").click();
    await page.getByRole("link", { name: "Use it now" }).click();
    const heard = await way.overhear(page);
    await button(page, "Re-centre first").click();
    await runUntilCaption(page, /^Idle$/);
    await lookAt(page, "left");
    await runFor(page, 9);
    await runUntilCaption(page, /^Left$/);
    await setFake(page, { mute: true });
    await runUntil(page, ".live-status", /No signal/);
    await page.getByText("The headset lost its connection").waitFor();
    await until(async () => (await heard()).at(-1).type === "idle");

    await setFake(page, { mute: false });
    await run(page);
    await button(page, "Save to the library").click();
    await page.getByRole("link", { name: "your library" }).click();
    await page.getByRole("link", { name: "Use Steering profile" }).first().click();
    await heading(page, "Welcome back").waitFor();
  },
);

browserTest(
  "a Muse on a phone is told that it cannot steer, and spells",
  { viewport: PHONE, hasTouch: true },
  async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(withoutFullScreen);
    await installFake(page, "muse", { signal: viewerSignal([-1, 0, 0, -1]) });
    await open("#/");
    await page.getByRole("link", { name: "Connect a headset" }).tap();
    await connectHeadset(page, "muse");
    await way.pickTask(page, "Spelling");
    await page.getByText("no electrode over the motor cortex").waitFor();
    assert.ok(await page.getByRole("radio", { name: /^Steering/ }).isDisabled());
    await review(page, "task-muse");
    await way.startCalibration(page, "Spelling");
    await heading(page, "You are ready").waitFor();
    await lookAt(page, "Q");
    await runUntil(page, ".verdict");
    await way.startUse(page);
    await runUntil(page, ".typed", /./);
    await page.getByRole("button", { name: "Stop" }).tap();
    assert.equal(await page.locator(".typed").innerText(), "Q");
  },
);

browserTest("a network is trained beside the cues, and steers", async (app) => {
  const { page } = app;
  await simulate(app, "Steering");
  await app.open("#/task?methods=1");
  await way.unfold(page, "Choose the method");
  await page.getByRole("combobox", { name: "Method" }).selectOption("eegnet-finetune");
  await page.getByLabel("The processor").check();
  await way.startCalibration(page, "Steering");
  const profile = await download(button(page, "Download the profile"));
  assert.ok(profile.bytes.includes("eegnet-finetune"));
  await way.startUse(page);
  await page.getByText("The simulated person").waitFor();
  for (const [key, caption] of [
    ["ArrowRight", /^Right$/],
    ["ArrowLeft", /^Left$/],
  ]) {
    await page.keyboard.press(key);
    await runUntilCaption(page, caption);
  }
});
