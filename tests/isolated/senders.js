// Run by ../bridge.test.js: LSL as common programs send it (see peer.py), and streams that are somebody else's.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { hostname } from "node:os";
import { readEdf } from "../support/edf.js";
import { button, heading } from "../support/guided-page.js";
import { browserTest, download, review, until } from "../support/index.js";
import { PEER, start, startBridge, startPeer, takeStream } from "./programs.js";

/** Added to a neighbour's signal, so that it cannot pass for ours. */
const NEIGHBOURS_UV = "-5000";
const TOOTH_UV = 50;

const began = async (peer) => ({ ...peer, startS: Number((await peer.says(/began at ([\d.]+)\n/))[1]) });
const imitate = (t, program) => began(startPeer(t, "imitate", program));
const asNeighbour = (t, ...args) =>
  start(t, "unshare", ["--uts", "sh", "-c", 'hostname neighbour && exec "$@"', "sh", ...PEER, ...args]);

async function recordedS(page) {
  const [, minutes, seconds] = /(\d+):(\d+)/.exec(await page.getByRole("timer").innerText());
  return 60 * minutes + Number(seconds);
}

async function recordFor(page, seconds) {
  const target = (await recordedS(page)) + seconds;
  await until(async () => (await recordedS(page)) >= target);
}

/** The recording, with `gaps` as ranges of samples, and `heard`, the numbers of all other samples. */
async function stopRecording(page) {
  await button(page, "Stop recording").click();
  const edf = await readEdf((await download(button(page, "Download as EDF+"))).path);
  const span = ({ onset_s, duration_s }) => [onset_s, onset_s + duration_s].map((s) => Math.round(s * edf.rate_hz));
  const unusable = edf.notes.filter(({ text }) => text.startsWith("BAD")).map(span);
  const heard = [...edf.samples_uv[0].keys()].filter((at) => !unusable.some(([from, to]) => at >= from && at < to));
  return { ...edf, heard, gaps: edf.notes.filter(({ text }) => text === "BAD_gap").map(span) };
}

/** How far a time is from a whole second. */
const offS = (seconds) => Math.abs(seconds - Math.round(seconds));

