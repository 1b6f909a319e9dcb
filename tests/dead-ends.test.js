// Wherever a calibration goes wrong, the page says what happened and offers a way on.
import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { installClock, run, runUntil, stopAt } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { PHONE, assertAccessible, attune, browserTest, review } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { imageryPack } from "./support/packs.js";
import { imageryEdf, upload } from "./support/recordings.js";
import { sharedDevice } from "./support/shared-device.js";

const { button, heading } = way;
const mainText = (page) => page.getByRole("main").innerText();
const focused = (page) =>
  page.evaluate(() => document.activeElement.tagName !== "BODY" && document.activeElement.textContent);

async function play({ page, open }, edf, activity) {
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await open("#/");
  await stopAt(page, ".live-status", /Playing/);
  await way.playRecording(page, open, upload("run.edf", edf));
  await way.pickTask(page, activity);
}

browserTest("two trials are too short to tell, blame nobody, and can be gone on from", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await device.pick("Steering");
  await device.start("Steering");
  // From three on, right guesses at unlikely cues can already prove a signal.
  await device.pauseAt(2);
  await button(page, "Stop and see the result").click();
  await heading(page, "Too short to tell").waitFor();
  assert.doesNotMatch(await mainText(page), /No reliable signal|Accuracy|%|What may help/);
  await review(page, "result-too-short");
  await button(page, "Go on").click();
  await page.getByText(/^2 of at most/).waitFor();
  await button(page, "Resume").click();
  await page.getByText("Saved in your library").waitFor();
});

browserTest(
  "a link's short limit is warned of, and its student is told that it was too short",
  async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(way.withoutFullScreen);
    await open("#/teach");
    await page.getByLabel("Limit of minutes").fill("0.5");
    await page.getByText("This limit is short").waitFor();
    const link = await page.getByLabel("Your link").inputValue();
    await page.getByLabel("Limit of minutes").fill("3");
    await page.getByText("This limit is short").waitFor({ state: "detached" });

    await open(link.slice(link.indexOf("#")));
    // A strong response may earn its verdict even within this limit.
    await open("#/connect");
    await way.unfold(page, "Other simulations");
    await button(page, "Simulate a weak signal").click();
    await way.pickTask(page, "Steering");
    await way.startCalibration(page, "Steering");
    await page.getByText("Your class's limit ended it after 5 trials").waitFor();
    assert.equal(await button(page, "Download the profile").count(), 0);
    await open("#/use");
    await page.getByText("Calibrate first").waitFor();
    await open("#/calibrate");
    await button(page, "Go on past the limit").click();
    await button(page, "Resume").click();
    const trials = Number(/(\d+) trials/.exec(await way.statistics(page))[1]);
    assert.ok(trials > 5, `${trials} trials`);
    // So weak a signal may get any verdict, and one that warns is not saved unasked.
    const warns = /No reliable signal|This looks like/.test(await page.locator(".verdict").innerText());
    assert.equal(await page.getByText("Saved in your library").count(), warns ? 0 : 1);
  },
);

