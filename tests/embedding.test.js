// Attune in a window that a page of another origin has opened.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import path from "node:path";
import { installClock, runFor } from "./fakes/clock.js";
import { readStudy } from "./support/edf.js";
import * as way from "./support/guided-page.js";
import { ROOT, attune, browserTest, download, review, serveSite, until } from "./support/index.js";
import { PACKAGE, allowSimulated, openAttune, serveOtherSite } from "./support/other-page.js";

const { button, heading } = way;
const [COMMANDS, RECORDING] = ["My commands", "A recording of my EEG"];
const withClock = (popup) => installClock(popup).then(() => popup.addInitScript(way.withoutFullScreen));
const heard = (page) => page.evaluate(() => window.heard);
const refusal = (page, call) => page.evaluate(`attune.${call}.then(() => "done", (error) => error.message)`);
const CALLS = [{ type: "clock" }, { type: "record" }, { type: "calibrate", task: "mi" }, { type: "nonsense" }];
const callUnasked = (page) =>
  page.evaluate(
    (calls) => calls.forEach((call) => window.opened.postMessage(JSON.stringify({ id: 900, ...call }), "*")),
    CALLS,
  );

async function exportStudy(page, ...people) {
  await page.evaluate(() => (location.hash = "#/library"));
  await button(page, "Export a study").click();
  for (const person of people) await page.getByRole("dialog").getByLabel(person).check();
  await review(page, "export-study");
  return download(button(page, "Download it as BIDS"));
}

browserTest(
  "the example game calibrates a simulated person, and tells a rest, a fault and a stop apart",
  async (app) => {
    const [{ page, scratch }, other] = [app, await serveOtherSite(app)];
    assert.ok(existsSync(path.join(scratch, PACKAGE, "attune.d.ts")));
    await page.goto(other.address(`${PACKAGE}/examples/game.html`));
    const popup = await openAttune(page, "Play", withClock);
    await heading(popup, `What may ${other.origin} have?`).waitFor();
    assert.equal(await popup.getByRole("link", { name: "Library" }).count(), 0);
    assert.equal(await popup.getByLabel(RECORDING).count(), 0);
    await review(popup, "embed-consent");
    await allowSimulated(popup, COMMANDS);
    await heading(popup, "Calibrate: Steering").waitFor();
    await review(popup, "embed-calibrate");
    await button(popup, "Start").click();
    await popup.getByText("Latest commands").waitFor();
    const imagine = async (key, score) => {
      await popup.keyboard.press(key);
      await page.getByText(`Caught: ${score}.`).waitFor();
    };
    await imagine("ArrowRight", 1);
    await review(page, "example-game");
    await popup.keyboard.press("ArrowDown");
    await page.getByText("Resting.").waitFor();
    await imagine("ArrowLeft", 2);
    await button(popup, "Loosen C3").click();
    await page.getByText("Check the headset.").waitFor();
    await button(popup, "Loosen C3").click();
    await imagine("ArrowRight", 3);
    await popup.keyboard.press("Escape");
    await page.getByText("Stopped.").waitFor();
  },
);

