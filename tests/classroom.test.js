import assert from "node:assert/strict";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { filesPage } from "./support/files-page.js";
import { attune, browserTest, review, serveSite, until } from "./support/index.js";
import { imageryEdf, upload } from "./support/recordings.js";

async function makePack(scratch) {
  const [folder, pack] = ["volunteer", "volunteer.pack"].map((name) => path.join(scratch, name));
  await mkdir(folder);
  await writeFile(path.join(folder, "run.edf"), imageryEdf({ seed: 2 }));
  await attune("pack", "--task", "mi", "--out", pack, folder);
  return readFile(pack);
}

browserTest("a teacher's link presets task, limits and hosted donors, also offline", async ({ page, site, open, newContext, scratch }) => {
  site.files.set("packs/a&b.pack", await makePack(scratch));
  await open("#/teach");
  await page.getByLabel("Task").selectOption("Motor imagery");
  await page.getByLabel("Limit of trials").fill("3");
  assert.match(await page.getByRole("alert").innerText(), /'3'.*from 10 to 1000/);
  await page.getByLabel("Limit of trials").fill("30");
  await page.getByLabel("Limit of minutes").fill("2.5");
  await page.getByLabel("Donor packs").fill("packs/a&b.pack");
  await page.getByRole("button", { name: "Check the packs" }).click();
  await page.getByText("Found 1 donor pack.").waitFor();
  const link = await page.getByLabel("Your link").inputValue();
  // Links that were given out must keep working, so their form is fixed.
  assert.equal(link, `${site.url}#/?task=mi&trials=30&minutes=2.5&donor=packs/a%26b.pack`);

  const student = await (await newContext()).newPage();
  await student.goto(link);
  await student.getByText("Motor imagery, 1 donor pack, at most 30 trials, at most 2.5 min").waitFor();
  await review(student, "class-link");
  await student.getByRole("link", { name: "Privacy and offline use" }).click();
  await student.getByText("Ready to work offline").waitFor();
  await until(() => student.evaluate(() => navigator.serviceWorker.controller?.state === "activated"));

  site.reachable = false;
  await student.reload();
  await student.getByRole("link", { name: "Recordings", exact: true }).click();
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
});

browserTest("each bad part of a link is named, and the rest is followed", async ({ page, open, t }) => {
  const other = await serveSite();
  t.after(other.close);
  await open(`#/?task=telepathy&minutes=NaN&trials=20&donor=${other.url}a.pack&donor=gone.pack&donor=icon.svg`);
  await page.getByText("'icon.svg' is not a donor pack").waitFor();
  const text = await page.getByRole("main").innerText();
  for (const words of [/no task 'telepathy'/, /minutes is 'NaN'/, /on another site/, /gone\.pack.*404/, /at most 20 trials/]) {
    assert.match(text, words);
  }
  assert.deepEqual(other.requests, []);
});
