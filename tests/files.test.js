import assert from "node:assert/strict";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import path from "node:path";
import { filesPage } from "./support/files-page.js";
import { attune, browserTest, data, download, review } from "./support/index.js";
import { imageryCsv, imageryEdf, upload } from "./support/recordings.js";

function table(csv) {
  const [header, ...rows] = csv
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, column) => [name, Number(row[column])])));
}

function assertAgree(found, expected) {
  assert.equal(found.length, expected.length);
  assert.ok(new Set(expected.map((row) => row.left)).size > expected.length / 2, "the probabilities hardly vary");
  for (const [index, row] of expected.entries()) {
    for (const [name, value] of Object.entries(row)) {
      assert.ok(
        Math.abs(found[index][name] - value) <= 1e-3,
        `row ${index}, ${name}: ${found[index][name]}, not ${value}`,
      );
    }
  }
}

browserTest(
  "the page gets the command line's probabilities on real recordings",
  { needs: "eeg/mi-graz" },
  async ({ page, open, scratch }) => {
    const [first, second] = ["v1.edf", "v2.edf"].map((name) => data(`eeg/mi-graz/p04/${name}`));
    const donors = ["p01", "p05"].map((name) => data(`eeg/mi-graz/${name}`));
    const profile = path.join(scratch, "user.attune");
    await attune(
      "calibrate",
      "--task",
      "mi",
      "--out",
      profile,
      ...donors.flatMap((donor) => ["--donor", donor]),
      first,
    );
    const expected = table(await attune("decode", profile, second));

    const files = filesPage(await open("#/files"));
    await files.addUser([first, second]);
    for (const donor of donors) await files.addDonorFolder(donor);
    await page.getByRole("img", { name: /^Signal from \d+ s, with the markers: (left|right)/ }).waitFor();
    await files.setTrials(60); // All of the first visit, which leaves the second to replay.
    await files.calibrate();
    assertAgree(table(await files.probabilitiesCsv()), expected);

    const saved = await download(page.getByRole("button", { name: "Download the profile" }));
    assertAgree(table(await attune("decode", saved.path, second)), expected);
    const curve = await files.result.getByRole("img", { name: /^Learning curve/ }).textContent();
    for (const words of ["With 2 donors", "Without donors", "Chance", "Accuracy (%)"])
      assert.ok(curve.includes(words), words);
    await review(page, "files-real");
  },
);

browserTest(
  "untouched 64-channel files calibrate once their markers are named",
  { needs: "eeg/mi-physionet" },
  async ({ page, open }) => {
    const runs = (person) =>
      ["04", "08", "12"].map((run) => data(`eeg/mi-physionet/p0${person}/S00${person}R${run}.edf`));
    const files = filesPage(await open("#/files"));
    await files.addUser(runs(1));
    await files.addDonorFiles(runs(2).slice(0, 2), "A person for each file");
    await files.press();
    assert.match(await files.alerts(), /which markers are which class/);

    await page.getByLabel("Class of T1").selectOption("Left hand");
    await page.getByLabel("Class of T2").selectOption("Right hand");
    await page.getByLabel("Channels shown").selectOption({ index: 1 });
    await page.locator(".trace", { hasText: "C3" }).first().waitFor();
    await files.setTrials(5);
    await files.calibrate();
    assert.match(await files.result.innerText(), /on 64 channel.*2 donor/);
    const rows = table(await files.probabilitiesCsv());
    assert.equal(rows.length, 45 - 2 * 5);
    assert.ok(rows.every((row) => Math.abs(row.left + row.right - 1) < 1e-4));
  },
);

