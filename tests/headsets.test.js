// Every headset, from its bytes to a downloaded recording, and every way in which connecting fails.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import path from "node:path";
import { connectHeadset, installFake, pressConnect, setFake } from "./fakes/index.js";
import { readEdf } from "./support/edf.js";
import { attune, browserTest, data, download, review, until } from "./support/index.js";

const MUSE = ["TP9", "AF7", "AF8", "TP10"];
const CYTON = ["Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2"];
const DAISY = [...CYTON, "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"];
const GANGLION = ["Ch1", "Ch2", "Ch3", "Ch4"];

const button = (page, name) => page.getByRole("button", { name, exact: true });
const commands = (page) => page.evaluate(() => window.fake.commands.join(" "));
const recordedS = async (page) => Number(/:(\d+)/.exec(await page.getByRole("timer").innerText())[1]);

async function recordFor(page, seconds) {
  const target = (await recordedS(page)) + seconds;
  await until(async () => (await recordedS(page)) >= target);
}

/** Records, with `mark` called before and after an outage, and returns the downloaded file. */
async function recordThroughOutage(page, mark = async () => {}) {
  await button(page, "Record").click();
  await mark();
  await recordFor(page, 2);
  await setFake(page, { away: true });
  await page.getByText(/Reconnecting, attempt [2-9]/).waitFor();
  const beforeS = await recordedS(page);
  await setFake(page, { away: false });
  await page.getByText("Connection lost").waitFor({ state: "hidden" });
  await until(async () => (await recordedS(page)) > beforeS + 1);
  await mark();
  await recordFor(page, 2);
  await button(page, "Stop recording").click();
  const edf = await readEdf((await download(button(page, "Download as EDF+"))).path);
  const gaps = edf.notes.filter((note) => note.text === "BAD_gap");
  assert.equal(gaps.length, 1);
  const [start, end] = [gaps[0].onset_s, gaps[0].onset_s + gaps[0].duration_s].map((s) => Math.round(s * edf.rate_hz));
  return { ...edf, gap: { start, end } };
}

/** Each channel has a level of its own, and all rise by 200 µV for a moment, 0.2 s after a key is pressed. */
function levelsAndEcho(channel, seconds) {
  const sinceKeyS = seconds - (window.keyS ?? Infinity);
  return 25 * (channel - 2) + (sinceKeyS > 0.2 && sinceKeyS < 0.3 ? 200 : 0);
}

