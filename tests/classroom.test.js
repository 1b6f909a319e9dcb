import assert from "node:assert/strict";
import { filesPage } from "./support/files-page.js";
import { openResearch } from "./support/guided-page.js";
import { browserTest, review, serveSite, until } from "./support/index.js";
import { imageryPack } from "./support/packs.js";
import { imageryEdf, upload } from "./support/recordings.js";

browserTest(
  "a teacher's link presets task, limits and hosted donors, also offline",
  async ({ page, site, open, newContext, scratch }) => {
    site.files.set("packs/a&b.pack", await imageryPack(scratch));
    await open("#/teach");
    await page.getByLabel("Task").selectOption("Steering");
    await page.getByLabel("Limit of trials").fill("3");
    assert.match(await page.getByRole("alert").innerText(), /'3'.*from 10 to 1000/);
    await page.getByLabel("Limit of trials").fill("30");
    await page.getByLabel("Limit of minutes").fill("2.5");
    await page.getByLabel("Donor packs").fill("packs/a&b.pack");
    await page.getByRole("button", { name: "Check the packs" }).click();
    await page.getByText("Steering, 40 trials of left, right on 3 channels.").waitFor();
    const link = await page.getByLabel("Your link").inputValue();
    // Links that were given out must keep working, so their form is fixed.
    assert.equal(link, `${site.url}#/?task=mi&trials=30&minutes=2.5&donor=packs/a%26b.pack`);

    const student = await (await newContext()).newPage();
    await student.goto(link);
    await student.getByText("Steering, 1 donor pack, at most 30 trials, at most 2.5 min").waitFor();
    await review(student, "class-link");
    await student.getByRole("link", { name: "Privacy and offline use" }).click();
    await student.getByText("Ready to work offline").waitFor();
    await until(() => student.evaluate(() => navigator.serviceWorker.controller?.state === "activated"));

    site.reachable = false;
    await student.reload();
    await openResearch(student, "Recordings");
    await student.getByRole("list", { name: "Donors" }).getByText("packs/a&b.pack").waitFor();
    const files = filesPage(student);
    await files.addUser([upload("me.edf", imageryEdf())]);
    await files.calibrate();
    assert.match(await files.result.innerText(), /and 1 donor/);

    await student.getByRole("link", { name: "Attune" }).click();
    await student.getByRole("button", { name: "Use my own settings" }).click();
    await student.reload();
    await student.getByRole("link", { name: "Try without a headset" }).waitFor();
    assert.equal(await student.getByText("Set up for your class").count(), 0);
  },
);

browserTest("each bad part of a link is named, and the rest is followed", async ({ page, site, open, scratch, t }) => {
  const pack = await imageryPack(scratch);
  site.files.set("a.pack", pack).set("cut.pack", pack.subarray(0, 999));
  const other = await serveSite();
  t.after(other.close);
  await open(
    `#/?task=telepathy&minutes=NaN&trials=20&donor=${other.url}a.pack&donor=a.pack&donor=cut.pack&donor=gone.pack&donor=icon.svg`,
  );
  await page.getByText("'icon.svg' is not a donor pack").waitFor();
  const text = await page.getByRole("main").innerText();
  for (const words of [
    /no task 'telepathy'/,
    /minutes is 'NaN'/,
    /on another site/,
    /cut\.pack.*truncated/,
    /gone\.pack.*404/,
    /at most 20 trials/,
  ]) {
    assert.match(text, words);
  }
  assert.deepEqual(other.requests, []);

  // The one good pack is of imagery, and must not stand in the way of a student who spells.
  await page.getByRole("link", { name: "Use a simulated headset" }).click();
  await page.getByRole("heading", { name: "Live signal" }).waitFor();
  for (const [task, helps] of [
    [/Steer/, true],
    [/Spell/, false],
  ]) {
    await open("#/task");
    await page.getByRole("radio", { name: task }).check();
    await page.getByRole("button", { name: "Continue" }).click();
    if (!helps) await page.getByLabel("it is safe to flash").check();
    await page.getByRole("button", { name: "Start", exact: true, disabled: false }).waitFor();
    assert.equal(/One donor/.test(await page.getByRole("main").innerText()), helps);
  }
});
