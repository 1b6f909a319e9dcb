// No other program is left holding a command, or gets one that it should not.
import assert from "node:assert/strict";
import { installClock, run, runFor, runUntil } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { browserTest, review, until } from "./support/index.js";
import { connect, skipCalibration } from "./support/speller-page.js";

const { button } = way;
const decisions = (messages) =>
  messages.filter(({ type }) => type !== "steer").map(({ type, command }) => command ?? type);

async function readyToSteer(app) {
  const { page } = app;
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await connect(app);
  await way.pickTask(page, "Steering");
  await way.startCalibration(page, "Steering");
  await page.getByRole("link", { name: "Use it now" }).click();
  await page.getByRole("radio", { name: /^Steer freely/ }).check();
}

for (const leave of ["reload", "close"]) {
  browserTest(`a held command ends on a ${leave}`, async (app) => {
    const { page, context, site, t } = app;
    const [server, listener] = [await way.serveCommands(), await context.newPage()];
    t.after(server.close);
    await listener.goto(`${site.url}examples/listener.html`);
    const heard = await way.overhear(listener);
    await page.bringToFront();
    await readyToSteer(app);
    await way.unfold(page, "Drive other programs");
    await page.getByLabel("WebSocket port").fill(String(server.port));
    await page.getByLabel("WebSocket port").blur();
    await page.getByLabel("Also send them").check();
    await page.getByText(`Connected to port ${server.port}`).waitFor();
    await button(page, "Start").click();
    await page.locator(".presenter").getByRole("button", { name: "Left" }).click();
    await runUntil(page, ".stage-words", /^Left$/);
    const lastOfBoth = async () => [await heard(), server.messages].map((all) => decisions(all).at(-1)).join();
    await until(async () => (await lastOfBoth()) === "left,left");
    await page[leave]();
    await until(async () => (await lastOfBoth()) === "idle,idle");
  });
}

browserTest("a re-centring waits for a loose sensor, and names it", async (app) => {
  const { page } = app;
  await readyToSteer(app);
  const heard = await way.overhear(page);
  await button(page, "Re-centre first").click();
  await runUntil(page, ".stage-words", /keep still: 4/);
  await button(page, "Loosen C3").click();
  await runFor(page, 40);
  await runUntil(page, ".stage-words", /\(C3\) is loose\. Waiting for it/);
  await review(page, "recentre-waits");
  assert.deepEqual(await heard(), []);
  await button(page, "Loosen C3").click();
  await runUntil(page, ".stage-words", /keep still: 6/);
  await runUntil(page, ".stage-words", /^Idle$/);
  await page.keyboard.press("ArrowRight");
  await runUntil(page, ".stage-words", /^Right$/);
});

browserTest("an answer is Yes or No all over the screen", async (app) => {
  const { page } = app;
  await readyToSteer(app);
  await page.getByRole("radio", { name: /^Answer questions/ }).check();
  const heard = await way.overhear(page);
  await button(page, "Start").click();
  for (const word of ["Yes", "No"]) {
    await runUntil(page, ".stage-side button[aria-disabled=false]");
    await page.locator(".presenter").getByRole("button", { name: word }).click();
    await runFor(page, 2);
    await button(page, "Ask").click();
    await runUntil(page, ".stage-words", new RegExp(`^${word}$`));
  }
  assert.deepEqual(await page.locator(".commands li").allTextContents(), ["No", "Yes"]);
  assert.doesNotMatch(await page.locator(".stage").innerText(), /Left|Right/);
  await review(page, "use-steer-answer");
  await run(page);
  await until(async () => decisions(await heard()).join() === "left,idle,right,idle");
});

browserTest("only a lone MIDI output is chosen unasked, and Firefox's refusal is explained", async (app) => {
  const { page } = app;
  await connect(app);
  await skipCalibration(page);
  await way.unfold(page, "Drive other programs");
  const tickWith = async (names) => {
    await page.getByLabel("Play them as MIDI notes").uncheck();
    await page.evaluate((names) => {
      navigator.requestMIDIAccess = async () => {
        if (!names) throw new DOMException("WebMIDI requires a site permission add-on to activate", "SecurityError");
        return { outputs: new Map(names.map((name) => [name, { name, send() {} }])) };
      };
    }, names);
    await page.getByLabel("Play them as MIDI notes").check();
  };
  const chosen = () => page.getByLabel("MIDI output").locator("option:checked").textContent();
  await tickWith(["Lights", "Synth"]);
  assert.equal(await chosen(), "None");
  await tickWith(["Synth"]);
  assert.equal(await chosen(), "Synth");
  await tickWith(null);
  await page.getByText("restart Firefox").waitFor();
});
