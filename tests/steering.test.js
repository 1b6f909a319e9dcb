// Steering for people who are not gifted, and with electrodes that come loose.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil, setHidden, stopAt } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import { imaginerSignal, lookAt } from "./fakes/viewer.js";
import * as way from "./support/guided-page.js";
import { PHONE, browserTest, download, review, until } from "./support/index.js";

const { button, heading } = way;
const runUntilCaption = (page, text) => runUntil(page, ".stage-words", text);
const decisions = (messages) =>
  messages.filter(({ type }) => type !== "steer").map(({ type, command }) => command ?? type);

/** While `window.isErratic`, every other cue gets the wrong hand, which neither proves a signal nor rules one out. */
function erratic() {
  let count = 0;
  new MutationObserver(([{ target }]) => {
    const { side } = target.dataset;
    const isWrong = side && window.isErratic && count++ % 2 === 1;
    window.wanted = isWrong ? { left: "right", right: "left" }[side] : side;
  }).observe(document, { subtree: true, attributeFilter: ["data-side"] });
}

async function wearCyton({ page, open }, signal = imaginerSignal) {
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await page.addInitScript(erratic);
  await installFake(page, "cyton", { signal });
  await open("#/connect");
  await connectHeadset(page, "cyton");
  await way.pickTask(page, "Steering");
}

const setErratic = (page, isErratic) => page.evaluate((isErratic) => void (window.isErratic = isErratic), isErratic);

browserTest("an electrode comes loose in mid-use: commands stop, it is named, and steering resumes", async (app) => {
  const { page, t } = app;
  const server = await way.serveCommands();
  t.after(server.close);
  await wearCyton(
    app,
    `(channel) => (${imaginerSignal})(channel) + (channel === window.loose ? 90 * (Math.random() - 0.5) : 0)`,
  );
  await stopAt(page, ".stage");
  await way.startCalibration(page, "Steering");

  // The cross stays, and the arrow does not.
  await runUntil(page, ".imagery.cued");
  await runFor(page, 2);
  await runUntil(page, ".imagery.in-trial:not(.cued)");
  const isDrawn = (part) =>
    page.locator(`.imagery .${part}`).evaluate((shape) => getComputedStyle(shape).display !== "none");
  assert.deepEqual([await isDrawn("cross"), await isDrawn("arrow")], [true, false]);
  await runUntilCaption(page, /^Rest, and imagine nothing/);
  await run(page);
  await page.getByRole("link", { name: "Use it now" }).waitFor();
  assert.match(await way.statistics(page), /False commands a minute\s+\d+\.\d/);

  await page.getByRole("link", { name: "Use it now" }).click();
  await way.unfold(page, "Drive other programs");
  await page.getByLabel("WebSocket port").fill(String(server.port));
  await page.getByLabel("WebSocket port").blur();
  await page.getByLabel("Also send them").check();
  await page.getByText(`Connected to port ${server.port}`).waitFor();
  await page.getByRole("radio", { name: /^Steer freely/ }).check();
  await button(page, "Start").click();
  await lookAt(page, "left");
  await runFor(page, 6);
  await runUntilCaption(page, /^Left$/);
  await until(() => decisions(server.messages).at(-1) === "left");

  const looseAt = await page.evaluate(() => ((window.loose = 2), performance.now()));
  await runUntil(page, ".stage-fault", /^Left top sensor \(C3\) is loose\.$/);
  assert.ok((await page.evaluate(() => performance.now())) - looseAt <= 2000);
  await until(() => decisions(server.messages).at(-1) === "idle");
  const before = decisions(server.messages);
  await runFor(page, 20);
  await runUntilCaption(page, /\(C3\) is loose/);
  await review(page, "use-steer-loose");
  assert.deepEqual(decisions(server.messages), before);

  await page.evaluate(() => void (window.loose = null));
  await lookAt(page, "right");
  await runUntilCaption(page, /^Right$/);
  await runUntil(page, ".stage-fault:empty");
  await until(() => decisions(server.messages).at(-1) === "right");
});

