import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { attune, browserTest, download, review, until } from "./support/index.js";
import { libraryPage, startRecording, tamper } from "./support/library-page.js";
import { imageryEdf, upload } from "./support/recordings.js";

const RECORDING = "Simulated recording";

browserTest(
  "people and recordings are listed, renamed and deleted, and their names stay text",
  async ({ page, open }) => {
    const library = libraryPage(await open("#/library"));
    await page.getByText("Nothing here yet").waitFor();
    await review(page, "library-empty");
    await library.add([upload("monday.edf", imageryEdf({ labels: ["=cmd()", "<i>b"] }))]);
    await library.addPerson("<b>Guest");
    await library.add([upload("tuesday.edf", imageryEdf({ seed: 2 })), upload("notes.txt", Buffer.from("Dear diary"))]);
    assert.match(await library.alerts(), /notes\.txt: this is text without a table/);
    await library.rename("monday.edf", '<img src="x">/1');
    await page.getByText(/The library takes 2\d\d kB of the/).waitFor();
    await review(page, "library");

    await page.reload();
    assert.match(await library.person("Me").innerText(), /<img src="x">\/1\s+1 min 20 s · 3 channels · 40 markers/);
    assert.match(await library.person("<b>Guest").innerText(), /tuesday\.edf/);
    assert.equal(await page.locator("main :is(img, b, i)").count(), 0);
    assert.equal(await page.getByRole("checkbox", { checked: true }).count(), 0, "nobody is a donor unasked");
    const csv = await download(library.button('CSV: <img src="x">/1'));
    assert.match(csv.name, /^Me-\d{4}-\d\d-\d\d--img src=-x---1\.csv$/);
    assert.match(
      csv.bytes.toString(),
      /^time_s,C4 \(uV\),C3 \(uV\),Cz \(uV\),marker,marker_duration_s\n.*,'=cmd\(\),2\n/,
    );

    await library.button("Delete: <b>Guest").press("Enter");
    await library.dialog.getByText("This also deletes their 1 recording.").waitFor();
    await library.button("Cancel").press("Enter");
    await until(() => library.button("Delete: <b>Guest").evaluate((button) => button === document.activeElement));
    await page.keyboard.press("Enter");
    await library.button("Delete", library.dialog).click();
    await page.getByText("Deleted <b>Guest.").waitFor();
    assert.equal(await library.row("tuesday.edf").count(), 0);
    assert.equal(await library.row("<img").count(), 1);
  },
);

browserTest(
  "a tab that is killed in mid-recording loses at most 2 s",
  { onDisk: true },
  async ({ page, context, open }) => {
    const after = await startRecording(page, open);
    await after(2);
    await page.keyboard.press("1");
    const devtools = await context.newCDPSession(page);
    const recorded_s = await after(6.5);
    // It never answers, and the page gets no event with which to tidy up.
    await Promise.all([page.waitForEvent("crash"), void devtools.send("Page.crash").catch(() => {})]);

    const library = libraryPage(await open("#/library", await context.newPage()));
    await library.row(RECORDING).getByText("Recovered").waitFor();
    assert.match(await library.row(RECORDING).innerText(), /8 channels · 1 marker/);
    const times = await library.exportedTimes(RECORDING);
    assert.ok(times.length / 250 >= recorded_s - 2, `${times.length / 250} s of ${recorded_s} s`);
  },
);

browserTest(
  "a full quota is named and harms nothing, and the recording is stored once there is room",
  { onDisk: true, serviceWorkers: "block" },
  async ({ page, context, site, open }) => {
    const devtools = await context.newCDPSession(page);
    const setQuota = (quotaSize) =>
      devtools.send("Storage.overrideQuotaForOrigin", { origin: new URL(site.url).origin, quotaSize });
    // Chromium asks for the quota again only once it has used the room that it was last promised.
    await setQuota(10e6);
    const library = libraryPage(await open("#/library"));
    await library.add([upload("before.edf", imageryEdf())]);
    const before = await library.exportedTimes("before.edf");

    await setQuota(1);
    await library.add([upload("large.edf", imageryEdf({ trials: 4000 }))]);
    assert.match(await library.alerts(), /large\.edf: There is no room left/);
    await library.add([upload("after.edf", imageryEdf())]);
    assert.match(await library.alerts(), /after\.edf: There is no room left/);
    assert.equal(await library.row("after.edf").count(), 0);

    const after = await startRecording(page, open);
    await page.getByText("The recording is not being saved").waitFor();
    const recorded_s = await after(3);
    await library.button("Stop recording").click();
    await library.visit();
    await library.row(RECORDING).getByText("Not saved").waitFor();
    await review(page, "library-full");
    const rescued = await library.exportedTimes(RECORDING);
    assert.ok(rescued.length / 250 > recorded_s - 1);

    await setQuota(undefined);
    await page.getByText("The recording is not being saved").waitFor({ state: "detached" });
    await page.reload();
    assert.deepEqual(await library.exportedTimes(RECORDING), rescued);
    assert.deepEqual(await library.exportedTimes("before.edf"), before);
  },
);

