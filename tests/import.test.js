import assert from "node:assert/strict";
import { copyFile, readFile, truncate, writeFile } from "node:fs/promises";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { readEdf, readWithMne, writeWithMne } from "./support/edf.js";
import { attune, browserTest, data, download, review } from "./support/index.js";
import { filesPage } from "./support/files-page.js";
import { libraryPage } from "./support/library-page.js";
import { imageryEdf, upload } from "./support/recordings.js";

/** A sample's number, two channels in volts and a code, with no header, as a German spreadsheet saves them. */
function bareTable(seed) {
  const volts = (at, channel) => `${(((at * 37 + channel * 11 + seed) % 101) - 50).toFixed(1)}E-06`.replace(".", ",");
  const rows = Array.from({ length: 500 }, (_, at) => [at, volts(at, 0), volts(at, 1), at === 100 ? 7 : 0].join(";"));
  return Buffer.from(`\ufeff${rows.join("\r\n")}`, "utf16le");
}

browserTest(
  "a table that leaves things unsaid is previewed, asked about once, and read as answered",
  async ({ page, open }) => {
    const library = libraryPage(await open("#/library"));
    await library.choose("files", [upload("skipped.csv", bareTable(0))]);
    await library.button("Skip this file").click();
    await library.idle();

    await library.choose("files", [upload("a.csv", bareTable(0)), upload("b.csv", bareTable(1))]);
    const { dialog } = library;
    await dialog.waitFor();
    assert.deepEqual(await dialog.getByRole("row").nth(1).getByRole("cell").allInnerTexts(), [
      "0",
      "-50,0E-06",
      "-39,0E-06",
      "0",
    ]);
    assert.equal(await dialog.getByRole("combobox", { name: /^Unit/ }).inputValue(), "V");
    const ticked = (name) => dialog.getByRole("group", { name }).getByRole("checkbox", { checked: true }).count();
    assert.deepEqual([await ticked("Columns that hold EEG"), await ticked("The same goes for")], [2, 1]);
    await review(page, "import-question");
    await library.button("Open").click();
    assert.equal(await dialog.locator("input:invalid").count(), 1, "the rate is never guessed");
    await dialog.getByLabel("Samples per second").fill("250");
    await dialog.getByLabel("Markers come from").selectOption("column 3");
    await library.button("Open").click();

    await library.row("b.csv").waitFor();
    assert.match(await library.row("b.csv").innerText(), /2 s · 2 channels · 1 marker/);
    assert.equal(await library.row("skipped.csv").count(), 0);
    const rows = (await download(library.button("CSV: a.csv"))).bytes.toString().split("\n");
    assert.deepEqual(
      rows[1].split(",", 3).map((cell) => Math.round(cell * 1000)),
      [0, -50_000, -39_000],
    );
    assert.match(rows[101], /^0\.4000000,.*,7,0$/);

    const backup = await library.backUp();
    await library.button("Name the channels: a.csv").click();
    await dialog.getByRole("textbox").fill("C3");
    await library.button("Save").click();
    await dialog.getByText("there are 2 channels, not 1.").waitFor();
    await dialog.getByRole("textbox").fill("C3, C4");
    await library.button("Save").click();
    await library.button("Name the channels: a.csv").waitFor({ state: "detached" });
    await library.restore(backup.path);
    await page.getByText("already has everything").waitFor();
    const named = (await download(library.button("CSV: a.csv"))).bytes.toString().split("\n");
    assert.deepEqual(named, ["time_s,C3 (uV),C4 (uV),marker,marker_duration_s", ...rows.slice(1)]);
  },
);

browserTest(
  "a file is known by its content, and one past the limit is refused unread",
  async ({ page, open, scratch }) => {
    const library = libraryPage(await open("#/library"));
    const [misnamed, huge] = ["misnamed.csv", "huge.edf"].map((name) => path.join(scratch, name));
    for (const file of [misnamed, huge]) await writeFile(file, imageryEdf());
    await truncate(huge, 50e9); // A hole, which takes no room.
    await library.add([misnamed, huge]);
    assert.match(await library.alerts(), /huge\.edf: the file is too large: 50000 MB, and the limit is 2000 MB/);
    assert.match(await library.row("misnamed.csv").innerText(), /3 channels · 40 markers/);
    assert.equal(await page.getByRole("dialog").count(), 0);
  },
);

browserTest(
  "the page opens every real file that the command line does, and says why not the others",
  { needs: "formats" },
  async ({ page, open }) => {
    const library = libraryPage(await open("#/library"));
    await library.add([data("formats/brainvision/test.vhdr")]);
    assert.match(await library.alerts(), /test\.vhdr: it needs the file test\.eeg/);

    await library.choose("folder", data("formats"));
    assert.match(await library.dialog.innerText(), /empty_streams\.xdf.*no EEG stream/s);
    await library.button("Skip this file").click();
    await library.idle();
    const said = await library.outcome.textContent();
    const { files } = JSON.parse(await readFile(data("formats/expected.json"), "utf8"));
    for (const name of Object.keys(files).filter((name) => name !== "xdf/empty_streams.xdf")) {
      const [folder, file] = name.split("/");
      const outcome = await attune("inspect", "--json", data(`formats/${name}`)).then(JSON.parse, (error) => error);
      if (outcome instanceof Error) {
        const cause = outcome.stderr.trim().split(`${file}: `).at(-1);
        assert.ok(said.includes(`${file}: ${cause}`), `${name}: ${cause}`);
      } else {
        const markers = Object.values(outcome.events).reduce((sum, count) => sum + count, 0);
        const row = library
          .person(folder)
          .getByRole("listitem")
          .filter({ has: page.getByText(file, { exact: true }) });
        assert.equal(await row.count(), 1, name);
        // The command line also counts the markers of an XDF file that lie outside its signal.
        if (folder !== "xdf") assert.match(await row.innerText(), new RegExp(`· ${markers} marker`), name);
      }
    }
    assert.match(
      said,
      /museS_monitor1\.csv: this Mind Monitor export has one row every 1\.0 seconds, so it is not raw EEG/,
    );
  },
);

