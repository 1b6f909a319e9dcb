import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { ROOT, browserTest, download, review, until } from "./support/index.js";
import { libraryPage, tamper } from "./support/library-page.js";
import { imageryPack } from "./support/packs.js";
import { imageryEdf, upload } from "./support/recordings.js";
import { storedEntries } from "./support/stored.js";

const fixture = (name) => path.join(ROOT, "crates/store/tests/fixtures", name);

browserTest(
  "a backup restores in a fresh browser profile, with its passphrase and no other",
  async ({ page, open, newContext }) => {
    const library = libraryPage(await open("#/library"));
    await library.addPerson("Volunteer");
    // Large enough for several blocks.
    await library.add([upload("monday.edf", imageryEdf({ trials: 1500 }))]);
    await library.person("Volunteer").getByRole("checkbox").check();
    const original = await download(library.button("EDF+: monday.edf"));
    const [plain, locked] = [await library.backUp(), await library.backUp("Grüße 1")];
    assert.deepEqual(
      [plain, locked].map(({ bytes }) => bytes.includes("Volunteer")),
      [true, false],
    );
    await library.button("Back up").click();
    await library.button("Download the backup").click();
    await library.dialog.getByText("Type a passphrase").waitFor();
    await library.dialog.getByLabel("Passphrase").fill("one");
    await library.button("Download the backup").click();
    await library.dialog.getByText("The two passphrases differ").waitFor();
    await review(page, "library-backup");

    for (const backup of [plain, locked]) {
      const tab = await open("#/library", await (await newContext()).newPage());
      const fresh = libraryPage(tab);
      await fresh.restore(upload(backup.name, backup.bytes));
      for (const passphrase of backup === locked ? ["Grüße 2", "Grüße 1".normalize("NFD")] : []) {
        await fresh.dialog.getByLabel("Passphrase").fill(passphrase);
        await fresh.button("Restore", fresh.dialog).click();
        if (passphrase.endsWith("2")) await fresh.dialog.getByText("That is not the passphrase").waitFor();
      }
      await tab.getByText("Restored 2 items.").waitFor();
      assert.ok(await fresh.person("Volunteer").getByRole("checkbox").isChecked());
      assert.ok((await download(fresh.button("EDF+: monday.edf"))).bytes.equals(original.bytes));
    }
  },
);

browserTest("a backup is one person's unless everybody is asked for, and namesakes stay apart", async (app) => {
  const library = libraryPage(await app.open("#/library"));
  for (const name of ["First", "Second"]) {
    await library.addPerson(name);
    await library.add([upload(`${name}.edf`, imageryEdf())]);
    await library.person(name).getByText(`${name}.edf`).waitFor();
  }
  const [own, all] = [await library.backUp(), await library.backUp("", { isOfAll: true })];
  const holds = ({ bytes }) => ["First", "First.edf", "Second", "Second.edf"].filter((name) => bytes.includes(name));
  assert.deepEqual([holds(own), holds(all).length], [["Second", "Second.edf"], 4]);

  const elsewhere = libraryPage(await app.open("#/library", await (await app.newContext()).newPage()));
  await elsewhere.addPerson("Second");
  await elsewhere.restore(upload(own.name, own.bytes));
  await elsewhere.person("Second 2").getByText("Second.edf").waitFor();
  await elsewhere.person("Second").getByText("nothing yet").waitFor();
});

browserTest("a restore that is cancelled adds nothing, however far it has come", async ({ page, open }) => {
  const library = libraryPage(await open("#/library"));
  // The fixture's two items take three decryptions, once to check them and once to store them.
  for (const heldAt of [1, 4, 6]) {
    await page.evaluate((heldAt) => {
      let count = 0;
      window.release = null;
      crypto.subtle.decrypt = async (...what) => {
        if (++count === heldAt) await new Promise((release) => (window.release = release));
        return SubtleCrypto.prototype.decrypt.apply(crypto.subtle, what);
      };
    }, heldAt);
    await library.restore(fixture("version-1-locked.attune-backup"));
    await library.dialog.getByLabel("Passphrase").fill("version one");
    await page.keyboard.press("Enter");
    await page.waitForFunction(() => window.release);
    await library.button("Cancel", library.dialog).click();
    await library.dialog.waitFor({ state: "detached" });
    await page.evaluate(() => window.release());
    await library.idle();
    assert.deepEqual(await storedEntries(page), []);
  }
});

