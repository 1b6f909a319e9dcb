// A recording that is played in the page goes the way that it goes on the command line.
import assert from "node:assert/strict";
import { readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { installClock } from "./fakes/clock.js";
import * as way from "./support/guided-page.js";
import { attune, browserTest, data, review, until } from "./support/index.js";
import { imageryEdf } from "./support/recordings.js";

const { button } = way;

/** From the Use step, plays `recording`, and compares all that other programs hear with what `attune use` prints. */
async function assertSameCommands(page, profile, recording) {
  const printed = (await attune("use", profile, recording))
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  assert.ok(
    new Set(printed.map(({ choice }) => choice).filter(Boolean)).size >= 2,
    "the recording gives several commands",
  );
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

async function assertProfileGivesSameCommands({ page, open }, profile, recording, { flashes }) {
  await installClock(page);
  await way.playRecording(page, open, recording);
  await open("#/use");
  await page.getByLabel("Profile file").setInputFiles(profile);
  if (flashes) await page.getByLabel("it is safe to flash").check();
  await assertSameCommands(page, profile, recording);
}

browserTest(
  "a simulated person gets the verdict of `attune guide`, and then the commands of `attune use`",
  async (app) => {
    const { page, open, scratch } = app;
    const [profile, cued, later] = ["user.attune", "cued.edf", "later.edf"].map((name) => path.join(scratch, name));
    await writeFile(cued, imageryEdf({ samplesPerTrial: 768, trialS: 4, seed: 1 }));
    await writeFile(later, imageryEdf({ samplesPerTrial: 768, trialS: 4, seed: 2, trials: 8 }));
    const guided = JSON.parse(await attune("guide", "--task", "mi", "--out", profile, cued));
    assert.equal(guided.verdict, "ready");

    await installClock(page);
    await way.playRecording(page, open, cued);
    await way.pickTask(page, "Steering");
    await way.startCalibration(page, "Steering");
    await way.heading(page, "You are ready").waitFor();
    const stats = await way.statistics(page);
    const shown = /Accuracy\s+(\d+)%[^]*False commands a minute\s+([\d.]+)[^]*\s(\d+) trials/.exec(stats);
    assert.deepEqual(shown.slice(1).map(Number), [
      Math.round(100 * guided.score),
      guided.false_per_minute,
      guided.trials,
    ]);

    // The page goes on with the decoder that it has just calibrated.
    await way.playRecording(page, open, later);
    await open("#/use");
    await assertSameCommands(page, profile, later);
  },
);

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
  await assertProfileGivesSameCommands(app, profile, part, { flashes: false });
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
    await assertProfileGivesSameCommands(app, profile, part, { flashes: true });
  },
);
