import assert from "node:assert/strict";
import { cp, readFile, readdir, rename, writeFile } from "node:fs/promises";
import path from "node:path";
import { filesPage } from "./support/files-page.js";
import { openResearch } from "./support/guided-page.js";
import { DIST, browserTest, until } from "./support/index.js";
import { imageryEdf, upload } from "./support/recordings.js";

const NEXT = "build-0123456789ab";

const isControlled = (page) => page.evaluate(() => navigator.serviceWorker.controller?.state === "activated");
const buildOf = (page) => page.evaluate(() => document.querySelector("#start").getAttribute("src").split("/")[0]);
const saveData = (page) =>
  page.addInitScript(() => Object.defineProperty(navigator.connection, "saveData", { value: true }));
const engineRequests = (site) => site.requests.filter((request) => /\/[cg]pu\/|split_|chunk_/.test(request));

async function calibrate(page) {
  await openResearch(page, "Recordings");
  const files = filesPage(page);
  await files.addUser([upload("user.edf", imageryEdf())]);
  await files.calibrate();
}

/** Replaces the site with a later release, as a host would: the earlier one's folder is gone. */
async function publishNext(site, folder) {
  await cp(DIST, folder, { recursive: true });
  const build = (await readdir(folder)).find((name) => name.startsWith("build-"));
  await rename(path.join(folder, build), path.join(folder, NEXT));
  for (const file of ["index.html", "service-worker.js"].map((name) => path.join(folder, name))) {
    await writeFile(file, (await readFile(file, "utf8")).replaceAll(build, NEXT));
  }
  site.root = folder;
}

browserTest(
  "for someone who saves data, the first page leaves the engine until it is asked for",
  async ({ page, site, open }) => {
    await saveData(page);
    await open();
    await until(() => isControlled(page));
    assert.deepEqual(engineRequests(site), []);

    site.reachable = false;
    await page.reload();
    await page.getByRole("button", { name: "Save for use offline" }).click();
    await page.getByText("could not be saved").waitFor();

    site.reachable = true;
    await page.getByRole("button", { name: "Save for use offline" }).click();
    await page.getByText("Ready to work offline").waitFor();
    site.reachable = false;
    await page.reload();
    await calibrate(page);
  },
);

browserTest(
  "someone who saves data downloads only what they use, and that works offline",
  async ({ page, site, open }) => {
    await saveData(page);
    await open();
    await until(() => isControlled(page));
    await calibrate(page);
    assert.deepEqual(
      site.requests.filter((request) => /split_rest|\/gpu\//.test(request)),
      [],
    );
    site.reachable = false;
    await page.reload();
    await calibrate(page);
  },
);

browserTest(
  "after one visit to the first page, a calibration works offline in a new tab",
  { onDisk: true },
  async ({ page, context, site, open }) => {
    await open();
    await page.getByText("Ready to work offline").waitFor();
    await until(() => isControlled(page));

    const devtools = await context.newCDPSession(page);
    const { installabilityErrors } = await devtools.send("Page.getInstallabilityErrors");
    assert.deepEqual(installabilityErrors, []);

    await page.close();
    site.reachable = false;
    const tab = await open("#/", await context.newPage());
    await calibrate(tab);
    await tab.getByRole("link", { name: "For teachers" }).click();
    await tab.getByLabel("Your link").waitFor();
  },
);

browserTest(
  "an update waits for every tab, and never mixes releases",
  async ({ page, context, site, open, scratch }) => {
    await open("#/privacy");
    await page.getByText("Ready to work offline").waitFor();
    await until(() => isControlled(page));
    const first = await buildOf(page);
    await page.evaluate(() => (window.neverReloaded = true));

    await publishNext(site, scratch);
    const second = await open("#/", await context.newPage());
    await second.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
    await second.getByRole("button", { name: "Update now" }).click();
    await second.getByText("open in another tab").waitFor();
    assert.equal(await buildOf(second), first);

    // The first tab starts its worker only now, when the host no longer has it.
    const loaded = [];
    page.on("request", (request) => loaded.push(request.url()));
    await calibrate(page);
    assert.ok(await page.evaluate(() => window.neverReloaded));
    assert.ok(loaded.some((url) => url.includes(`${first}/cpu/`)));
    assert.deepEqual(
      loaded.filter((url) => url.includes(NEXT)),
      [],
    );

    await page.close();
    site.reachable = false;
    await Promise.all([second.waitForEvent("load"), second.getByRole("button", { name: "Update now" }).click()]);
    assert.equal(await buildOf(second), NEXT);
    await calibrate(second);
    assert.deepEqual(
      (await second.evaluate(() => caches.keys())).sort(),
      [`${site.url}hosted`, site.url + NEXT].sort(),
    );
  },
);

browserTest(
  "someone who has not saved the engine gets the host's release next time",
  async ({ page, site, open, scratch }) => {
    await saveData(page);
    await open();
    await until(() => isControlled(page));
    await publishNext(site, scratch);
    await page.reload();
    assert.equal(await buildOf(page), NEXT);
    await calibrate(page);
  },
);

browserTest("on a host that redirects index.html, later visits work", async ({ page, site, open }) => {
  site.dropsEndings = true;
  await open();
  await page.getByText("Ready to work offline").waitFor();
  await until(() => isControlled(page));
  await page.reload();
  site.reachable = false;
  await page.reload();
  await calibrate(page);
});

browserTest("words are predicted offline, in English and in a language that was chosen", async (app) => {
  const { page, site, open } = app;
  await open("#/scan");
  await page.getByLabel("Language").selectOption({ label: "Español" });
  await open();
  await page.getByText("Ready to work offline").waitFor();
  await until(() => isControlled(page));
  site.reachable = false;
  await open("#/scan");
  await page.reload();
  for (const [label, word] of Object.entries({ Español: "QUE", English: "YOU" })) {
    await page.getByLabel("Language").selectOption({ label });
    await page.getByRole("radio", { name: "Keyboard" }).check();
    await page.getByRole("button", { name: "Start" }).click();
    await page.locator(".flicker").getByText(word, { exact: true }).waitFor();
    await page.keyboard.press("Escape");
  }
});
