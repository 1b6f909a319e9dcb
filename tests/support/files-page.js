// Drives the page that calibrates from recordings.
import assert from "node:assert/strict";
import { download } from "./browser.js";

export function filesPage(page) {
  const idle = () => page.locator(".progress").waitFor({ state: "detached" });
  const add = async (label, files, whoIsWho) => {
    await idle();
    await page.getByLabel(label, { exact: true }).setInputFiles(files);
    if (whoIsWho) {
      await page.getByRole("dialog").getByLabel(whoIsWho).check();
      await page.getByRole("button", { name: "Go on" }).click();
    }
    await idle();
  };
  const result = page.getByRole("region", { name: "Result" });
  const press = async () => {
    await page.getByRole("button", { name: "Calibrate", exact: true }).click();
    await idle();
  };
  return {
    result,
    idle,
    press,
    addUser: (files) => add("Drop recordings here: files", files),
    addDonorFiles: (files, whoIsWho) => add("Drop donors here: files", files, whoIsWho),
    addDonorFolder: (folder) => add("Drop donors here: folder", folder),
    setTrials: (k) => page.getByRole("spinbutton", { name: /to calibrate on/ }).fill(String(k)),
    alerts: async () => (await page.getByRole("alert").allInnerTexts()).join("\n"),

    async calibrate() {
      await press();
      assert.equal(await result.count(), 1, await this.alerts());
    },

    async removeAll() {
      const buttons = page.getByRole("button", { name: /^Remove / });
      while (await buttons.count()) await buttons.first().click();
    },

    /** A figure of the result, in percent. */
    async figure(label) {
      const stat = result.locator(".stat", { has: page.getByText(label, { exact: true }) });
      return parseFloat(await stat.locator(".stat-value").innerText());
    },

    async probabilitiesCsv() {
      return (await download(result.getByRole("button", { name: "Save the probabilities" }))).bytes.toString();
    },
  };
}
