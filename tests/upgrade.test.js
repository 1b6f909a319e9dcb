// What earlier releases stored.
import assert from "node:assert/strict";
import path from "node:path";
import { installClock, run, runUntil } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { ROOT, browserTest } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { connect } from "./support/speller-page.js";

const { button, heading } = way;

/** Release 553c773 wrote the fixture: a board, own words, and three trials of steering with their records and a rest. */
browserTest("the second release's backup opens, and its unfinished calibration goes on to a verdict", async (app) => {
  const { page, open } = app;
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  const library = libraryPage(await open("#/library"));
  await library.restore(path.join(ROOT, "crates/store/tests/fixtures/version-1-records.attune-backup"));
  await page.getByText("Tea · Später").waitFor();
  await page.getByText("2 words that the speller has learnt").waitFor();

  await connect(app);
  await page.getByRole("link", { name: "Choose a task" }).click();
  await page.getByText("Steering: 3 trials kept.").waitFor();
  await button(page, "Take it up again").click();
  await button(page, "Resume").click();
  assert.match(await page.locator(".trial-count").textContent(), /^3 of/);
  await runUntil(page, ".verdict");
  await run(page);
  await heading(page, "You are ready").waitFor();
});
