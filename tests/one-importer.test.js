// The same files give the same people and trials on the command line and on every screen.
import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { readEdf, readIndependently, zip } from "./support/edf.js";
import { filesPage } from "./support/files-page.js";
import { attune, browserTest, data, download, review } from "./support/index.js";
import { libraryPage } from "./support/library-page.js";
import { imageryEdf, upload } from "./support/recordings.js";

let seed = 0;
const run = (each, labels) => imageryEdf({ trials: 2 * each, labels, seed: ++seed });
const events = (each) =>
  `onset\tduration\ttrial_type\n${Array.from({ length: 2 * each }, (_, at) => `${2 * at}\t2\t${["left", "right"][at % 2]}\n`).join("")}`;

/** `people` has each one's trials of a class. `asks` is the flag that answers, and the choice in the dialog. */
const INPUTS = {
  "a folder for each, with a README": {
    files: { "README.txt": "Two people.\n", "ann/run.edf": run(5), "bo/one.edf": run(4), "bo/two.edf": run(3) },
    people: { ann: 5, bo: 7 },
  },
  "days in people's folders": {
    files: { "p01/day3/a.edf": run(3), "p01/day4/a.edf": run(4), "p02/day3/a.edf": run(5), "p02/day4/a.edf": run(6) },
    people: { p01: 7, p02: 11 },
  },
  "one file name in each folder, zipped": {
    files: { "p01/v3.edf": run(4), "p08/v3.edf": run(6) },
    isZipped: true,
    people: { p01: 4, p08: 6 },
  },
  "groups of people": {
    files: { "old/ann/a.edf": run(3), "old/bo/a.edf": run(4), "young/cy/a.edf": run(5) },
    asks: [["--people", "inner-folders"], "A person for each inner folder"],
    people: { "old/ann": 3, "old/bo": 4, "young/cy": 5 },
  },
  "two studies with a sub-01": {
    files: { "a/sub-01/eeg/sub-01_task-mi_eeg.edf": run(4), "b/sub-01/eeg/sub-01_task-mi_eeg.edf": run(5) },
    people: { "a/sub-01": 4, "b/sub-01": 5 },
  },
  "BIDS with one table for all, beside a plain folder": {
    files: {
      "task-mi_events.tsv": events(4),
      "sub-01/eeg/sub-01_task-mi_eeg.edf": run(6, ["x", "y"]),
      "sub-02/eeg/sub-02_task-mi_eeg.edf": run(6, ["x", "y"]),
      "pilot/pilot.edf": run(5),
    },
    people: { pilot: 5, "sub-01": 4, "sub-02": 4 },
  },
  "BIDS with two tasks": {
    files: {
      "sub-01/eeg/sub-01_task-imagine_eeg.edf": run(4),
      "sub-01/eeg/sub-01_task-move_eeg.edf": run(7),
      "sub-02/eeg/sub-02_task-imagine_eeg.edf": run(5),
      "sub-02/eeg/sub-02_task-move_eeg.edf": run(7),
    },
    asks: [["--bids-task", "imagine"], "Only imagine"],
    people: { "sub-01": 4, "sub-02": 5 },
  },
};

async function save(folder, { files, isZipped }) {
  for (const [name, content] of Object.entries(files)) {
    await mkdir(path.dirname(path.join(folder, name)), { recursive: true });
    await writeFile(path.join(folder, name), content);
  }
  return isZipped ? zip(folder) : folder;
}

const idle = (page) => page.locator(".progress").waitFor({ state: "detached" });
const listed = async (page, title) => {
  const rows = page.getByRole("list", { name: title, exact: true }).getByRole("listitem");
  await rows.first().waitFor();
  await idle(page);
  return rows.evaluateAll((rows) => rows.map((row) => [row.querySelector("strong").textContent, row.textContent]));
};

/** Each with its route, its drop, and its people with what it says of them. */
const SCREENS = {
  donors: ["#/files", "Drop donors here", (page) => listed(page, "Donors")],
  lab: ["#/lab", "Drop people here", (page) => listed(page, "People")],
  learning: ["#/papers", "recordings", (page) => listed(page, "People")],
  library: [
    "#/library",
    "Recordings, profiles or donor packs",
    async (page) => {
      await page.getByText(/^Added \d+ files/).waitFor();
      await idle(page);
      const said = await libraryPage(page).outcome.locator("p").allTextContents();
      return said.map((line) => line.match(/^For (.*?): (.*)/)?.slice(1)).filter(Boolean);
    },
  ],
};

