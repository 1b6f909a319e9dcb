// What is a person's serves them, stays theirs and goes with them.
import assert from "node:assert/strict";
import { connectHeadset, installFake } from "./fakes/index.js";
import { installClock } from "./fakes/clock.js";
import { imaginerSignal } from "./fakes/viewer.js";
import * as way from "./support/guided-page.js";
import { browserTest, download, review, until } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { imageryPack } from "./support/packs.js";
import { imageryEdf, upload } from "./support/recordings.js";
import { sharedDevice } from "./support/shared-device.js";
import { storedEntries } from "./support/stored.js";

const { button, heading } = way;

/** How many donors a calibration starts from. */
async function donors(device, page, prepare = () => {}) {
  await device.step("Task");
  await page.getByRole("radio", { name: /^Steering/ }).check();
  await prepare();
  await button(page, "Continue").click();
  await page.getByRole("button", { name: "Start", exact: true, disabled: false }).waitFor();
  return /(\w+) donors? gives?/.exec(await page.getByRole("main").innerText())?.[1] ?? "none";
}

browserTest("earlier days serve their person with no tick, and a tick serves whoever made it", async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  const library = libraryPage(await open("#/library"));
  await library.add([upload("monday.edf", imageryEdf())]);
  await open("#/task");
  assert.equal(await donors(device, page), "One");
  await device.step("Task");
  assert.ok(await page.getByRole("checkbox", { name: /^My earlier days/ }).isChecked());
  await review(page, "task-earlier-days");
  await device.next("B");
  assert.equal(await donors(device, page), "none");
  const tick = async () => {
    await page.getByRole("checkbox", { name: /^A / }).check();
    await until(async () => (await storedEntries(page)).some(({ kind, owner }) => kind === "note" && owner === "B"));
  };
  assert.equal(await donors(device, page, tick), "One");
  await device.next("C");
  assert.equal(await donors(device, page), "none");
});

browserTest("a pack goes with its person, also from a calibration that waits in another tab", async (app) => {
  const [{ page, open, context }, device] = [app, await sharedDevice(app)];
  const library = libraryPage(await open("#/library", await context.newPage()));
  await library.addPerson("B");
  await library.add([upload("monday.edf", imageryEdf())]);
  await library.button("Make a pack: B").click();
  await library.button("Use it on this device").click();
  await library.row("B (Motor imagery)").getByRole("checkbox", { checked: true }).waitFor();
  assert.equal(await donors(device, page), "One");
  await library.rename("B", "Ben");
  await library.button("Delete: Ben").click();
  await library.dialog.getByText("1 recording and 1 donor pack").waitFor();
  await library.button("Delete", library.dialog).click();
  await page.getByText("One donor gives").waitFor({ state: "detached" });
  await page.getByRole("button", { name: "Start", exact: true, disabled: false }).waitFor();
  assert.doesNotMatch(await page.getByRole("main").innerText(), /donor gives/);
  assert.deepEqual(
    (await storedEntries(page)).map(({ name }) => name),
    ["A"],
  );
});

browserTest("a hosted pack that is withdrawn leaves no copy", async ({ page, open, site, scratch }) => {
  site.files.set("a.pack", await imageryPack(scratch));
  const isCached = () => page.evaluate(() => caches.match("a.pack").then(Boolean));
  await open("#/?donor=a.pack");
  await page.getByText("1 donor pack", { exact: true }).waitFor();
  assert.ok(await isCached());
  site.files.set("a.pack", null);
  await page.reload();
  await page.getByText("the server answered 404").waitFor();
  assert.equal(await isCached(), false);
});

browserTest("the demonstration is nobody's, and follows no class link and no earlier simulator", async (app) => {
  const [{ page, open }, device] = [app, await sharedDevice(app)];
  await device.pick("Steering");
  await device.start("Steering");
  await device.pauseAt(2);
  await open("#/connect");
  await way.unfold(page, "Other simulations");
  await button(page, "Simulate a weak signal").click();
  await heading(page, "Live signal").waitFor();
  await open("#/?task=p300&trials=10");
  await page.getByText("at most 10 trials").waitFor();
  const kept = async () => [await storedEntries(page), await page.evaluate(() => ({ ...localStorage }))];
  const before = await kept();

  await page.getByRole("link", { name: "Try without a headset" }).click();
  await button(page, "Start the demonstration").click();
  await page.locator(".stage").getByText("Person: Nobody").waitFor();
  assert.doesNotMatch(await page.locator(".trial-count").innerText(), /at most 10 /);
  await page.getByRole("link", { name: "Use it now" }).waitFor();
  assert.equal(await page.getByRole("button", { name: /Save to the library|Download the profile/ }).count(), 0);
  await review(page, "demonstration-result");
  assert.deepEqual(await kept(), before);

  await device.step("Task");
  await page.getByText("Steering: 2 trials kept").waitFor();
  await page.getByText("Your class link has picked the task: Spelling").waitFor();
  assert.equal(await device.user(), "A");
});

browserTest("muscle is saved only on request, and neither displaces a proven profile nor donates", async (app) => {
  const { page, open } = app;
  const tense = (channel) =>
    (Math.random() - 0.5) *
    (channel === { left: 4, right: 5 }[document.querySelector(".imagery")?.dataset.side] ? 20 : 12);
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await installFake(page, "cyton", { signal: `(channel) => (window.isTense ? ${tense} : ${imaginerSignal})(channel)` });
  await open("#/connect");
  await connectHeadset(page, "cyton");
  await way.pickTask(page, "Steering");
  await way.startCalibration(page, "Steering");
  await page.getByText("Saved in your library").waitFor();
  await page.evaluate(() => void (window.isTense = true));
  await button(page, "Calibrate again").click();
  await page.getByText("One donor gives you a head start").waitFor();
  await button(page, "Start").click();
  await page.locator(".verdict").waitFor();
  if (await button(page, "Go on").count()) await button(page, "Go on").click();
  await heading(page, "This looks like muscle").waitFor();
  const profiles = async () => (await storedEntries(page)).filter(({ kind }) => kind === "profile");
  assert.equal((await profiles()).length, 1);
  assert.equal(await button(page, "Save to the library").count(), 0);

  await page.getByRole("link", { name: "Try it anyway" }).click();
  await page.getByText("Saved in your library").waitFor();
  assert.equal((await profiles()).length, 2);
  await open("#/task");
  const start = page.getByLabel("Start from");
  await start.locator("option", { hasText: "muscle or eyes" }).waitFor({ state: "attached" });
  assert.match(await start.locator("option:checked").innerText(), /^Steering profile · [^·]*$/);
  await way.addPerson(page, "B");
  await page.getByRole("checkbox", { name: "Me 1 profile", exact: true }).waitFor();
});

browserTest("a first profile that the browser may clear is offered as a file", async (app) => {
  const [{ page }, device] = [app, await sharedDevice(app)];
  await page.evaluate(() => void (navigator.storage.persisted = async () => false));
  await device.calibrate("Steering");
  const file = await download(button(page, "Save it as a file"));
  assert.equal(file.bytes.toString("latin1", 0, 10), "ATTUNEPROF");
  await page.getByText("Add to Home Screen").waitFor();
  await review(page, "result-keep-safe");

  await page.evaluate(() => void (navigator.storage.persisted = async () => true));
  await device.step("Check");
  await device.step("Calibrate");
  await page.getByText("Saved in your library").waitFor();
  assert.equal(await button(page, "Save it as a file").count(), 0);
});
