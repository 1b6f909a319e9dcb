import assert from "node:assert/strict";
import { mkdir, writeFile } from "node:fs/promises";
import path from "node:path";
import { writeWithMne, zip } from "./support/edf.js";
import { attune, browserTest, download, review, until } from "./support/index.js";
import { imageryEdf } from "./support/recordings.js";

function labPage(page) {
  const idle = () => page.locator(".progress").waitFor({ state: "detached" });
  const result = page.getByRole("region", { name: "Result" });
  return {
    idle,
    result,
    person: page.getByRole("region", { name: "One person" }),
    button: (name) => page.getByRole("button", { name, exact: true }),
    select: (name) => page.getByRole("combobox", { name, exact: true }),
    csv: async () => (await download(result.getByRole("button", { name: "Save as CSV" }))).bytes.toString(),
    /** The words after `attune`. */
    command: async () => (await result.locator("pre").innerText()).split(" ").slice(1),

    async tickOnly(...methods) {
      await this.button("Tick none").click();
      await page.locator(".families details").evaluateAll((all) => all.forEach((details) => (details.open = true)));
      for (const name of methods) await page.getByRole("checkbox", { name, exact: true }).check();
    },
  };
}

function rows(csv) {
  const [header, ...lines] = csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));
  return lines.map((line) => Object.fromEntries(header.map((name, column) => [name, line[column]])));
}

function assertSameFigures(found, expected) {
  assert.ok(new Set(rows(expected).map((row) => row.score)).size > 1, "the scores do not vary");
  const timeless = (csv) => rows(csv).map((row) => ({ ...row, seconds: "" }));
  assert.deepEqual(timeless(found), timeless(expected));
}

browserTest("the figures are the same on one worker, on three, and when a helper is lost", async ({ page, open }) => {
  await page.addInitScript(() => {
    Object.defineProperty(navigator, "hardwareConcurrency", { get: () => window.cores });
    window.busy = new Set();
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (...message) {
      window.busy.add(this);
      this.requests = (this.requests ?? 0) + 1;
      // A helper's first request is for the outline, and its second for a person.
      if (this.requests === window.lostAt) setTimeout(() => this.dispatchEvent(new ErrorEvent("error")));
      else post.apply(this, message);
    };
  });
  const lab = labPage(await open("#/lab"));
  await page.getByText("Semi-supervised", { exact: false }).first().waitFor();
  await lab.tickOnly("auto", "mdm");
  const compare = async (cores, lostAt) => {
    await page.evaluate((now) => void Object.assign(window, now, { busy: new Set() }), { cores, lostAt });
    await lab.button("Steering (Motor imagery)").click();
    await lab.idle();
    assert.equal(await page.evaluate(() => window.busy.size), cores);
    await until(() => page.workers().length === 1, "the helpers to end");
    return lab.csv();
  };
  const alone = await compare(1);
  assertSameFigures(await compare(3), alone);
  assertSameFigures(await compare(2, 2), alone);
});

browserTest(
  "one click compares methods on simulated people, and everything can be taken away",
  async ({ page, open }) => {
    const lab = labPage(await open("#/lab"));
    await page.getByText("Semi-supervised", { exact: false }).first().waitFor();
    await review(page, "lab-empty");
    await lab.button("Steering (Motor imagery)").click();
    await lab.person.getByRole("img", { name: /^Made-up 'left' trials at C4/ }).waitFor();
    await lab.idle();

    const text = await lab.result.innerText();
    for (const words of [
      "Simulated data",
      "No transfer (tangent-lr)",
      "wlrtl",
      "p = 0.",
      "Trials to 70%",
      "Simulated 6",
    ]) {
      assert.ok(text.includes(words), words);
    }
    assert.equal(await lab.person.getByRole("img", { name: /a heat map/ }).count(), 6);
    assert.equal(await lab.person.getByRole("img", { name: /^(left|right)\. Strongest at/ }).count(), 6);
    await review(page, "lab-simulated");

    assertSameFigures(await lab.csv(), await attune(...(await lab.command()), "--csv"));
    const svg = (await download(lab.result.getByRole("button", { name: "Save as SVG" }))).bytes.toString();
    assert.match(svg, /^<svg .*simulated data.*multitask/);

    await lab.select("Made by").selectOption("wgan");
    await lab.idle();
    await lab.person.getByText("Gulrajani").waitFor();
    await lab.select("Method to look at").selectOption("self-training");
    await lab.button("Make a profile").click();
    const profile = await download(lab.button("Download the profile"));
    assert.match(profile.name, /^simulated-\d{4}-\d\d-\d\d-mi-self-training\.attune$/);
    assert.ok(profile.bytes.includes("self-training"));
  },
);

