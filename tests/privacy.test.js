import assert from "node:assert/strict";
import { installClock } from "./fakes/clock.js";
import { filesPage } from "./support/files-page.js";
import { pickTask, startCalibration, startSimulator } from "./support/guided-page.js";
import { PATIENCE_MS, browserTest, download, serveSite, until } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { imageryEdf, upload } from "./support/recordings.js";

browserTest(
  "whole calibrations, live and from files, ask only for the app's own files",
  async ({ page, context, site, open }) => {
    const urls = [];
    context.on("request", (request) => urls.push(request.url()));
    page.on("websocket", (socket) => urls.push(socket.url()));
    await installClock(page);
    await open();
    await startSimulator(page);
    await pickTask(page, "Steering");
    await startCalibration(page, "Steering");
    await page.getByRole("link", { name: "Use it now" }).waitFor({ timeout: 3 * PATIENCE_MS });

    const library = libraryPage(page);
    await library.visit();
    await download(page.getByRole("button", { name: /^EDF\+/ }));
    await library.backUp("a passphrase");

    const files = filesPage(await open("#/files"));
    await files.addUser([upload("user.edf", imageryEdf())]);
    await files.addDonorFiles([upload("donor.edf", imageryEdf({ seed: 2 }))]);
    await files.calibrate();
    await download(page.getByRole("button", { name: "Download the profile" }));

    assert.ok(page.workers().length >= 3, "live decoding, the library and the files each have a worker");
    assert.ok(
      urls.some((url) => url.endsWith("/worker.js")),
      "the worker's own requests were not seen",
    );
    assert.ok(
      urls.some((url) => url.endsWith("/icon-512.png")),
      "the service worker's requests were not seen",
    );
    assert.deepEqual(
      urls.filter((url) => new URL(url).origin !== new URL(site.url).origin),
      [],
    );
    // Nor does anything go to the app's own host: no body, no query.
    assert.deepEqual(
      site.requests.filter((request) => !/^GET [\w./-]*$/.test(request)),
      [],
    );
  },
);

browserTest(
  "the policy stops the page and its workers from reaching another origin",
  { allowErrors: [/Content Security Policy/] },
  async ({ page, open, site, t }) => {
    const other = await serveSite();
    t.after(other.close);
    await filesPage(await open("#/files")).addUser([upload("user.edf", imageryEdf())]);
    const worker = await until(() => page.workers()[0]);
    const reaches = (url) =>
      fetch(url, { mode: "no-cors" }).then(
        () => true,
        () => false,
      );
    for (const place of [page, worker]) {
      assert.equal(await place.evaluate(reaches, `${site.url}icon.svg`), true);
      assert.equal(await place.evaluate(reaches, `${other.url}icon.svg`), false);
    }
    assert.deepEqual(other.requests, []);
  },
);
