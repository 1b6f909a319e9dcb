// Drives the library, and records into it.
import { download } from "./browser.js";

export function libraryPage(page) {
  const button = (name, within = page) => within.getByRole("button", { name, exact: true });
  const dialog = page.getByRole("dialog");
  const choose = (what, files) => page.getByLabel(`Recordings, profiles or donor packs: ${what}`).setInputFiles(files);
  const idle = () => page.locator(".progress").waitFor({ state: "detached" });
  return {
    button,
    dialog,
    idle,
    choose,
    outcome: page.getByRole("region", { name: "Add files" }),
    person: (name) => page.getByRole("region", { name, exact: true }),
    row: (text) => page.getByRole("listitem").filter({ hasText: text }),
    alerts: async () => (await page.getByRole("alert").allInnerTexts()).join("\n"),
    visit: () => page.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Library" }).click(),
    restore: (file) => page.getByLabel("Backup file").setInputFiles(file),

    /** For files that need no answers. */
    async add(files, what = "files") {
      await choose(what, files);
      await this.outcome.locator(".notice").first().waitFor();
      await idle();
    },

    async addPerson(name) {
      await button("Add a person").click();
      await dialog.getByLabel("Name").fill(name);
      await button("Save", dialog).click();
      await this.person(name).waitFor();
    },

    async rename(old, name) {
      await button(`Rename: ${old}`).click();
      await dialog.getByLabel("Name").fill(name);
      await page.keyboard.press("Enter");
      await button(`Rename: ${name}`).waitFor();
    },

    async backUp(passphrase = "", { isOfAll = false } = {}) {
      await button("Back up").click();
      if (passphrase) {
        await dialog.getByLabel("Passphrase").fill(passphrase);
        await dialog.getByLabel("The same again").fill(passphrase);
      } else await dialog.getByLabel("Leave it unencrypted").check();
      if (isOfAll) await dialog.getByLabel("Include everybody").check();
      return download(button("Download the backup"));
    },

    /** The time of each row of a recording's CSV export. */
    async exportedTimes(name) {
      const rows = (await download(button(`CSV: ${name}`))).bytes.toString().trim().split("\n").slice(1);
      return rows.map((row) => parseFloat(row));
    },
  };
}

/** Starts recording the simulated headset. What it returns waits for so many seconds, and says how many have passed. */
export async function startRecording(page, open) {
  await open("#/connect?source=simulator", page);
  await page.getByText("The signal is good").waitFor();
  const record = page.getByRole("button", { name: "Record", exact: true });
  const started = await record.evaluate((button) => (button.click(), performance.now()));
  return async (seconds) => {
    const passed = ([started, seconds]) => performance.now() - started > 1000 * seconds && performance.now() - started;
    return (await (await page.waitForFunction(passed, [started, seconds], { polling: 50 })).jsonValue()) / 1000;
  };
}

/** Runs `change` on the two stores of the library's database, as a fault of the disk or another release would. */
export function tamper(page, change) {
  return page.evaluate(`new Promise((done, fail) => {
    indexedDB.open("attune").onsuccess = ({ target: { result: database } }) => {
      const transaction = database.transaction(["entries", "parts"], "readwrite");
      (${change})(transaction.objectStore("entries"), transaction.objectStore("parts"));
      Object.assign(transaction, { oncomplete: () => done(), onabort: fail });
      database.close();
    };
  })`);
}