browserTest("nothing goes out before consent, after its withdrawal, or to a third origin", async (app) => {
  const [{ page, t }, other] = [app, await serveOtherSite(app)];
  await page.goto(other.address());
  await page.evaluate(() => (window.wanted = { recording: true }));
  const refused = await openAttune(page, "Connect");
  await callUnasked(page);
  await button(refused, "Refuse").click();
  assert.match(await page.evaluate(() => window.outcome), /window was closed/);
  assert.deepEqual(await heard(page), []);

  const popup = await openAttune(page, "Connect", withClock);
  assert.ok(await button(popup, "Allow").isDisabled());
  await allowSimulated(popup, COMMANDS);
  await until(async () => (await heard(page)).some(({ sensors }) => sensors?.C3 === "good"));
  assert.match(await refusal(page, "record()"), /not allowed a recording/);
  assert.match(await refusal(page, "start()"), /no usable calibration/);
  assert.match(await refusal(page, "calibrate({ task: 'telepathy' })"), /not understood.*telepathy/);
  const flood = () => Promise.allSettled(Array.from({ length: 300 }, () => window.attune.stop()));
  assert.ok((await page.evaluate(flood)).filter(({ status }) => status === "rejected").length >= 100);
  await runFor(popup, 1);

  // Lights wait for the warning, and for the user's own press of Start.
  await page.evaluate(() => void (window.verdict = window.attune.calibrate({ task: "ssvep" })));
  assert.ok(await button(popup, "Start").isDisabled());
  await popup.getByLabel("it is safe to flash").check();
  await button(popup, "Skip the calibration").click();
  assert.equal(await page.evaluate(() => window.verdict), "skipped");
  await page.evaluate(() => void (window.started = window.attune.start().catch(String)));
  await runFor(popup, 3);
  assert.equal(await popup.locator(".stage").count(), 0);

  await button(popup, "Withdraw").click();
  assert.match(await page.evaluate(() => window.started), /withdrawn/);
  const before = (await heard(page)).length;
  const giveCommand = async () => {
    await button(popup, "Start").click();
    await popup.getByText("The simulated person").waitFor();
    await popup.keyboard.press("1");
    await popup.locator(".commands li").first().waitFor();
    await popup.keyboard.press("Escape");
  };
  await callUnasked(page);
  await giveCommand();
  assert.equal((await heard(page)).length, before);

  await popup.getByRole("link", { name: "Change" }).click();
  await popup.getByLabel(COMMANDS).check();
  await button(popup, "Allow").click();
  await popup.getByRole("link", { name: "Use" }).click();
  await giveCommand();
  await until(async () => (await heard(page)).some(({ command }) => command === "yes"));

  const third = await serveSite();
  t.after(third.close);
  third.files.set(
    "index.html",
    `<script>heard = []; onmessage = ({ data }) => heard.push(data); opened = open("", "bci")</script>`,
  );
  await popup.evaluate(() => (window.name = "bci"));
  await page.evaluate((url) => (location.href = url), third.url);
  await until(() => page.url() === third.url);
  await callUnasked(page);
  await giveCommand();
  assert.deepEqual(await heard(page), []);
  await heading(popup, "Choosing").waitFor();
});

browserTest("a run that the user stopped is not started again by way of another screen", async (app) => {
  const [{ page }, other] = [app, await serveOtherSite(app)];
  await page.goto(other.address());
  const popup = await openAttune(page, "Connect", withClock);
  await allowSimulated(popup, COMMANDS);
  await until(async () => (await heard(page)).some(({ sensors }) => sensors?.C3 === "good"));
  await page.evaluate(() => void (window.verdict = window.attune.calibrate({ task: "mi" })));
  await button(popup, "Start").click();
  await popup.locator(".verdict").waitFor();
  await page.evaluate(() => void window.attune.start().catch(String));
  await popup.getByText("Latest commands").waitFor();
  await popup.keyboard.press("Escape");
  await popup.evaluate(() => (location.hash = "#/connect"));
  await runFor(popup, 1);
  await page.evaluate(() => void window.attune.start().catch(String));
  await button(popup, "Start").waitFor();
  await runFor(popup, 3);
  assert.ok(await button(popup, "Start").isVisible());
});