for (const [title, name, options, channels, rate_hz, handshake] of [
  ["a Muse without telemetry", "muse", { missing: ["273e000b"] }, MUSE, 256, "h v1 p21 s d"],
  ["a Cyton that was left streaming", "cyton", { streaming: true, burstMs: 120 }, CYTON, 250, "s v d b"],
  ["a BrainBit", "brainbit", {}, ["O1", "T3", "T4", "O2"], 250, "start"],
  ["a Cyton with firmware 1", "cyton", { firstFirmware: true }, CYTON, 250, "s v d b"],
  ["a Cyton with a Daisy", "cyton-daisy", {}, DAISY, 125, "s v d b"],
  [
    "a Ganglion with firmware 2 and no revision",
    "ganglion",
    { firmware: "2.0.1", missing: ["180a"] },
    GANGLION,
    200,
    "v b",
  ],
  ["a Ganglion with firmware 3", "ganglion", {}, GANGLION, 200, "b"],
  ["a Unicorn", "unicorn", {}, ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"], 250, "start"],
]) {
  browserTest(`${title} records through a disconnect, with markers on the signal`, async ({ page, open, scratch }) => {
    await installFake(page, name, { ...options, signal: levelsAndEcho });
    await page.addInitScript(() => addEventListener("keydown", (event) => (window.keyS = event.timeStamp / 1000)));
    await open("#/connect");
    await connectHeadset(page, name);
    assert.equal(await commands(page), handshake);

    const edf = await recordThroughOutage(page, () => page.keyboard.press("1"));
    assert.deepEqual([edf.channels, edf.rate_hz], [channels, rate_hz]);
    edf.samples_uv.forEach((row, channel) => {
      const isRight = (uv) => [0, 200].some((echo) => Math.abs(uv - 25 * (channel - 2) - echo) < 0.5);
      const wrong = row.toSpliced(edf.gap.start, edf.gap.end - edf.gap.start).filter((uv) => !isRight(uv));
      // The sample that firmware 3 drops may lie beside one of the echoes' four edges.
      assert.ok(wrong.length <= (title.endsWith("firmware 3") ? 4 : 0), `${channels[channel]}: ${wrong}`);
    });
    // The second marker is right only if the gap has its true length.
    const echoesS = edf.samples_uv[2].flatMap((uv, at, row) => (uv > 100 && row[at - 1] <= 100 ? [at / rate_hz] : []));
    const markersS = edf.notes.filter((note) => note.text === "mark").map((note) => note.onset_s);
    assert.deepEqual([markersS.length, echoesS.length], [2, 2]);
    markersS.forEach((onsetS, at) =>
      assert.ok(Math.abs(echoesS[at] - 0.2 - onsetS) < 0.05, `${markersS} and ${echoesS}`),
    );

    await page.getByText("Timing and diagnostics").click();
    const capture = await download(button(page, "Save raw capture"));
    const replayed = path.join(scratch, "replayed.edf");
    await attune("replay", "--headset", name, capture.path, "--out", replayed);
    const { notes, samples_uv } = await readEdf(replayed);
    const outage = notes.findLast((note) => note.text === "BAD_gap");
    assert.ok(
      Math.abs(outage.duration_s * rate_hz - (edf.gap.end - edf.gap.start)) <= 2,
      JSON.stringify([notes, edf.gap]),
    );
    assert.ok(Math.abs(samples_uv[3].at(-1) - 25) < 0.5);

    await button(page, "Disconnect").click();
    await until(() => page.evaluate(() => !window.fake.isOpen()));
    assert.match(await commands(page), / (h|s|stop)$/);
  });
}

for (const file of ["data_p21.txt", "data_new_firmware.txt"]) {
  const relative = `captures/muse-athena/${file}`;
  browserTest(
    `an Athena playing ${file} records through a disconnect`,
    { needs: relative },
    async ({ page, open, scratch }) => {
      await installFake(page, "muse-athena", { capture: await readFile(data(relative), "utf8"), refuse: ["273e0014"] });
      await open("#/connect");
      await connectHeadset(page, "muse-athena");
      await page.getByRole("link", { name: "MuseS-0B12" }).waitFor();
      const { channels, samples_uv, gap } = await recordThroughOutage(page);
      await page.locator(".stat", { hasText: /Battery\s*8\d%/ }).waitFor();

      const expected = JSON.parse(await readFile(data("captures/muse-athena/expected.json")))[file];
      const matches = (found, wanted, from) => found.every((uv, at) => Math.abs(uv - wanted[from + at]) < 0.05);
      assert.deepEqual(channels, MUSE);
      assert.ok(matches(expected.tp9_first3_uv, samples_uv[0], gap.end));
      await attune("replay", "--headset", "muse-athena", data(relative), "--out", path.join(scratch, "whole.edf"));
      const whole = (await readEdf(path.join(scratch, "whole.edf"))).samples_uv;
      whole.forEach((row, channel) => {
        assert.ok(row.some((_, from) => matches(samples_uv[channel].slice(0, gap.start), row, from)));
        assert.ok(matches(samples_uv[channel].slice(gap.end, gap.end + 256), row, 0));
      });
    },
  );
}

browserTest("Bluetooth failures say what to do, and a silent stall mends itself", async ({ page, open }) => {
  await installFake(page, "muse");
  await open("#/connect");
  const healthy = { adapterOff: false, dismiss: false, away: false, missing: [] };
  for (const [fault, words] of [
    [{ adapterOff: true }, "Bluetooth is off"],
    [{ dismiss: true }, "No device was chosen"],
    [{ away: true }, "Move closer"],
    [{ missing: ["e0003", "e0004", "e0005", "e0006"] }, "offers no EEG"],
  ]) {
    await setFake(page, { ...healthy, ...fault });
    await pressConnect(page, "muse");
    await page.getByText(words).waitFor();
  }
  await review(page, "connect-failed");
  await setFake(page, healthy);
  await connectHeadset(page, "muse");
  await page.locator(".stat", { hasText: /Battery\s*77%/ }).waitFor();

  await setFake(page, { mute: true });
  await page.getByText("The headset has gone quiet").waitFor();
  await page.getByText("Connection lost").waitFor();
  await setFake(page, { mute: false });
  await page.getByText("Move closer to the computer").waitFor();
  await page.getByText("The signal is good").waitFor();
});

browserTest("serial failures say what to do, and an overrun is no disconnect", async ({ page, open }) => {
  await installFake(page, "cyton");
  await open("#/connect");
  const healthy = { dismiss: false, inUse: false, boardOff: false };
  for (const [name, fault, words] of [
    ["cyton", { dismiss: true }, "No device was chosen"],
    ["cyton", { inUse: true }, "Close any other program"],
    ["cyton", { boardOff: true }, "the board does not answer"],
    ["cyton-daisy", {}, "finds no Daisy"],
  ]) {
    await setFake(page, { ...healthy, ...fault });
    await pressConnect(page, name);
    await page.getByText(words).waitFor();
  }
  assert.match((await download(button(page, "Save raw capture"))).bytes.toString(), /^\S+\tserial\t[0-9a-f]+$/m);
  await connectHeadset(page, "cyton");
  await button(page, "Record").click();
  const before = await commands(page);
  await page.evaluate(() => window.fake.overrun());
  await recordFor(page, 2);
  assert.equal(await commands(page), before);
});

browserTest("wire places and the link delay are remembered and applied", async ({ page, open }) => {
  await installFake(page, "cyton", { usbIds: [1, 2], daisy: true, signal: levelsAndEcho });
  await page.addInitScript(() => addEventListener("keydown", (event) => (window.keyS = event.timeStamp / 1000)));
  await open("#/connect");
  await page.locator('input[value="cyton"]').check();
  await button(page, "Cz: free").click();
  await button(page, "O2: wire 8").press("Enter");
  await page.getByLabel("Place of wire 5").selectOption("FC3");
  await page.getByLabel("Place of wire 6").selectOption("Not used");
  await review(page, "connect-wiring");
  await button(page, "Show all ports").click();
  await page.getByText("Timing and diagnostics").click();
  await page.getByLabel("Link delay (ms)").fill("200");
  await page.getByLabel("Link delay (ms)").blur();

  await open("#/connect");
  await page.reload();
  await button(page, "Show all ports").click();
  await button(page, "Record").click();
  await page.getByLabel("Marker names").fill("one, <b>two</b>");
  await page.getByLabel("Marker names").blur();
  await page.keyboard.press("2");
  await recordFor(page, 2);
  await button(page, "Disconnect").click();
  const edf = await readEdf((await download(button(page, "Download as EDF+"))).path);
  assert.deepEqual(edf.channels, ["Cz", "O2", "C3", "C4", "FC3", "O1", "Fp2"]);
  assert.deepEqual(
    edf.samples_uv.map((row) => Math.round(row[0]) + 50),
    [0, 25, 50, 75, 100, 150, 175],
  );
  const marker = edf.notes.find((note) => note.text === "<b>two</b>");
  assert.ok(Math.abs(edf.samples_uv[2].findIndex((uv) => uv > 100) / 250 - marker.onset_s) < 0.05);
});
