// Units, browsers and rooms that differ from the usual ones.
import assert from "node:assert/strict";
import { connectHeadset, installFake, setFake } from "./fakes/index.js";
import { button } from "./support/guided-page.js";
import { browserTest, review, until } from "./support/index.js";

const TABLET = "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/138.0.0.0 Safari/537.36";
const SAFARI =
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.1 Safari/605.1.15";

for (const [title, options, isWanted] of [
  ["refuses an extra input that nobody wants", { refuse: ["273e0007"] }, false],
  ["refuses its extra input", { refuse: ["273e0007"] }, true],
  ["sends nothing on its extra input", { silentExtra: true }, true],
]) {
  browserTest(`a Muse that ${title} streams four channels`, async ({ page, open }) => {
    await installFake(page, "muse", options);
    await open("#/connect");
    await page.locator('input[value="muse"]').check();
    await page.getByLabel("An extra electrode is plugged").setChecked(isWanted);
    await connectHeadset(page, "muse");
    await page.getByRole("img", { name: "TP10: good" }).waitFor();
    assert.equal(await page.getByRole("img", { name: /^POz:/ }).count(), 0);
    assert.equal(await page.getByText("sends nothing from its extra electrode").isVisible(), isWanted);
  });
}

browserTest("a headband that spells itself Brainbit is found", async ({ page, open }) => {
  await installFake(page, "brainbit", { name: "Brainbit" });
  await open("#/connect");
  await connectHeadset(page, "brainbit");
  assert.deepEqual(await page.evaluate(() => window.fake.commands), ["start"]);
});

browserTest("the screen stays on while recording or testing, and no longer", async ({ page, open }) => {
  await installFake(page, "brainbit");
  await page.addInitScript(() => {
    window.locks = 0;
    const request = async () => (window.locks++, { release: async () => void window.locks-- });
    Object.defineProperty(navigator, "wakeLock", { value: { request } });
  });
  await open("#/connect");
  await connectHeadset(page, "brainbit");
  for (const [begin, end] of [
    ["Record", "Stop recording"],
    ["Run the self-test", "Close"],
    ["Find out in 20 seconds", "Close"],
  ]) {
    await button(page, begin).click();
    await until(() => page.evaluate(() => window.locks === 1), `a lock after ${begin}`);
    await button(page, end).click();
    await until(() => page.evaluate(() => window.locks === 0), `no lock after ${end}`);
  }
});

browserTest(
  "a tablet that calls itself Linux keeps its Unicorn busy",
  { userAgent: TABLET, hasTouch: true },
  async ({ page, open }) => {
    await installFake(page, "unicorn");
    await open("#/connect");
    await page.locator('input[value="cyton"]').check();
    await page.getByText("If this device runs Android").waitFor();
    await connectHeadset(page, "unicorn");
    await until(() => page.evaluate(() => window.fake.commands.join(" ").startsWith("start zero zero")));
  },
);

for (const when of ["before", "after"]) {
  browserTest(`a neighbour's dongle, plugged in ${when} ours, never stands in for it`, async ({ page, open }) => {
    await installFake(page, "cyton");
    await open("#/connect");
    if (when === "before") await page.evaluate(() => window.fake.plugInOther());
    await connectHeadset(page, "cyton");
    if (when === "after") await page.evaluate(() => window.fake.plugInOther());
    await setFake(page, { away: true });
    await page.getByText(/Reconnecting, attempt [2-9]/).waitFor();
    assert.equal(await page.evaluate(() => window.fake.otherOpened), undefined);
    await setFake(page, { away: false });
    await page.getByText("Connection lost").waitFor({ state: "hidden" });
    assert.ok(await page.evaluate(() => window.fake.isOpen()));
  });
}

browserTest("a lost Muse is chosen again among those of its own name", async ({ page, open }) => {
  await installFake(page, "muse", { neighbour: "Muse-9999" });
  await open("#/connect");
  await connectHeadset(page, "muse");
  assert.deepEqual(await page.evaluate(() => window.fake.offered), ["Muse-1324", "Muse-9999"]);
  await setFake(page, { away: true, forgotten: true });
  await setFake(page, { away: false });
  await button(page, "Choose it again").click();
  await page.getByText("Connection lost").waitFor({ state: "hidden" });
  assert.deepEqual(await page.evaluate(() => window.fake.offered), ["Muse-1324"]);
});

browserTest(
  "Safari is told that no setting reaches the bridge from an https page",
  { userAgent: SAFARI, serviceWorkers: "block" },
  async ({ page, site }) => {
    const secure = "https://attune.test";
    await page.route(`${secure}/**`, async (route) => {
      const url = route.request().url().replace(secure, new URL(site.url).origin);
      await route.fulfill({ response: await route.fetch({ url }) });
    });
    for (const [origin, isBlocked] of [
      [new URL(site.url).origin, false],
      [secure, true],
    ]) {
      await page.goto(`${origin}${new URL(site.url).pathname}#/connect`);
      await page.getByText("Another amplifier, through LSL").click();
      assert.equal(await page.getByText("lets no https:// page reach a program").isVisible(), isBlocked);
      assert.equal(await page.getByText("Your browser may ask").isVisible(), !isBlocked);
    }
    await review(page, "connect-safari");
  },
);