/** Two MIDI outputs. What the second is sent collects in `window.played`. */
function fakeMidi() {
  window.played = [];
  const ports = [
    { name: "Other", send() {} },
    { name: "<b>Synth</b>", send: (bytes) => window.played.push([...bytes]) },
  ];
  navigator.requestMIDIAccess = async () => ({ outputs: new Map(ports.entries()) });
}

browserTest(
  "a held command is a MIDI note, and ends with the signal even where a hidden tab gets no timers",
  async (app) => {
    const { page } = app;
    await page.addInitScript(fakeMidi);
    await wearCyton(app);
    await way.startCalibration(page, "Steering");
    await page.getByRole("link", { name: "Use it now" }).click();
    await way.unfold(page, "Drive other programs");
    await page.getByLabel("Play them as MIDI notes").check();
    await page.getByLabel("MIDI output").selectOption({ label: "<b>Synth</b>" });
    const absent = await way.serveCommands();
    absent.close();
    await page.getByLabel("WebSocket port").fill(String(absent.port));
    await page.getByLabel("WebSocket port").blur();
    await page.getByLabel("Also send them").check();
    await page.getByText("may have blocked access").waitFor();
    await review(page, "use-outputs");
    await page.getByLabel("Also send them").uncheck();
    await page.getByRole("radio", { name: /^Steer freely/ }).check();
    const heard = await way.overhear(page);
    await button(page, "Start").click();
    await lookAt(page, "right");
    await runFor(page, 6);
    await runUntilCaption(page, /^Right$/);
    const played = () => page.evaluate(() => window.played);
    const lastNote = async () => (await played()).findLast(([status]) => status !== 0xb0).slice(0, 2);
    await until(async () => decisions(await heard()).at(-1) === "right");
    assert.deepEqual(await lastNote(), [0x90, 61]);
    assert.ok((await played()).some(([status, number, level]) => status === 0xb0 && number === 16 && level > 95));

    await setHidden(page, true);
    await run(page, { areTimersHeld: true });
    await until(async () => decisions(await heard()).at(-1) === "idle");
    assert.deepEqual(await lastNote(), [0x80, 61]);
  },
);

browserTest(
  "someone who is not sure yet goes on, tries it anyway, and comes back to trials that add up",
  async (app) => {
    const { page, open } = app;
    await wearCyton(app);
    await setErratic(page, true);
    await way.startCalibration(page, "Steering");
    await heading(page, "Not sure yet").waitFor();
    await page.getByText("Saved in your library").waitFor();
    await review(page, "result-not-sure");

    // A reload in the further round loses neither its trials nor how they were predicted.
    await stopAt(page, ".stage");
    await button(page, "Go on").click();
    await runUntil(page, ".trial-count", /^15 of at most 17/);
    await page.getByRole("button", { name: "Pause" }).click();
    await run(page);
    const curve = () =>
      page
        .getByRole("main")
        .locator(".chart svg")
        .first()
        .locator("path")
        .evaluateAll((all) => all.map((one) => one.getAttribute("d")));
    await heading(page, "So far").waitFor();
    const before = await curve();
    await page.getByRole("link", { name: "Pick another task" }).click();
    await page.getByText("Steering: 15 trials kept").waitFor();
    await open("#/connect");
    await page.reload();
    await connectHeadset(page, "cyton");
    await setErratic(page, true);
    await page.getByRole("link", { name: "Choose a task" }).click();
    await button(page, "Take it up again").click();
    await page.getByText("15 of at most 17").waitFor();
    await until(async () => String(await curve()) === String(before));
    await button(page, "Resume").click();
    await heading(page, "Not sure yet").waitFor();
    assert.equal(await button(page, "Go on").count(), 0);

    await page.getByRole("link", { name: "Try it anyway" }).click();
    assert.ok(await page.getByRole("radio").first().isChecked());
    assert.match(await page.locator(".choice").first().innerText(), /^Answer questions[^]*Suits your signal best/);
    await review(page, "use-steer-manner");

    await open("#/connect");
    await page.reload();
    await connectHeadset(page, "cyton");
    await way.pickTask(page, "Steering");
    await way.startCalibration(page, "Steering");
    await way.unfold(page, "Statistics");
    await page.getByText("17 trials of earlier days count too").waitFor();
  },
);