browserTest(
  "a person or pack whose markers are T1 and T2 is asked about at once, and no flag is named",
  async (app) => {
    const { page, open, scratch, site } = app;
    const [edf, pack] = ["run.edf", "coded.pack"].map((name) => path.join(scratch, name));
    await writeFile(edf, imageryEdf({ labels: ["T1", "T2"] }));
    await attune("pack", "--task", "mi", "--out", pack, edf);
    const device = await sharedDevice(app);
    const library = libraryPage(await open("#/library"));
    const name = async (action) => {
      await library.button(action, library.dialog).click();
      await library.dialog.getByText("Say which markers are which class").waitFor();
      await library.dialog.getByLabel("Class of T1").selectOption("Left hand");
      await library.dialog.getByLabel("Class of T2").selectOption("Right hand");
      await library.button(action, library.dialog).click();
      await library.dialog.waitFor({ state: "detached" });
    };
    await library.add([edf, pack]);
    await library.addPerson("C");
    await library.add([edf]);
    await library.button("Make a pack: C").click();
    await name("Use it on this device");
    await library.row("coded.pack").getByRole("checkbox").click();
    await name("Use as a donor");
    await open("#/task");
    await device.next("B");
    await device.step("Task");
    await page.getByRole("radio", { name: /^Steering/ }).check();
    await page.getByRole("checkbox", { name: /^A 1 recording/ }).click();
    await library.dialog.waitFor();
    await review(page, "donor-classes");
    await name("Use as a donor");
    await button(page, "Continue").click();
    await page.getByText("3 donors give you a head start").waitFor();

    await page.route(`${site.url}coded.pack`, (route) => route.fulfill({ path: pack }));
    await open("#/?task=mi&donor=coded.pack");
    await page.getByText(/1 donor pack$/).waitFor();
    await device.pick("Steering");
    await page.getByText("The donor coded.pack cannot be used").waitFor();
    assert.doesNotMatch(await mainText(page), /--[a-z]/);
  },
);

browserTest("a profile that does not fit the headset is not preselected, and its error has its button", async (app) => {
  const { page, open, scratch } = app;
  const [edf, profile] = ["run.edf", "other.attune"].map((name) => path.join(scratch, name));
  await writeFile(edf, imageryEdf());
  await attune("calibrate", "--task", "mi", "--out", profile, edf);
  const device = await sharedDevice(app);
  await libraryPage(await open("#/library")).add(profile);
  await device.pick("Steering");
  await heading(page, "Calibrate: Steering").waitFor();
  await page.locator("button:enabled", { hasText: /^Start$/ }).waitFor();
  await device.step("Task");
  await page
    .getByLabel("Start from")
    .locator("option:disabled", { hasText: "not for this headset" })
    .waitFor({ state: "attached" });
  assert.equal(await page.getByLabel("Start from").locator("option:checked").innerText(), "The beginning");

  await open("#/library");
  await page.getByRole("link", { name: "Use other.attune" }).click();
  await page.getByRole("alert").getByText("No channel 'Cz' in this headset").waitFor();
  await button(page, "Start afresh").click();
  await device.start("Steering");
  await page.getByText("Practice", { exact: true }).waitFor();
});

browserTest("a saved profile is there to use after a reload, and calibrating again is no second check", async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  // A slow library, so that the reload overtakes anything that is left to do once the result shows.
  await page.evaluate(() => {
    const query = navigator.locks.query.bind(navigator.locks);
    navigator.locks.query = () => scheduler.postTask(query, { delay: 1000 });
  });
  await device.calibrate("Steering");
  await page.reload();
  assert.deepEqual(await device.holdings(), ["A profile", "A recording"]);
  await open("#/use");
  await page.getByRole("region", { name: "Steering profile" }).waitFor();
  assert.doesNotMatch(await mainText(page), /Calibrate first/);
  await review(page, "use-saved-profile");
  await device.connect();
  await device.step("Use");
  await button(page, "Use it now").click();
  await button(page, "Start").click();
  await page.evaluate(() => (window.wanted = "left"));
  await runUntil(page, ".stage-words", /^Left$/);
  await page.evaluate(() => delete window.wanted);
  await page.keyboard.press("Escape");
  await run(page);

  await device.pick("Steering");
  await heading(page, "Welcome back").waitFor();
  await device.start("Steering");
  await button(page, "Calibrate again").click();
  await heading(page, "Calibrate: Steering").waitFor();
  await device.start("Steering");
  await page.getByText("Practice", { exact: true }).waitFor();
});