browserTest("a study holds predictions, stimuli and commands under codes, and is read back", async (app) => {
  const [{ page }, other] = [app, await serveOtherSite(app)];
  await page.goto(other.address());
  await page.evaluate(() => (window.wanted = { recording: true }));
  const popup = await openAttune(page, "Connect", withClock);
  await allowSimulated(popup, COMMANDS, RECORDING);
  await popup.getByRole("link", { name: "Choose a task" }).waitFor();
  await page.evaluate(() => window.outcome.then(() => void window.attune.calibrate({ task: "ssvep" })));
  await popup.getByLabel("it is safe to flash").check();
  await button(popup, "Start").click();
  const [, right, cues] = /(\d+) of (\d+)/.exec(await popup.locator(".verdict .tally").innerText());
  assert.match(await refusal(page, "collect()"), /started no recording/);
  assert.equal(await refusal(page, "record()"), "done");
  await way.startUse(popup);
  await popup.getByText("The simulated person").waitFor();
  await popup.keyboard.press("2");
  await popup.locator(".commands li").first().waitFor();
  await popup.keyboard.press("Escape");
  assert.match(await refusal(page, "mark('a\\nb')"), /one line/);
  assert.match(await refusal(page, "mark('late', Date.now())"), /within a minute/);
  assert.match(await refusal(page, "mark('x'.repeat(2000))"), /1000 bytes/);
  assert.ok(await page.evaluate(async () => (await (await window.attune.collect()).text()).includes("command/no/")));

  const zip = await exportStudy(popup, "Me, as sub-");
  const { errors, sessions } = await readStudy(zip.path);
  assert.deepEqual(errors, []);
  const [calibration, use] = sessions.map(({ events }) => events);
  assert.equal(calibration.length, Number(cues));
  assert.equal(calibration.filter((row) => row.trial_type === row.prediction).length, Number(right));
  const { confidence } = (await heard(page)).find(({ command }) => command === "no");
  assert.ok(Math.abs(use.find((row) => row.trial_type === "command/no").confidence - confidence) < 0.001);
  assert.ok(use.some((row) => row.trial_type === "flicker"));
  assert.doesNotMatch(zip.bytes.toString("latin1"), /127\.0\.0\.1|Choosing calibration/);
  const profile = path.join(app.scratch, "back.attune");
  const classes = [...new Set(calibration.map((row) => row.trial_type))].map((name) => `${name}=${name}`).join();
  await attune("calibrate", "--task", "ssvep", "--classes", classes, "--out", profile, zip.path);
  assert.ok(existsSync(profile));
});

browserTest("the oddball example's markers lie on their frames, and MNE finds the simulated P300", async (app) => {
  const [{ page, context }, other] = [app, await serveOtherSite(app)];
  const jsPsych = path.join(ROOT, "node_modules/jspsych/dist/index.browser.js");
  await context.route("https://unpkg.com/**", (route) => route.fulfill({ path: jsPsych }));
  await page.addInitScript(() => {
    const request = window.requestAnimationFrame;
    window.framesMs = [];
    window.requestAnimationFrame = (draw) =>
      request((time) => {
        const before = document.querySelector(".shape");
        draw(time);
        if (document.querySelector(".shape") !== before) window.framesMs.push(performance.timeOrigin + time);
      });
  });
  await page.goto(other.address(`${PACKAGE}/examples/oddball.html`));
  const popup = await openAttune(page, "Connect");
  await allowSimulated(popup, RECORDING);
  await popup.getByText("The signal is good").waitFor();
  await button(page, "Begin").click();
  await page.locator(".shape").waitFor({ state: "attached" });
  // Attune's own marker ties the recording to the computer's clock, with no help from the client.
  await popup.evaluate(() =>
    addEventListener("keydown", ({ timeStamp }) => (window.keyMs = performance.timeOrigin + timeStamp)),
  );
  await popup.keyboard.press("1");
  await until(() => page.getByRole("link", { name: "Save the recording" }).isVisible(), "its end", 300_000);
  assert.ok((await download(page.getByRole("link", { name: "Save the recording" }))).bytes.includes("page/target"));

  const { errors, sessions } = await readStudy((await exportStudy(popup, "Me, as sub-")).path);
  assert.deepEqual(errors, []);
  const [{ events, peakS, peakUv }] = sessions;
  const [keyMs, framesMs] = [await popup.evaluate(() => window.keyMs), await page.evaluate(() => window.framesMs)];
  const keyS = events.find((row) => row.trial_type === "mark").onset;
  const marks = events.filter((row) => row.trial_type.startsWith("page/"));
  assert.deepEqual([marks.length, framesMs.length], [90, 90]);
  const worstMs = Math.max(...marks.map(({ onset }, at) => Math.abs(1000 * (onset - keyS) - (framesMs[at] - keyMs))));
  app.t.diagnostic(`${worstMs.toFixed(2)} ms at most; ${peakUv.toFixed(1)} µV at ${peakS} s`);
  assert.ok(worstMs < 5, `${worstMs} ms`);
  assert.ok(0.25 < peakS && peakS < 0.5 && peakUv > 3, `${peakUv} µV at ${peakS} s`);
});