browserTest("backups of version 1 open, and a bad one is named and restores nothing", async ({ page, open }) => {
  const library = libraryPage(await open("#/library"));
  const whole = await readFile(fixture("version-1.attune-backup"));
  const changed = (at, value) => Buffer.from(whole).fill(value, at, at + 1);
  for (const [bytes, cause] of [
    [whole.subarray(0, whole.length - 1), "backup is truncated"],
    [changed(whole.length - 1, whole.at(-1) ^ 1), "its checksum does not match"],
    [changed(10, 9), "backup has version 9, from a newer Attune"],
    [imageryEdf(), "this is not an Attune backup"],
  ]) {
    await library.restore(upload("bad.attune-backup", bytes));
    await page.getByRole("alert").getByText(cause).waitFor();
  }
  await page.getByText("Nothing here yet").waitFor();

  await library.restore(fixture("version-1-locked.attune-backup"));
  await library.dialog.getByLabel("Passphrase").fill("version one");
  await page.keyboard.press("Enter");
  await page.getByText("Restored 2 items.").waitFor();
  assert.equal((await library.exportedTimes("monday.edf")).length, 8 * 256);
  await library.rename("monday.edf", "renamed since");

  await library.restore(fixture("version-1.attune-backup"));
  await page.getByText("Restored 4 items.").waitFor();
  await page.getByText("A calibration is unfinished").waitFor();
  assert.match(await library.person("Volunteer").innerText(), /2 recordings and 1 profile.*renamed since/s);
  await review(page, "library-restored");
  await library.restore(fixture("version-1.attune-backup"));
  await page.getByText("already has everything").waitFor();
});

browserTest("own words that an earlier release kept in the order of writing are sorted", async ({ page, open }) => {
  const library = libraryPage(await open("#/library"));
  await library.restore(fixture("version-2.attune-backup"));
  await page.getByText("Restored 4 items.").waitFor();
  const [fields, words] = ["ATTUNEWRDS\x01\0\x0a\0\0\0\0\0\0\0", "1 WE\n1 GO\n"].map((text) => Buffer.from(text));
  // A gzip file ends with its content's CRC-32 and length.
  const old = Buffer.concat([fields, gzipSync(Buffer.concat([fields, words])).subarray(-8, -4), words]);
  await page.evaluate((bytes) => void (window.old = Uint8Array.from(bytes)), [...old]);
  await tamper(page, (_, parts) => {
    parts.getAllKeys().onsuccess = ({ target: { result: keys } }) =>
      parts.put(
        window.old,
        keys.find(([id]) => id.endsWith("-words")),
      );
  });
  const backedUp = async () => (await library.backUp()).bytes;
  assert.ok((await backedUp()).includes("1 WE\n1 GO\n"));
  await page.reload();
  await until(async () => (await backedUp()).includes("1 GO\n1 WE\n"));
});

browserTest("deleting everything leaves nothing, in any tab", async ({ page, context, site, open, scratch }) => {
  site.files.set("a.attune-pack", await imageryPack(scratch));
  await open("#/?donor=a.attune-pack");
  await page.getByText("1 donor pack", { exact: true }).waitFor();
  const library = libraryPage(await open("#/library"));
  await library.addPerson("Volunteer");
  await library.restore(fixture("version-1.attune-backup"));
  await page.getByText("Restored 6 items.").waitFor();
  const second = await open("#/?trials=20", await context.newPage());
  const onFirstPage = await open("#/?trials=30", await context.newPage());
  // A link that is still in the address would be followed again after the reload.
  await open("#/", onFirstPage);
  assert.deepEqual(await onFirstPage.evaluate(() => Object.keys(sessionStorage)), ["attune.class-link"]);
  await page.evaluate(() => localStorage.setItem("another-app", "stays"));

  const kept = () =>
    new Promise((done) => {
      indexedDB.open("attune").onsuccess = ({ target: { result: database } }) => {
        const count = (name) =>
          new Promise(
            (counted) =>
              (database.transaction(name).objectStore(name).count().onsuccess = (event) =>
                counted(event.target.result)),
          );
        const counts = [...database.objectStoreNames].map(count);
        database.close();
        done(
          Promise.all([
            Promise.all(counts),
            caches.match("a.attune-pack").then(Boolean),
            Object.keys(localStorage).sort(),
            Object.keys(sessionStorage),
          ]),
        );
      };
    });
  await open("#/library", second);
  const [counts, hasPack] = await page.evaluate(kept);
  assert.ok(counts.every(Boolean) && hasPack);
  const person = await page.evaluate(() => sessionStorage["attune.person"]);

  await library.button("Delete everything").click();
  await Promise.all([
    second.waitForEvent("load"),
    onFirstPage.waitForEvent("load"),
    library.button("Delete everything", library.dialog).click(),
  ]);
  await page.getByText("Everything that Attune kept on this device has been deleted.").waitFor();
  await second.getByText("Nothing here yet").waitFor();
  assert.deepEqual(await onFirstPage.evaluate(() => Object.keys(sessionStorage)), []);
  // Each has started again as a newcomer.
  const left = [[0, 0], false, ["another-app", "attune.person"], ["attune.person"]];
  for (const tab of [page, second]) {
    await until(() => tab.evaluate(() => sessionStorage["attune.person"]));
    assert.deepEqual(await tab.evaluate(kept), left);
    assert.notEqual(await tab.evaluate(() => sessionStorage["attune.person"]), person);
  }
});