browserTest(
  "MNE finds the same samples and markers in an export as in its original",
  { needs: "formats" },
  async ({ open, scratch }) => {
    const library = libraryPage(await open("#/library"));
    const originals = [
      "brainvision/test.vhdr",
      "bdf/test_bdf_stim_channel.bdf",
      "eeglab/test_raw_2021.set",
      "edfplus/test_utf8_annotations.edf",
    ];
    const exports = [];
    for (const original of originals) {
      const endings = original.endsWith("vhdr") ? ["vhdr", "eeg", "vmrk"] : [path.extname(original).slice(1)];
      await library.add(endings.map((ending) => data(`formats/${original.replace(/\w+$/, ending)}`)));
      const file = await download(library.button(`EDF+: ${path.basename(original)}`));
      exports.push(path.join(scratch, file.name));
      await copyFile(file.path, exports.at(-1));
      await attune("export", data(`formats/${original}`), "--out", path.join(scratch, "same.edf"));
      assert.ok(
        file.bytes.equals(await readFile(path.join(scratch, "same.edf"))),
        `the command line exports ${original} otherwise`,
      );
    }

    const read = await readWithMne([...exports, ...originals.map((name) => data(`formats/${name}`))]);
    for (const [index, name] of originals.entries()) {
      const [found, expected] = [read[index], read[originals.length + index]];
      assert.equal(found.rate_hz, expected.rate_hz, name);
      assert.ok(
        found.channels.filter((channel) => expected.kinds[expected.channels.indexOf(channel)] === "eeg").length >= 3,
        name,
      );
      // EDF holds whole records only.
      const filler = found.notes.at(-1).text === "BAD_padding" && found.notes.pop();
      const padding = filler ? Math.round(filler.duration_s * found.rate_hz) : 0;
      assert.ok(padding < 4, name);
      for (const [row, channel] of found.channels.entries()) {
        const original = expected.channels.indexOf(channel);
        // MNE leaves a channel of an unknown unit unscaled.
        if (expected.kinds[original] === "misc") continue;
        const wanted = expected.samples_uv[original];
        const [low, high] = [Math.min(...wanted), Math.max(...wanted)];
        // One step of 16 bits over the channel's range, and the rounding of a 32-bit float.
        const step = (high - low) / 65_534 + 1e-7 * Math.max(-low, high) + 1e-3;
        assert.equal(found.samples_uv[row].length, wanted.length + padding, name);
        assert.ok(
          wanted.every((value, at) => Math.abs(found.samples_uv[row][at] - value) <= step),
          `${name}, ${channel}`,
        );
      }
      const marks = ({ notes, rate_hz }) =>
        notes.map(({ onset_s, text }) => `${text} at ${Math.round(onset_s * rate_hz)}`).sort();
      const status =
        expected.samples_uv[expected.channels.indexOf("Status")]?.map((value) => Math.round(value / 1e6) & 0xffff) ??
        [];
      const triggers = status.flatMap((code, at) =>
        at > 0 && code !== 0 && code !== status[at - 1] ? [`${code} at ${at}`] : [],
      );
      assert.ok(found.notes.length > 0, name);
      assert.deepEqual(marks(found), [...marks(expected), ...triggers].sort(), name);
    }
  },
);

browserTest("FIF and BIDS that MNE wrote give the samples and markers that MNE reads", async ({ scratch }) => {
  const recordings = await writeWithMne(scratch);
  assert.equal(recordings.length, 6);
  const exported = path.join(scratch, "exported.edf");
  for (const { path: file, channels, samples_uv, markers } of recordings) {
    await attune("export", file, "--out", exported);
    const found = await readEdf(exported);
    assert.deepEqual(found.channels, channels, file);
    const marks = found.notes.filter(({ text }) => text !== "BAD_padding");
    assert.deepEqual(
      marks.map(({ onset_s, text }) => `${text} at ${Math.round(onset_s * found.rate_hz)}`).sort(),
      markers,
      file,
    );
    assert.ok(
      samples_uv.every((row, channel) =>
        row.every((value, at) => Math.abs(found.samples_uv[channel][at] - value) < 0.01),
      ),
      file,
    );
  }
});

browserTest(
  "before calibrating, the channels, the unit and each trial's place are shown and can be changed",
  async ({ page, open }) => {
    const files = filesPage(await open("#/files"));
    await files.addUser([upload("run.edf.gz", gzipSync(imageryEdf({ channels: ["C4", "C3", "Spare"] })))]);
    const overview = page.locator(".overview");
    await overview.getByText("Channels used, in µV: C4, C3.").waitFor();
    assert.match(await overview.innerText(), /starts at its marker, and lasts 2 s.*Channels not used.*: Spare/s);

    await page.getByText("Advanced", { exact: true }).click();
    await page.getByLabel(/^Start of a trial/).fill("0,25");
    await overview.getByText("starts 0.25 s after its marker, and lasts 1.75 s").waitFor();
    await page.getByRole("button", { name: "Read it differently" }).click();
    await page.getByLabel("Unit of the EEG").selectOption("mV");
    await page.getByRole("button", { name: "Read it again" }).click();
    await page.getByText("The file states µV, but the values are read as mV").waitFor();
    await files.calibrate();
    await review(page, "import-overview");
    assert.match(await files.probabilitiesCsv(), /\n\d+\.250,/);
  },
);