browserTest(
  "a second tab follows the first, and cannot delete what is being recorded",
  async ({ page, context, open }) => {
    const after = await startRecording(page, open);
    const second = await open("#/library", await context.newPage());
    const library = libraryPage(second);
    await second.getByText("Attune is open in another tab too").waitFor();
    await library.row(RECORDING).getByText("Recording now").waitFor();
    await library.rename(RECORDING, "Eyes closed");
    for (const [button, confirmation] of [
      ["Delete: Me", "Delete"],
      ["Delete everything", "Delete everything"],
    ]) {
      await library.button(button).click();
      await library.button(confirmation, library.dialog).click();
      await library.dialog.getByText("That is being recorded right now").waitFor();
      await library.button("Cancel").click();
    }

    const recorded_s = await after(3);
    await page.getByRole("button", { name: "Stop recording" }).click();
    await library.row("Eyes closed").getByText("Recording now").waitFor({ state: "detached" });
    assert.doesNotMatch(await library.row("Eyes closed").innerText(), /Recovered/);
    assert.ok((await library.exportedTimes("Eyes closed")).length / 250 > recorded_s - 1);
    await page.close();
    await second.getByText("Attune is open in another tab too").waitFor({ state: "detached" });
  },
);

browserTest(
  "where the browser refuses storage, the page says so and a recording can still be saved as a file",
  { serviceWorkers: "block" },
  async ({ page, open }) => {
    await page.addInitScript(() => {
      const refuse = () => {
        throw new DOMException("Access is denied.", "SecurityError");
      };
      IDBFactory.prototype.open = refuse;
      for (const name of ["localStorage", "sessionStorage", "caches"])
        Object.defineProperty(window, name, { get: refuse });
    });
    const library = libraryPage(await open("#/library"));
    await page.getByRole("alert").getByText("does not let Attune keep anything").waitFor();
    const after = await startRecording(page, open);
    await page.getByText("The recording is not being saved").waitFor();
    const recorded_s = await after(2);
    await library.button("Stop recording").click();
    await library.visit();
    assert.ok((await library.exportedTimes(RECORDING)).length / 250 > recorded_s - 1);
  },
);

browserTest(
  "what is damaged or from a newer release is named, and a backup mends the damage",
  async ({ page, open }) => {
    const library = libraryPage(await open("#/library"));
    await library.add([upload("long.edf", imageryEdf({ trials: 800 }))]);
    const [sound, backup] = [await download(library.button("EDF+: long.edf")), await library.backUp()];
    await tamper(page, (entries, parts) => {
      entries.put(new TextEncoder().encode("ATTUNEITEM\x09\0 as a later release would write it"), "newer");
      parts.openCursor().onsuccess = ({ target: { result: first } }) => {
        first.value[5000] ^= 1;
        first.update(first.value);
      };
    });
    await page.reload();
    await page.getByText("library entry has version 9, from a newer Attune").waitFor();
    await download(library.button("EDF+: long.edf"));
    await page.getByText("Damaged parts of the recording were left out as gaps: 1.").waitFor();
    await library.restore(backup.path);
    await page.getByText("Restored 1 item.").waitFor();
    assert.ok((await download(library.button("EDF+: long.edf"))).bytes.equals(sound.bytes));

    await page.evaluate(
      () =>
        new Promise((done) => (indexedDB.open("attune", 2).onsuccess = ({ target }) => done(target.result.close()))),
    );
    await page.reload();
    await page.getByRole("alert").getByText("made by a newer version of Attune").waitFor();
  },
);

browserTest(
  "a lab's folders become people, whose packs name nobody and serve as donors",
  async ({ page, open, scratch }) => {
    for (const [seed, name] of ["volunteer-a/eeg/2024-05-06.edf", "volunteer-b/eeg/2024-05-07.edf"].entries()) {
      await mkdir(path.dirname(path.join(scratch, "study", name)), { recursive: true });
      await writeFile(path.join(scratch, "study", name), imageryEdf({ seed: seed + 2, labels: ["769", "770"] }));
    }
    const library = libraryPage(await open("#/library"));
    await library.add(path.join(scratch, "study"), "folder");
    assert.match(await library.person("volunteer-b").innerText(), /1 recording.*2024-05-07\.edf/s);

    await library.button("Make a pack: volunteer-a").click();
    assert.match(await library.dialog.innerText(), /no name and no date.*EEG can identify a person.*769.*770/s);
    await library.dialog.getByLabel("Class of 769").selectOption("Leave out");
    await library.button("Download the pack").click();
    assert.match(await library.dialog.getByRole("alert").innerText(), /Say which markers are which class/);
    await review(page, "library-pack");
    await library.dialog.getByLabel("Class of 769").selectOption("Left hand");
    const pack = await download(library.button("Download the pack"));
    assert.doesNotMatch(pack.name + pack.bytes.toString("latin1"), /volunteer|2024/);

    const [user, profile] = ["user.edf", "user.attune"].map((name) => path.join(scratch, name));
    await writeFile(user, imageryEdf());
    await attune(
      "calibrate",
      "--task",
      "mi",
      "--no-builtin",
      "--method",
      "mdm",
      "--out",
      profile,
      "--donor",
      pack.path,
    );
    const rows = (await attune("decode", profile, user)).trim().split("\n").slice(1);
    const correct = rows.filter((row, trial) => row.split(",")[1 + (trial % 2)] > 0.5);
    assert.ok(correct.length >= 36, `${correct.length} of 40`);

    await library.add([upload(pack.name, pack.bytes)]);
    assert.equal(await library.row(pack.name).getByRole("checkbox").isChecked(), false);
    await library.button("Make a pack: volunteer-b").click();
    await library.button("Use it on this device").click();
    await library.row("volunteer-b (Motor imagery)").getByRole("checkbox", { checked: true }).waitFor();
  },
);