browserTest("the Lab lists the registry, and a cancelled comparison keeps what was done", async ({ page, open }) => {
  const lab = labPage(await open("#/lab"));
  await lab.button("Choosing (SSVEP)").click();
  await lab.person.getByRole("img", { name: /^Made-up/ }).waitFor();
  await lab.button("Spelling (P300)").click();
  await lab.person.getByRole("img", { name: /^Made-up 'target'/ }).waitFor();
  await lab.tickOnly("eegnet", "dann");
  const listed = await page.locator(".methods").allInnerTexts();
  for (const { name, tasks, summary, paper } of JSON.parse(await attune("methods", "--json"))) {
    assert.equal(listed.join().includes(`${summary} ${paper}`), tasks.includes("p300"), name);
  }

  await lab.button("Compare").click();
  await page.getByText(/^Trying eegnet on/).waitFor();
  await lab.button("Cancel").click();
  await lab.result.getByText("The comparison was stopped with 2 to go.").waitFor();
  assert.deepEqual([...new Set(rows(await lab.csv()).map((row) => row.method))], ["xdawn-tangent:donors=0"]);
  await lab.select("Person").selectOption("Simulated 2");
  await lab.person
    .getByRole("img", { name: /^Simulated 2: a heat map/ })
    .first()
    .waitFor();
  await lab.idle();
  await review(page, "lab-cancelled");
});

browserTest(
  "people's files are compared as the printed command does, and harm is flagged",
  async ({ page, open, scratch }) => {
    const save = async (folder, options) => {
      await mkdir(path.join(scratch, folder), { recursive: true });
      await writeFile(path.join(scratch, folder, "run.edf"), imageryEdf(options));
    };
    await save("people/<b>ann", { seed: 1 });
    await save("people/bo", { seed: 2 });
    await save("swapped", { seed: 3, trials: 200, labels: ["right", "left"] });
    const lab = labPage(await open("#/lab"));
    for (const [label, folder, person] of [
      ["people", "people", "bo"],
      ["donors", "swapped", "swapped"],
    ]) {
      await page.getByLabel(`Drop ${label} here: folder`, { exact: true }).setInputFiles(path.join(scratch, folder));
      await page
        .getByRole("button", { name: new RegExp(`^Remove ${person}`) })
        .first()
        .waitFor();
      await lab.idle();
    }
    await lab.tickOnly("mdm", "mdwm");
    await lab.select("Donors to keep").selectOption("The half best on the user's trials");
    await page.getByText("Advanced", { exact: true }).click();
    const attempt = async (budgets, options) => {
      await page.getByLabel("Trials of each class to calibrate on").fill(budgets);
      await page.getByLabel(/^Options/).fill(options);
      await lab.button("Compare").click();
      await lab.idle();
    };
    await attempt("0, 50", "");
    assert.match(await page.getByRole("alert").innerText(), /leaves none to test on; choose fewer under Advanced/);
    await attempt("0, 4", "colour=blue");
    assert.match(await page.getByRole("alert").innerText(), /has the option 'colour=blue'/);
    await attempt("0, 4", "trust=0.3");

    const verdict = (name) =>
      lab.result
        .getByRole("row")
        .filter({ has: page.getByRole("rowheader", { name, exact: true }) })
        .last();
    assert.match(await verdict("mdm").innerText(), /Negative transfer/);
    assert.doesNotMatch(await verdict("mdm, select=accuracy").innerText(), /Negative transfer/);
    assert.match(await lab.result.innerText(), /<b>ann/);
    await review(page, "lab-files");

    const paths = { PEOPLE: path.join(scratch, "people"), swapped: path.join(scratch, "swapped") };
    const printed = await attune(...(await lab.command()).map((word) => paths[word] ?? word), "--csv");
    assertSameFigures(await lab.csv(), printed);
  },
);

browserTest("a zipped BIDS data set gives learning curves", async ({ page, open, scratch }) => {
  await writeWithMne(scratch);
  const archive = await zip(path.join(scratch, "study"));
  const lab = labPage(await open("#/lab"));
  await page.getByLabel("Drop people here: files", { exact: true }).setInputFiles(archive);
  await page.getByRole("button", { name: "Remove sub-03" }).waitFor();
  await lab.idle();
  await lab.tickOnly("mdm");
  await page.getByText("Advanced", { exact: true }).click();
  await page.getByLabel("Trials of each class to calibrate on").fill("0, 2, 4");
  await page.getByLabel(/^Start of a trial/).fill("0.25");
  await lab.button("Compare").click();
  await lab.idle();
  await review(page, "lab-bids");

  const found = rows(await lab.csv()).filter((row) => row.method === "mdm" && row.person !== "");
  assert.deepEqual(
    found.map((row) => `${row.person} ${row.k}`),
    ["01", "02", "03"].flatMap((number) => [0, 2, 4].map((k) => `sub-${number} ${k}`)),
  );
  assert.ok(found.every((row) => row.score > 0.9));
  const command = await lab.command();
  assert.ok(command.includes("start=0.25"));
  const printed = rows(await attune(...command.map((word) => (word === "PEOPLE" ? archive : word)), "--csv"));
  assert.deepEqual(
    printed.map((row) => [row.person, row.score, row.tested]),
    rows(await lab.csv()).map((row) => [row.person, row.score, row.tested]),
  );
});