browserTest("the command line and every screen find the same people and trials", async ({ page, open, scratch }) => {
  for (const [index, [title, input]] of Object.entries(INPUTS).entries()) {
    const dropped = await save(path.join(scratch, `${index}`, "study"), input);
    const [flags, choice] = input.asks ?? [[]];
    const evaluate = ["evaluate", "--task", "mi", "--method", "mdm", "--trials", "0", "--csv", dropped];
    if (choice) await assert.rejects(attune(...evaluate), new RegExp(flags.join(" ")), title);
    const [header, ...rows] = (await attune(...evaluate, ...flags)).split("\n").map((line) => line.split(","));
    const cells = rows.map((row) => [row[header.indexOf("person")], row[header.indexOf("tested")] / 2]);
    assert.deepEqual(Object.fromEntries(cells.filter(([person]) => person)), input.people, title);

    for (const [screen, [route, drop, found]] of Object.entries(SCREENS)) {
      await open(route);
      await page.reload();
      if (screen === "learning") await page.getByText("on your own recordings").first().click();
      const label = new RegExp(`${drop}: ${input.isZipped ? "files" : "folder"}$`);
      await page.getByLabel(label).first().setInputFiles(dropped);
      if (choice) {
        await page.getByRole("dialog").getByLabel(choice).check();
        if (screen === "lab") await review(page, `import-doubt-${index}`);
        await page.getByRole("button", { name: "Go on" }).click();
      }
      const each = ([person, said]) => [person, Number(said.match(/(\d+) × left, \1 × right/)?.[1])];
      assert.deepEqual(Object.fromEntries((await found(page)).map(each)), input.people, `${title}, ${screen}`);
      if (index === 0) await review(page, `import-found-${screen}`);
    }
    await page.evaluate(() => void indexedDB.deleteDatabase("attune"));
  }
});

browserTest("loose files are asked about, and nothing runs before the answer", async ({ page, open }) => {
  await open("#/lab");
  const files = ["p01.edf", "p04.edf"].map((name) => upload(name, run(4)));
  for (const [answer, people] of [
    ["Cancel", 0],
    ["Go on", 2],
  ]) {
    await page.getByLabel("Drop people here: files", { exact: true }).setInputFiles(files);
    await page.getByRole("dialog").getByLabel("A person for each file").check();
    assert.equal(await page.getByRole("button", { name: /^Remove / }).count(), 0);
    await page.getByRole("dialog").getByRole("button", { name: answer }).click();
    if (people) assert.equal((await listed(page, "People")).length, people);
    await idle(page);
  }
});

browserTest("a result is marked once its settings change", async ({ page, open }) => {
  const files = filesPage(await open("#/files"));
  await files.addUser([upload("sub-01_task-mi_eeg.edf", run(10)), upload("pilot.edf", run(10))]);
  await page.getByText("20 left, 20 right").waitFor();
  await files.calibrate();
  assert.equal(await page.getByText("This result is out of date").count(), 0);
  await files.setTrials(3);
  await page.getByText("This result is out of date").waitFor();
  await review(page, "out-of-date");
  await files.calibrate();
  assert.equal(await page.getByText("This result is out of date").count(), 0);
});

browserTest("donors do not take my files, and a namesake in a backup is asked about", async (app) => {
  const { page, open, scratch } = app;
  const library = libraryPage(await open("#/library"));
  await library.add(await save(path.join(scratch, "class"), INPUTS["days in people's folders"]), "folder");
  await library.add([upload("mine.edf", run(4))]);
  await library.person("Me").getByText("mine.edf").waitFor();
  const saved = await download(library.button("EDF+: mine.edf"));
  assert.match(saved.name, /^Me-\d{4}-\d\d-\d\d-mine\.edf$/);
  const backup = await library.backUp("", { isOfAll: true });

  await page.evaluate(() => void indexedDB.deleteDatabase("attune"));
  await page.reload();
  await library.add([upload("other.edf", run(4))]);
  await library.choose("files", [upload(backup.name, backup.bytes)]);
  await library.dialog.getByText("This is a backup.").waitFor();
  await library.button("Restore", library.dialog).click();
  await library.button("The same person").waitFor();
  await review(page, "namesakes");
  await library.button("The same person").click();
  await library.person("Me").getByText("mine.edf").waitFor();
  await library.person("Me").getByText("other.edf").waitFor();
  await library.person("Me 2").waitFor({ state: "detached" });
});

browserTest("BCI2000 and Neuroscan are read as others read them", { needs: "more-formats" }, async ({ scratch }) => {
  const files = ["eeg1_1.dat", "scan41_short.cnt"].map((name) => data(`more-formats/${name}`));
  const exported = path.join(scratch, "exported.edf");
  for (const { path: file, rate_hz, samples_uv, markers } of await readIndependently(files)) {
    await attune("export", file, "--all-channels", "--out", exported);
    const found = await readEdf(exported);
    assert.deepEqual([found.rate_hz, found.channels.length], [rate_hz, samples_uv.length], file);
    const marks = found.notes.filter(({ text }) => text !== "BAD_padding");
    assert.ok(markers.length > 4, file);
    assert.deepEqual(
      marks.map(({ onset_s, text }) => `${text} at ${Math.round(onset_s * rate_hz)}`),
      markers,
      file,
    );
    for (const [channel, row] of samples_uv.entries()) {
      const step = (Math.max(...row) - Math.min(...row)) / 65_534 + 2e-3;
      assert.ok(
        row.every((value, at) => Math.abs(found.samples_uv[channel][at] - value) <= step),
        `${file}, channel ${channel}`,
      );
    }
  }
  await assert.rejects(attune("inspect", data("more-formats/ant.cnt")), /ANT/);
});