browserTest("a played recording that ends in mid-calibration gives a result", async (app) => {
  const { page } = app;
  await play(app, imageryEdf({ labels: ["a", "b"], trials: 30 }), "Steering");
  await page.getByText("cannot follow new cues").waitFor();
  await way.startCalibration(page, "Steering");
  await run(page);
  await page.getByText("The recording ran out after").waitFor();
  assert.doesNotMatch(await mainText(page), /Connect a headset/);
});

browserTest("a played recording with cues of its own is calibrated on those, as by `attune guide`", async (app) => {
  const { page, scratch } = app;
  const [edf, file] = [imageryEdf({ trials: 80 }), path.join(scratch, "run.edf")];
  await writeFile(file, edf);
  const { verdict, trials } = JSON.parse(
    await attune("guide", "--task", "mi", "--out", path.join(scratch, "user.attune"), file),
  );
  assert.equal(verdict, "ready");
  await play(app, edf, "Steering");
  await page.getByText("This recording has its own cues").waitFor();
  await way.startCalibration(page, "Steering");
  await heading(page, "You are ready").waitFor();
  assert.match(await way.statistics(page), new RegExp(`\\b${trials} trials`));
  await page.getByText("Saved in your library").waitFor();
});

browserTest("advice after a failed run names only the headset's own sensors, and keeps no profile", async (app) => {
  const { page } = app;
  // The two channels that would tell the classes apart are dead.
  const channels = ["AF7", "AF8", "TP9", "TP10"];
  await play(
    app,
    imageryEdf({ channels, flat: ["AF7", "AF8"], labels: ["target", "nontarget"], trials: 400, samplesPerTrial: 128 }),
    "Spelling",
  );
  await button(page, "Continue").click();
  await button(page, "Start").click();
  await heading(page, "No reliable signal").waitFor();
  const advice = await page.locator("section", { has: heading(page, "What may help") }).innerText();
  assert.match(advice, /ear sensor \(TP(9|10)\)/);
  assert.doesNotMatch(advice, /crown|back of the head|top of the head/);
  assert.equal(await button(page, "Download the profile").count(), 0);
  await review(page, "result-none");
});

browserTest("a link's broken donors are not counted", async ({ page, open, scratch, site }) => {
  const body = await imageryPack(scratch);
  await page.route(`${site.url}good.pack`, (route) => route.fulfill({ body }));
  await open("#/?task=mi&donor=good.pack&donor=missing.pack");
  await page.getByText("'missing.pack' could not be fetched").waitFor();
  await page.getByText("Steering, 1 donor pack", { exact: true }).waitFor();
});

browserTest("after Escape the focus is on the way on", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  const assertFocusOn = async (text) => {
    await page.locator(":focus", { hasText: text }).waitFor();
    assert.equal(await focused(page), text);
  };
  await button(page, "Next person").click();
  await page.keyboard.press("Escape");
  await assertFocusOn("Next person");
  await device.pick("Steering");
  await device.start("Steering");
  await device.pauseAt(2);
  await assertFocusOn("Resume");
  await page.keyboard.press("Enter");
  await way.startUse(page);
  await page.locator(".stage").waitFor();
  await page.keyboard.press("Escape");
  await assertFocusOn("Start");
});

browserTest("a long unbroken name widens no page on a phone", { viewport: PHONE }, async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  const name = "W".repeat(120);
  await device.next(name);
  const library = libraryPage(await open("#/library"));
  await library.add([upload(`${name}.edf`, imageryEdf())]);
  await assertAccessible(page);
  await library.button(`Delete: ${name}`).click();
  await assertAccessible(page);
  await page.keyboard.press("Escape");
  for (const user of [name, "A"]) {
    for (const route of ["#/connect", "#/check", "#/calibrate", "#/use", "#/task"])
      await assertAccessible(await open(route));
    await review(page, `long-name-${user[0]}`);
    if (user === name) await device.next("A");
  }
  await button(page, "Next person").click();
  assert.ok(await device.dialog.evaluate((dialog) => dialog.scrollWidth <= dialog.clientWidth));
});