browserTest(
  "a typical simulated person practises with feedback, and answers questions",
  { viewport: PHONE },
  async ({ page, open }) => {
    await installClock(page);
    await page.addInitScript(way.withoutFullScreen);
    await open("#/connect");
    await way.unfold(page, "Other simulations");
    await button(page, "Simulate a typical person").click();
    await way.pickTask(page, "Steering");
    await way.startCalibration(page, "Steering");
    await page.getByText("Saved in your library").waitFor();
    const trials = async () => Number(/(\d+) trials/.exec(await way.statistics(page))[1]);
    const before = await trials();
    await stopAt(page, ".stage");
    await button(page, "Practise with feedback").click();
    await runUntil(page, ".imagery .feedback[d]");
    await review(page, "calibrate-feedback");
    await run(page);
    await page.locator(".verdict").waitFor();
    assert.equal(await trials(), before + 10);

    const heard = await way.overhear(page);
    await page.getByRole("link", { name: /^(Use it now|Try it anyway)/ }).click();
    await page.getByRole("radio", { name: /^Answer questions/ }).check();
    await page.getByLabel("Certainty").fill("0.75");
    await button(page, "Start").click();
    await runUntilCaption(page, /^Ready for a question/);
    await page.keyboard.press("ArrowLeft");
    await runFor(page, 20);
    assert.deepEqual(decisions(await heard()), []);

    const wanted = ["left", "right", "left", "right", "left", "right"];
    for (const hand of wanted) {
      await runUntil(page, ".stage-side button[aria-disabled=false]");
      await page
        .locator(".presenter")
        .getByRole("button", { name: hand === "left" ? "Yes" : "No" })
        .click();
      await page.getByLabel("Type a question").fill("Is <b>this</b> text?");
      await button(page, "Ask").click();
      await runUntilCaption(page, /^Imagine your answer/);
    }
    await runUntil(page, ".stage-side button[aria-disabled=false]");
    assert.equal(await page.locator(".question").innerText(), "Is <b>this</b> text?");
    await review(page, "use-steer-question");
    const answers = decisions(await heard()).filter((one) => one !== "idle");
    assert.ok(answers.length <= wanted.length && answers.includes("left") && answers.includes("right"), `${answers}`);
    assert.equal(decisions(await heard()).length, 2 * answers.length);
  },
);

browserTest("muscle that follows the cue is named in place of a verdict", async (app) => {
  const { page } = app;
  const tense = (channel) => (Math.random() - 0.5) * (channel === { left: 4, right: 5 }[window.wanted] ? 20 : 12);
  await wearCyton(app, tense);
  await way.startCalibration(page, "Steering");
  await page.locator(".verdict").waitFor();
  if (await button(page, "Go on").count()) await button(page, "Go on").click();
  await heading(page, "This looks like muscle").waitFor();
  assert.match(await page.locator(".verdict").innerText(), /sensor \(P[78]\) follows the cues/);
  await review(page, "result-muscle");
});

browserTest("a borrowed style joins the vote, is saved, and is put to new trials", async (app) => {
  const { page, open } = app;
  await wearCyton(app);
  await way.startCalibration(page, "Steering");
  await page.getByText("Saved in your library").waitFor();
  await open("#/task");
  await way.addPerson(page, "P02");
  await page.getByRole("checkbox", { name: /^Me / }).check();
  await button(page, "Continue").click();
  await runUntil(page, "button:enabled", /^Start$/);
  await setErratic(page, true);
  await run(page);
  await button(page, "Start").click();

  await button(page, "Borrow an expert's style").click();
  await page.getByText("The borrowed style has joined the vote").waitFor();
  await heading(page, "Not sure yet").waitFor();
  const seats = async () => (await download(button(page, "Download the profile"))).bytes.toString("latin1");
  await until(async () => /committee\/1[^]*tangent\/1[^]*scalogram/.test(await seats()));
  await setErratic(page, false);
  await button(page, "Practise with feedback").click();
  await page
    .locator(".verdict")
    .getByText(/ of 24 trials read right/)
    .waitFor();
  assert.match(await seats(), /committee\/1[^]*tangent\/1[^]*scalogram/);
});