for (const { program, flags = [], channels, inputs = [...channels.keys()], sign = 1, lost, places, ownClock } of [
  {
    program: "muse-lsl",
    flags: ["--lsl-markers", "Markers"],
    channels: ["TP9", "AF7", "AF8", "TP10"],
    lost: 24,
    ownClock: true,
  },
  {
    program: "OpenBCI GUI",
    flags: ["--lsl-markers", "obci_eeg2", "--invert"],
    places: { Ch1: "C3", Ch2: "Not used", Ch3: "C4" },
    channels: ["C3", "C4", "Ch4", "Ch5", "Ch6", "Ch7", "Ch8"],
    inputs: [0, 2, 3, 4, 5, 6, 7],
    sign: -1,
  },
  { program: "Unicorn LSL", channels: ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"] },
  { program: "OpenViBE", flags: ["--lsl-markers", "openvibeMarkers"], channels: ["C3", "Cz", "C4"], ownClock: true },
]) {
  browserTest(`${program} gives its EEG whole, with markers in their place`, async (app) => {
    const { page, t } = app;
    await page.addInitScript(() =>
      addEventListener("keydown", (event) => (window.keyS = (performance.timeOrigin + event.timeStamp) / 1000)),
    );
    const { startS } = await imitate(t, program);
    await takeStream(app, await startBridge(app, ["--lsl-eeg", ...flags]));
    await page.getByText(`from the computer ${hostname()} (source `).waitFor();
    if (ownClock) await page.getByText("is not stamped by LSL's clock").waitFor();
    if (places) {
      await page.getByRole("link", { name: "Choose a task" }).click();
      await heading(page, "Pick a task").waitFor();
      for (const [name, place] of Object.entries(places)) await page.getByLabel(`Place of ${name}`).selectOption(place);
      await review(page, "task-places");
      await button(page, "Use these places").click();
      await button(page, "Continue").waitFor();
      await page.goBack();
    }
    await page.getByRole("img", { name: new RegExp(`^${channels[0]}: (?!waiting)`) }).waitFor();
    await button(page, "Record").click();
    await recordFor(page, 3);
    await page.keyboard.press("1");
    await recordFor(page, 3);
    const { samples_uv, rate_hz, notes, heard, gaps, ...edf } = await stopRecording(page);

    assert.deepEqual(edf.channels, channels);
    assert.deepEqual([...new Set(gaps.map(([from, to]) => to - from))], lost ? [lost] : []);
    // The sawtooth tells when each sample was taken. A sample too many or too few would shift all later ones.
    const originS = (sign * samples_uv[0][heard[0]]) / TOOTH_UV - heard[0] / rate_hz;
    inputs.forEach((input, channel) => {
      const takenS = (at) => (sign * samples_uv[channel][at] - 100 * input) / TOOTH_UV;
      const isRight = (at) => Math.abs(takenS(at) - 0.5) < 0.51 && offS(takenS(at) - originS - at / rate_hz) < 0.001;
      assert.equal(heard.filter((at) => !isRight(at)).length, 0, channels[channel]);
    });
    const sinceStartS = (await page.evaluate(() => window.keyS)) - startS;
    const errorS = ({ onset_s, text }) => offS(originS + onset_s - (text === "mark" ? sinceStartS : 0));
    // One that comes just after Record is pressed is moved to the start.
    const markers = notes.filter(({ text, onset_s }) => !text.startsWith("BAD") && onset_s > 0);
    t.diagnostic(`errors in ms: ${markers.map((marker) => (1000 * errorS(marker)).toFixed(1))}`);
    assert.deepEqual(new Set(markers.map(({ text }) => text)), new Set(flags.length ? ["7", "mark"] : ["mark"]));
    assert.ok(markers.every((marker) => errorS(marker) < 0.05));
  });
}

browserTest("volts with no unit are not taken for microvolts", async (app) => {
  await imitate(app.t, "OpenViBE in volts");
  await takeStream(app, await startBridge(app, ["--lsl-eeg"]));
  await app.page.getByText(/with --unit .* they look like V\./).waitFor();
  await takeStream(app, await startBridge(app, ["--lsl-eeg", "--unit", "V"]));
  await app.page.getByRole("img", { name: /^C3: (?!waiting|flat)/ }).waitFor();
});

browserTest("a neighbour's stream is taken neither while ours is off nor on reconnecting", async (app) => {
  const { page, t } = app;
  const flags = ["--lsl-eeg", "obci_eeg1", "--lsl-markers", "Cues"];
  const first = await began(asNeighbour(t, "imitate", "OpenBCI GUI", NEIGHBOURS_UV));
  const bridge = await startBridge(app, flags);
  await takeStream(app, bridge);
  await page.getByText(/no LSL stream obci_eeg1 on this computer.*another computer \(neighbour\)/).waitFor();

  const ours = await imitate(t, "OpenBCI GUI");
  await button(page, "Take the LSL stream").click();
  await button(page, "Record").click();
  await recordFor(page, 1);
  first.child.kill();
  ours.child.kill();
  await page.getByText("Connection lost").waitFor();
  const theirScript = asNeighbour(t, "script", "theirs");
  await began(asNeighbour(t, "imitate", "OpenBCI GUI", NEIGHBOURS_UV));
  const attempt = Number(/\d+/.exec(await page.getByText("Connection lost").innerText()));
  await page.getByText(`attempt ${attempt + 2}`).waitFor();

  // Even a bridge that is started again for the neighbour's stream cannot continue our recording.
  const restart = async (running, more) => {
    await new Promise((ended) => running.child.once("exit", ended).kill());
    return startBridge(app, [...flags, ...more], {}, bridge.port);
  };
  const theirs = await restart(bridge, ["--lsl-host", "neighbour"]);
  await page.getByText("another stream, obci_eeg1 from the computer neighbour").waitFor();
  await review(page, "check-other-stream");
  const last = await restart(theirs, []);
  await imitate(t, "OpenBCI GUI");
  await page.getByText("Connection lost").waitFor({ state: "hidden" });
  await recordFor(page, 2);
  const { samples_uv, heard, gaps } = await stopRecording(page);
  assert.ok(gaps.length === 1 && heard.at(-1) > gaps[0][1]);
  assert.ok(heard.every((at) => samples_uv[0][at] > -1));
  assert.equal(theirScript.said(), "");

  await button(page, "Disconnect").click();
  await takeStream(app, await restart(last, ["--lsl-host", "neighbour", "--lsl-marker-host", "neighbour"]));
  await page.getByText("This is the LSL stream obci_eeg1 from the computer neighbour").waitFor();
  await theirScript.says(/heard/);
});

browserTest("markers may start late, pause for long and start again, and the EEG never waits", async (app) => {
  const { page, t } = app;
  await imitate(t, "Unicorn LSL");
  await takeStream(app, await startBridge(app, ["--lsl-eeg", "--lsl-markers", "Cues"]));
  await button(page, "Record").click();
  const missing = page.getByText("There are no markers: no LSL stream Cues");
  for (const [label, count] of [
    ["first", "1 marker"],
    ["second", "2 markers"],
  ]) {
    await missing.waitFor();
    const script = startPeer(t, "script", label);
    await missing.waitFor({ state: "hidden" });
    if (label === "first") {
      // This one is from before the recording.
      script.child.stdin.write("25\n");
      await recordFor(page, 16);
    }
    script.child.stdin.write("0\n");
    await page.getByRole("timer").getByText(count).waitFor();
    script.child.kill();
  }
  const { notes, gaps } = await stopRecording(page);
  const labels = notes.map(({ text }) => text).filter((text) => !text.startsWith("BAD"));
  assert.deepEqual([labels, gaps], [["first", "second"], []]);
});

browserTest("a neighbour whose computer has our name is not taken either", async (app) => {
  // A second network of the test's own, with one wire to the first.
  const wire = `ip link add name far type veth peer name near netns ${process.pid} && ip link set lo up &&
    ip address add 192.0.2.2/24 dev far && ip link set far up && ip route add default dev far && exec "$@"`;
  await began(start(app.t, "unshare", ["--net", "sh", "-c", wire, "sh", ...PEER, "imitate", "muse-lsl"]));
  execFileSync("sh", ["-c", "ip address add 192.0.2.1/24 dev near && ip link set near up"]);
  await takeStream(app, await startBridge(app, ["--lsl-eeg"]));
  await app.page.getByText(`another computer (${hostname()})`).waitFor();
});