browserTest("one click does the whole job on simulated people, for each task", async ({ page, open }) => {
  const files = filesPage(await open());
  await page.getByRole("link", { name: "Try without a headset" }).click();
  await page.getByRole("link", { name: "See how much time Attune saves" }).click();
  await files.result.getByText("Simulated data", { exact: true }).waitFor();
  assert.ok((await files.figure("Accuracy")) > 70);
  const saved = await page.getByRole("region", { name: "Time saved" }).locator(".stats").innerText();
  assert.match(
    saved,
    /Own trials alone.*With alignment and priors.*saves (over )?\d.*With donors too.*saves (over )?\d/is,
  );
  await files.result.getByText("Trial 3 of 80").waitFor();
  await files.result.getByRole("slider", { name: "Trial" }).fill("79");
  await files.result.getByText(/Correct so far: left \d+ of 40, right \d+ of 40/).waitFor();
  await review(page, "files-simulated");
  const chart = await download(page.getByRole("button", { name: "Save as SVG" }));
  assert.match(chart.bytes.toString(), /^<svg xmlns.*simulated data/);
  assert.doesNotMatch(chart.bytes.toString(), /var\(/);

  for (const [task, measure] of [
    ["P300", "AUC"],
    ["SSVEP", "Accuracy"],
  ]) {
    await page.getByRole("button", { name: task }).click();
    await files.idle();
    assert.equal(await files.alerts(), "");
    assert.ok((await files.figure(measure)) > (await files.figure("Chance")) + 15, task);
    assert.doesNotMatch(await page.getByRole("region", { name: "Time saved" }).innerText(), /\b0\.0 min|After 0 s/);
  }
});

browserTest("muscle that follows the cues is named in place of a score", async ({ page, open }) => {
  const files = filesPage(await open("#/files"));
  // The rhythm that follows the cues is on the first two channels, and those are dead.
  const channels = ["P4", "P3", "C3", "C4", "T7"];
  await files.addUser([upload("tense.edf", imageryEdf({ channels, flat: ["P4", "P3"], tense: ["T7"] }))]);
  await files.calibrate();
  const text = await files.result.innerText();
  assert.match(text, /This looks like muscle.*\(T7\)/s);
  assert.doesNotMatch(text, /beats chance|Accuracy/);
  await review(page, "files-muscle");
});

browserTest("bad input gets a result or its cause, and the page stays usable", async ({ page, open }) => {
  const files = filesPage(await open("#/files"));
  const good = imageryEdf();
  const tryUser = async (name, bytes) => {
    await files.removeAll();
    await files.addUser([upload(name, bytes)]);
  };

  await tryUser("cut.edf", good.subarray(0, 700));
  assert.match(await files.alerts(), /cut\.edf.*truncated/);
  await tryUser("photo.edf", await readFile(new URL("../public/icon-192.png", import.meta.url)));
  assert.match(await files.alerts(), /photo\.edf.*not an EEG recording/);
  await review(page, "files-refusal");

  await tryUser("half.edf", good.subarray(0, good.length / 2 + 11));
  assert.match(await page.getByRole("list", { name: "The new user" }).innerText(), /truncated|cut short|ends/);
  await files.calibrate();

  await tryUser("one-class.edf", imageryEdf({ labels: ["left"] }));
  await files.press();
  assert.match(await files.alerts(), /Only the class 'left' has trials/);

  await tryUser("flat.edf", imageryEdf({ flat: ["Cz"] }));
  await files.calibrate();
  assert.match(await files.result.innerText(), /flat.*Cz/);
  await tryUser("dead.edf", imageryEdf({ flat: ["C3", "Cz", "C4"] }));
  await files.press();
  assert.match(await files.alerts(), /Every channel of dead\.edf is flat/);

  const eight = ["C4", "C3", "Cz", "F3", "F4", "P3", "P4", "Pz"];
  await tryUser("short.edf", imageryEdf({ channels: eight, trials: 2, samplesPerTrial: 2 }));
  await files.press();
  assert.match(await files.alerts(), /short\.edf.*cut short/);

  await tryUser("good.edf", good);
  await files.addDonorFiles([upload("far.edf", imageryEdf({ channels: ["O1", "O2"], seed: 2 }))]);
  await files.press();
  assert.match(await files.alerts(), /far\.edf has no channel in common/);

  await files.addDonorFiles(
    [upload("near.edf", imageryEdf({ seed: 3 })), upload("same.edf", good)],
    "A person for each file",
  );
  await files.calibrate();
  assert.match(await files.result.innerText(), /donor same\.edf holds the user's own trials/);
  assert.match(await files.result.innerText(), /and 1 donor/);
  assert.ok((await files.figure("Accuracy")) > 90);
});

browserTest("a table is asked about, and its NaN channel is named", async ({ page, open }) => {
  const files = filesPage(await open("#/files"));
  await files.addUser([upload("table.csv", imageryCsv())]);
  const question = page.getByRole("dialog", { name: /table\.csv/ });
  await question.getByLabel("Samples per second").fill("128");
  await question.getByRole("button", { name: "Open" }).click();
  await files.calibrate();
  assert.match(await page.getByRole("main").innerText(), /(not a number|no number).*Cz|Cz.*(not a number|no number)/);
  assert.ok((await files.figure("Accuracy")) > 90);
});

browserTest("a file with numbered channels meets its donors once they are named", async ({ page, open }) => {
  const files = filesPage(await open("#/files"));
  await files.addUser([upload("cyton.edf", imageryEdf({ channels: ["EXG 0", "EXG 1", "EXG 2"] }))]);
  await files.addDonorFiles([upload("donor.edf", imageryEdf({ seed: 2 }))]);
  await files.press();
  assert.match(await files.alerts(), /no channel in common/);
  await page.getByRole("button", { name: "Name the channels" }).click();
  await page.getByRole("dialog").getByRole("textbox").fill("C4, C3, Cz");
  await page.keyboard.press("Enter");
  await page.locator(".trace", { hasText: "Cz" }).waitFor();
  await files.setTrials(0);
  await files.calibrate();
  assert.ok((await files.figure("Accuracy")) > 90);
});

browserTest("a dropped folder of folders gives a donor for each", async ({ page, context, open, scratch }) => {
  for (const [seed, name] of ["p1/1.edf", "p1/2.edf", "p2/1.edf", "p2/.hidden"].entries()) {
    await mkdir(path.dirname(path.join(scratch, "class", name)), { recursive: true });
    await writeFile(path.join(scratch, "class", name), imageryEdf({ seed: seed + 2 }));
  }
  await open("#/files");
  const { x, y } = await page.getByText("Drop donors here").boundingBox();
  const devtools = await context.newCDPSession(page);
  const dragged = { items: [], files: [path.join(scratch, "class")], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    await devtools.send("Input.dispatchDragEvent", { type, x, y, data: dragged });
  }
  const donors = page.getByRole("list", { name: "Donors" });
  await donors.getByText("p2", { exact: true }).waitFor();
  assert.match(
    await donors.innerText(),
    /^p1\s+2 recordings.*40 × left, 40 × right\s+Read a file differently\s+p2\s+3 channels.*20 × left, 20 × right\s+Read it differently\s*$/,
  );
});

browserTest("names and markers stay text, in the page and in exports", async ({ page, open }) => {
  const labels = ['<img src="x">', '=1+1,"b"'];
  const files = filesPage(await open("#/files"));
  await files.addUser([upload("<b>run.edf", imageryEdf({ labels }))]);
  for (const label of labels) await page.getByLabel(`Class of ${label}`).selectOption("A class of its own");
  await files.calibrate();
  await page.getByText("<b>run.edf").waitFor();
  assert.equal(await page.locator("main img, main b").count(), 0);
  assert.equal((await files.probabilitiesCsv()).split("\n")[0], `onset,"<img src=""x"">","'=1+1,""b""",marked`);
});

browserTest(
  "a method is chosen under Advanced, and a profile from the library serves as a donor",
  async ({ page, open }) => {
    const files = filesPage(await open("#/files"));
    await files.addUser([upload("monday.edf", imageryEdf())]);
    await page.getByText("Advanced", { exact: true }).click();
    await page.getByRole("combobox", { name: "Method" }).selectOption("csp-lda");
    await page.getByLabel("Channels to use").fill("C3, T9");
    await files.press();
    assert.match(await files.alerts(), /No channel 'T9' in monday\.edf/);
    await page.getByLabel("Channels to use").fill("C3, C4");
    await files.calibrate();
    assert.match(await files.result.innerText(), /csp-lda for left, right on 2 channel/);
    await page.getByRole("button", { name: "Save to the library" }).click();
    await page.getByRole("dialog").getByRole("button", { name: "Save", exact: true }).click();
    await page.getByText("Saved to the library").waitFor();

    await page.reload();
    await files.addUser([upload("tuesday.edf", imageryEdf({ seed: 2 }))]);
    await page.getByRole("region", { name: "Donors" }).getByRole("button", { name: "From the library" }).click();
    await page.getByRole("dialog").getByRole("checkbox").check();
    await page.getByRole("dialog").getByRole("button", { name: "Use" }).click();
    await page.getByRole("list", { name: "Donors" }).waitFor();
    await files.setTrials(0);
    await files.calibrate();
    assert.match(await files.result.innerText(), /from 0 trial.* and 1 donor/);
    assert.ok((await files.figure("Accuracy")) > 90);
  },
);

browserTest(
  "a worker that is cancelled or fails to load loses no file",
  { serviceWorkers: "block" },
  async ({ page, open, site }) => {
    const files = filesPage(await open("#/files"));
    await files.addUser([upload("run.edf", imageryEdf())]);
    // In one task, so that the worker cannot answer between the two clicks.
    await page.evaluate(async () => {
      const press = (name) => [...document.querySelectorAll("button")].find((it) => it.textContent === name).click();
      press("Calibrate");
      while (!document.querySelector(".progress")) await Promise.resolve();
      press("Cancel");
    });
    await files.idle();
    assert.equal(await files.result.count(), 0);
    await files.calibrate();

    const wasm = site.requests.find((request) => request.endsWith("cpu/attune_worker_bg.wasm")).slice("GET ".length);
    site.files.set(wasm, null);
    await page.reload();
    await files.addUser([upload("run.edf", imageryEdf())]);
    assert.match(await files.alerts(), /stopped.*Try again/);
    site.files.clear();
    await files.addUser([upload("run.edf", imageryEdf())]);
    await files.calibrate();
  },
);

browserTest(
  "the Lab's methods are downloaded only when one is chosen, and again after a failure",
  { serviceWorkers: "block" },
  async ({ page, open, site }) => {
    // Otherwise they follow in the background, for use offline.
    await page.addInitScript(() => Object.defineProperty(navigator.connection, "saveData", { value: true }));
    const files = filesPage(await open("#/files"));
    await files.addUser([upload("run.edf", imageryEdf())]);
    await page.getByText("Advanced", { exact: true }).click();
    await files.calibrate();
    const worker = site.requests.filter((request) => /cpu\/.*\.wasm/.test(request));
    const parts = worker.flatMap((request) => request.match(/split_\w+/) ?? []);
    assert.deepEqual([...new Set(parts)], ["split_filing"]);

    site.files.set(worker[0].slice("GET ".length).replace("attune_worker_bg", "split_methods"), null);
    await page.getByRole("combobox", { name: "Method" }).selectOption("srkda");
    await files.press();
    assert.match(await files.alerts(), /could not be downloaded. Check your connection/);
    site.files.clear();
    await files.calibrate();
    assert.match(await files.result.innerText(), /srkda for left, right/);
  },
);

browserTest(
  "workers start and downloads are whole, even if the page's memory grows meanwhile",
  async ({ page, open }) => {
    // Growing empties every view of the memory, so this treats each such view as emptied.
    await page.addInitScript(() => {
      const survives = (part) => !ArrayBuffer.isView(part) || part.byteLength === part.buffer.byteLength;
      window.Blob = new Proxy(Blob, {
        construct: (Real, [parts, options]) => new Real(parts.filter(survives), options),
      });
    });
    const files = filesPage(await open("#/files"));
    await files.addUser([upload("run.edf", imageryEdf())]);
    await files.calibrate();
    assert.ok((await download(page.getByRole("button", { name: "Download the profile" }))).bytes.length > 1000);
  },
);
