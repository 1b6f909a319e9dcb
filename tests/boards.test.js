// Making boards, and taking them in and out as files.
import assert from "node:assert/strict";
import path from "node:path";
import { run } from "./fakes/clock.js";
import { button } from "./support/guided-page.js";
import { ROOT, browserTest, download, review, until } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { installSounds, scanTo, spoken } from "./support/talk-page.js";

const tile = (page, number) => page.getByRole("group", { name: `Tile ${number}`, exact: true });
const labels = (page) => page.getByLabel("Label").evaluateAll((inputs) => inputs.map(({ value }) => value));
const drop = (page, name, buffer) =>
  page.getByLabel("Boards from another program: files").setInputFiles({ name, mimeType: "", buffer });

async function select(page, ...wanted) {
  for (const label of wanted) await scanTo(page, label, () => page.keyboard.press(" "));
}

browserTest("a tile gets a phrase, a picture and a board, which another tab sees and a file keeps", async (app) => {
  const { page, open, context, newContext } = app;
  const phrase = "Please open the <b>window</b>, and then leave the door ajar so that I can hear you";
  await installSounds(page);
  await open("#/scan");
  await page.getByRole("link", { name: "Phrases, pictures and more boards" }).click();
  const other = await open("#/boards", await context.newPage());
  await button(page, "Add a board behind a tile").click();
  await button(page, "Add a tile").click();
  await tile(page, 1).getByLabel("Label").fill("Fensteröffnung");
  await tile(page, 1).getByLabel("Says").fill(phrase);
  await page.keyboard.press("Tab");
  await tile(page, 1).getByLabel("Then").selectOption({ label: "Open “Home”" });
  await tile(page, 1)
    .getByLabel("Picture file")
    .setInputFiles({ name: "a.png", mimeType: "", buffer: Buffer.from("no") });
  await page.getByText("a.png is no picture").waitFor();
  await tile(page, 1).getByLabel("Picture file").setInputFiles(path.join(ROOT, "public/icon-512.png"));
  await until(() => page.getByAltText("Its picture").evaluate((image) => image.naturalWidth === 300));
  await until(async () => (await labels(other)).includes("Board 5"));
  await review(page, "boards");
  const file = await download(button(page, "Save mine as a file"));
  assert.equal(file.name, "boards.obz");

  await button(page, "Done").click();
  await button(page, "Start").click();
  await select(page, "Board 5");
  await page.locator(".flicker img").waitFor();
  await review(page, "scan-picture");
  await select(page, "Fensteröffnung");
  assert.equal((await spoken(page)).at(-1)[1], phrase.toLowerCase());
  assert.ok((await page.locator(".said").textContent()).startsWith(phrase));

  const elsewhere = await open("#/boards", await (await newContext()).newPage());
  await drop(elsewhere, file.name, file.bytes);
  await button(elsewhere, "Replace mine").click();
  await elsewhere.getByText("Board 5").first().waitFor({ state: "attached" });
  await until(async () => (await labels(elsewhere)).includes("Board 5"));
  assert.deepEqual((await download(button(elsewhere, "Save mine as a file"))).bytes, file.bytes);
});

browserTest(
  "a foreign board is added, its remote picture is never fetched, and a bad file changes nothing",
  async (app) => {
    const { page, open, site } = app;
    const board = {
      format: "open-board-0.1",
      name: "Drinks",
      buttons: [{ id: "1", label: "Tea", image_id: "1" }],
      images: [{ id: "1", url: `${site.url}remote.png` }],
    };
    await installSounds(page);
    await open("#/boards");
    await drop(page, "notes.obf", Buffer.from("{"));
    await page.getByText("notes.obf was not opened: it is not JSON").waitFor();
    await drop(page, "drinks.obf", Buffer.from(JSON.stringify(board)));
    await page.getByText("Attune fetches nothing").waitFor();
    await review(page, "boards-import");
    await button(page, "Add to mine").click();
    await open("#/library");
    await page.getByText("5 boards with 24 tiles").waitFor();
    await open("#/scan");
    await button(page, "Start").click();
    await select(page, "Drinks", "Tea", "Go back", "Yes");
    assert.ok(!site.requests.some((request) => request.includes("remote")));
  },
);

browserTest("the board and the own words of the second release are talked with", async ({ page, open }) => {
  await installSounds(page);
  await libraryPage(await open("#/library")).restore(
    path.join(ROOT, "crates/store/tests/fixtures/version-1-records.attune-backup"),
  );
  await page.getByText("Tea · Später").waitFor();
  await open("#/scan");
  await button(page, "Start").click();
  await select(page, "Später");
  assert.deepEqual(await page.locator(".flicker").allTextContents(), ["Tea", "Später", "Rest"]);
  await page.keyboard.press("Escape");
  await run(page);
  await page.getByRole("radio", { name: "Keyboard" }).check();
  await button(page, "Start").click();
  await select(page, "Z");
  await page.locator(".flicker", { hasText: "ZUQ" }).waitFor();
});
