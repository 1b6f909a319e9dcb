// Two tabs and three people, through reloads: nobody gets another's data.
import assert from "node:assert/strict";
import { run, runUntil, stopAt } from "./fakes/clock.js";
import { lookAt } from "./fakes/viewer.js";
import { button } from "./support/guided-page.js";
import { browserTest, until } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { sharedDevice } from "./support/shared-device.js";
import { storedEntries } from "./support/stored.js";

const user = (tab) => tab.locator(".whose .user-name strong");
const is = (tab, name) => user(tab).getByText(name, { exact: true }).waitFor();

browserTest("a tab keeps its person, whoever is added, renamed or deleted in another", async (app) => {
  const { page, context, open } = app;
  await open("#/task");
  const other = await open("#/library", await context.newPage());
  const library = libraryPage(other);
  /** The dialog lists everybody else, so the tab has heard of `another` by then. */
  const stays = async (name, another) => {
    for (const isReloaded of [false, true]) {
      if (isReloaded) await page.reload();
      await until(async () => {
        await button(page, "Next person").click();
        await page.getByRole("dialog").getByLabel("Name").waitFor();
        const isKnown = (await button(page, another).count()) > 0 || (await user(page).innerText()) === another;
        await button(page, "Cancel").click();
        return isKnown;
      });
      assert.equal(await user(page).innerText(), name);
    }
  };
  await library.addPerson("A");
  await stays("Me", "A");
  await button(page, "Next person").click();
  await button(page, "A").click();
  await library.addPerson("B");
  await stays("A", "B");
  await library.rename("A", "Ann");
  await is(page, "Ann");
  await library.addPerson("Me");
  await library.button("Delete: Ann").click();
  await library.button("Delete", library.dialog).click();
  await is(page, "Guest");
  await stays("Guest", "B");
});

/** A tile of their board, a word that they spell, the length of their unfinished calibration, and whom they tick. */
const OWN = {
  A: { tile: "Apple", word: "QJ", trials: 2, donor: "B" },
  B: { tile: "Berry", word: "QK", trials: 3, donor: "C" },
  C: { tile: "Cherry", word: "QZ", trials: 4, donor: "A" },
};

/** A tab with a headset of its own. Its time runs only while it is in use. */
async function tabOf(app, page, name) {
  const open = (route) => app.open(route, page);
  const device = await sharedDevice({ page, open }, name);
  const tab = {
    name,
    device,
    async during(work) {
      await page.bringToFront();
      await run(page);
      await work();
      await stopAt(page, "body");
    },
    async handTo(next) {
      await open("#/check");
      await device.next((tab.name = next));
    },
    async reload() {
      await page.reload();
      await device.connect();
    },
    async startKeyboard() {
      await page.getByRole("radio", { name: "Keyboard" }).check();
      await page.getByLabel("it is safe to flash").check();
      await lookAt(page, null);
      await button(page, "Start").click();
    },
    async stop() {
      await page.keyboard.press("Escape");
      await page.evaluate(() => delete window.wanted);
      await run(page);
    },
    async leaveTraces() {
      const { tile, word, trials } = OWN[tab.name];
      await device.calibrate("Choosing");
      await tab.openProfile();
      await page.getByLabel("Words of the tiles").fill(`${tile}\nYes`);
      await tab.startKeyboard();
      for (const key of [...word, "space", "Q"]) {
        await lookAt(page, key);
        await runUntil(page, ".flicker.cued");
        await lookAt(page, null);
        await runUntil(page, ".board:not(:has(.cued))");
      }
      await tab.stop();
      await device.pick("Steering");
      await device.start("Steering");
      await device.pauseAt(trials);
    },
    async seeDonors() {
      await open("#/task");
      await page.getByRole("radio", { name: /^Choosing/ }).check();
      return page.getByRole("checkbox", { name: new RegExp(`^${OWN[tab.name].donor} 1 profile`) });
    },
    async openProfile() {
      await open("#/task");
      await page.getByRole("radio", { name: /^Steering/ }).check();
      await open("#/use");
      await button(page, "Use it now").click();
    },
    async assertOwn() {
      const { tile, word, trials, donor } = OWN[tab.name];
      await (await tab.seeDonors()).waitFor();
      assert.equal(await device.user(), tab.name);
      await page.getByText(`Steering: ${trials} trials kept`).waitFor();
      const ticked = await page.locator("fieldset label:has([type=checkbox]:checked)").allInnerTexts();
      assert.deepEqual(ticked.sort(), [`${donor} 1 profile`, "My earlier days 1 profile"]);

      await tab.openProfile();
      assert.equal(await page.getByLabel("Words of the tiles").inputValue(), `${tile}\nYes`);
      // The profile in use is stored under this person, where its signal's mark tells whose it is.
      await button(page, "Save to the library").click();
      await page.getByText("Saved in your library").waitFor();
      await tab.startKeyboard();
      await runUntil(page, ".flicker", new RegExp(`^${word}$`));
      assert.equal(await page.locator(".typed").textContent(), `${word} Q`);
      const keys = await page.locator(".flicker").allTextContents();
      assert.deepEqual(
        keys.filter((key) => /^Q[JKZ]$/.test(key)),
        [word],
      );
      await tab.stop();
      await device.assertUnmixed();
      assert.doesNotMatch(
        await page.evaluate(() => JSON.stringify(localStorage)),
        /Apple|Berry|Cherry|Q[JKZ]|"[ABC]\\?"/,
      );
    },
  };
  await stopAt(page, "body");
  return tab;
}

browserTest("with two tabs and three people, reloads in any order mix nothing", { timeout: 1_800_000 }, async (app) => {
  const tabs = [await tabOf(app, app.page, "A"), await tabOf(app, await app.context.newPage(), "B")];
  const [first, second] = tabs;
  const tick = async (tab) => {
    await (await tab.seeDonors()).check();
    const isTick = ({ name, owner }) => name.startsWith("Donors") && owner === tab.name;
    await until(async () => (await storedEntries(app.page)).some(isTick));
  };
  for (const tab of tabs) await tab.during(tab.leaveTraces);
  await first.during(async () => {
    await tick(first);
    await first.handTo("C");
    await first.leaveTraces();
    await tick(first);
  });
  await second.during(() => tick(second));

  // Either tab is the last to be handed on, and then either is the first to reload.
  for (const [handed, ...reloaded] of [
    [first, second, first],
    [first, first, second],
    [second, first, second],
    [second, second, first],
  ]) {
    const waiting = Object.keys(OWN).find((name) => tabs.every((tab) => tab.name !== name));
    await handed.during(() => handed.handTo(waiting).then(handed.assertOwn));
    for (const tab of reloaded) await tab.during(() => tab.reload().then(tab.assertOwn));
  }
});
