// A recording that is played in the page goes the way that it goes on the command line.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { installClock } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { attune, browserTest, data, review, until } from "./support/index.js";

const { button } = way;

/** Plays `recording` through the Use step, and compares all that other programs hear with what `attune use` prints. */
async function assertSameCommands({ page, open }, profile, recording, { flashes }) {
  const printed = (await attune("use", profile, recording))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  assert.ok(
    new Set(printed.map(({ choice }) => choice).filter(Boolean)).size >= 2,
    "the recording gives several commands",
  );
  await installClock(page);
  await way.playRecording(page, open, recording);
  await open("#/use");
  await page.getByLabel("Profile file").setInputFiles(profile);
  if (flashes) await page.getByLabel("it is safe to flash").check();
  await page.getByText("plays from its start").waitFor();
  await review(page, "use-recording");
  const heard = await way.overhear(page);
  await button(page, "Start").click();
  await page.locator(".stage").waitFor();
  await page.locator(".stage").waitFor({ state: "detached" });
  await until(async () => (await heard()).findLast(({ type }) => type !== "steer").type === "idle");

  const [inPage, expected] = [await heard(), printed].map((messages) =>
    messages.filter(({ type }) => type === "command"),
  );
  const gist = ({ version, command, choice, task, simulated, time_s }) => ({
    version,
    command,
    choice,
    task,
    simulated,
    time_s,
  });
  assert.deepEqual(inPage.map(gist), expected.map(gist));
  inPage.forEach(({ confidence }, at) => assert.ok(Math.abs(confidence - expected[at].confidence) < 1e-3));
}

browserTest("a real person steers in the page as in `attune use`", { needs: "eeg/mi-graz" }, async (app) => {
  const [profile, table, part] = ["user.attune", "all.csv", "part.csv"].map((name) => path.join(app.scratch, name));
  const result = JSON.parse(await attune("guide", "--task", "mi", "--out", profile, data("eeg/mi-graz/p04/v3.edf")));
  assert.equal(result.verdict, "ready");
  await attune("export", data("eeg/mi-graz/p04/v4.edf"), "--out", table);
  await writeFile(
    part,
    (await readFile(table, "utf8"))
      .split("\n")
      .slice(0, 1 + 100 * 250)
      .join("\n"),
  );
  await assertSameCommands(app, profile, part, { flashes: false });
});

browserTest(
  "a real person's selections are the same in the page as in `attune use`",
  { needs: "eeg/ssvep-exo" },
  async (app) => {
    const [profile, table, part] = ["user.attune", "all.csv", "part.csv"].map((name) => path.join(app.scratch, name));
    await attune(
      "guide",
      "--task",
      "ssvep",
      "--option",
      "phase-locked=false",
      "--out",
      profile,
      data("eeg/ssvep-exo/p04/v1.edf"),
    );
    await attune("export", data("eeg/ssvep-exo/p04/v2.edf"), "--out", table);
    const rows = (await readFile(table, "utf8")).split("\n").slice(0, 1 + 130 * 256);
    await writeFile(part, rows.join("\n").replace(/\d+Hz|rest/g, "select"));
    await assertSameCommands(app, profile, part, { flashes: true });
  },
);
