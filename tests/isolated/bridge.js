// Run by ../bridge.test.js.
import assert from "node:assert/strict";
import { readEdf } from "../support/edf.js";
import { button, heading } from "../support/guided-page.js";
import { browserTest, data, download, review, serveSite, until } from "../support/index.js";
import { BRIDGE, start, startBridge, startPeer, takeStream } from "./programs.js";

const RECORDING = "eeg/mi-graz/p01/v1.edf";

/** Whether the page's WebSocket to the bridge opens. It is then `window.socket`. */
function connect(page, port, route = "") {
  const opens = (url) =>
    new Promise((tell) =>
      Object.assign((window.socket = new WebSocket(url)), { onopen: () => tell(true), onclose: () => tell(false) }),
    );
  return page.evaluate(opens, `ws://localhost:${port}${route}`);
}

const send = (page, ...messages) =>
  page.evaluate((all) => all.forEach((one) => window.socket.send(JSON.stringify({ version: 1, ...one }))), messages);
const command = (task, name) => ({ type: "command", task, command: name, choice: name, confidence: 0.75 });

browserTest("commands reach python-osc and pylsl", async (app) => {
  const { page, open, t } = app;
  const peer = startPeer(t, "listen", "Attune");
  const bridge = await startBridge(app, ["--lsl-out", "--osc", (await peer.says(/port (\d+)/))[1]]);
  await peer.says(/listening/);
  assert.ok(await connect(await open(), bridge.port));
  await send(
    page,
    command("mi", "left"),
    { type: "steer", value: -0.5 },
    { type: "states", levels: { calm: 0.25 } },
    { type: "idle", task: "mi" },
  );
  await peer.says(/lsl left[^]*lsl idle/);
  await peer.says(/osc \/attune\/idle/);
  assert.deepEqual(peer.said().match(/(?<=^osc \/attune\/).*/gm), [
    "command left 0.75",
    "steer -0.5",
    "state calm 0.25",
    "idle",
  ]);
});

browserTest("keys are pressed for an allowed page alone, and never stay down", async (app) => {
  const { page, open, t } = app;
  const DISPLAY = `:${(await start(t, "Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-noreset", "-r"]).says(/\d+/))[0]}`;
  const typed = start(
    t,
    "stdbuf",
    ["-oL", "xev", "-geometry", "2000x2000+0+0", "-event", "keyboard", "-event", "expose"],
    { DISPLAY },
  );
  await typed.says(/Expose/);
  const bridge = await startBridge(app, ["--key", "left=Left", "--key", "right=Right", "--key", "yes=y"], { DISPLAY });
  const keys = () =>
    [...typed.said().matchAll(/^Key(Press|Release)[^]*?keysym \w+, (\w+)/gm)].map(
      ([, way, key]) => (way === "Press" ? "+" : "-") + key,
    );
  let seen = 0;
  const expect = async (...events) => {
    await until(() => keys().length >= seen + events.length, events.join(" "));
    assert.deepEqual(keys().slice(seen, (seen += events.length)), events);
  };

  const other = await serveSite();
  t.after(other.close);
  await page.goto(other.url);
  assert.deepEqual([await connect(page, bridge.port), await connect(page, bridge.port, "/eeg/2")], [false, false]);

  assert.ok(await connect(await open(), bridge.port));
  await send(page, command("ssvep", "no"), command("ssvep", "yes"), command("mi", "left"), command("mi", "right"));
  // The last is released because the page says no more.
  await expect("+y", "-y", "+Left", "-Left", "+Right", "-Right");
  const [downMs, upMs] = [...typed.said().matchAll(/^Key[^]*?time (\d+)/gm)].map(([, time]) => Number(time));
  assert.ok(upMs - downMs >= 49, `a tap of ${upMs - downMs} ms`);

  const tooMany = Array(300).fill({ type: "steer", value: 0 });
  for (const excess of [tooMany, [{ type: "steer", padding: "x".repeat(5000) }]]) {
    assert.ok(await connect(page, bridge.port));
    await send(page, command("mi", "left"), ...excess, command("ssvep", "yes"));
    await until(() => page.evaluate(() => window.socket.readyState === WebSocket.CLOSED));
    await expect("+Left", "-Left");
  }

  assert.ok(await connect(page, bridge.port));
  await send(page, command("states", "right"));
  await expect("+Right");
  bridge.child.kill();
  await expect("-Right");

  const tapping = await startBridge(app, ["--key", "left=Left", "--key", "yes=y", "--tap"], { DISPLAY });
  assert.ok(await connect(page, tapping.port));
  await send(page, command("mi", "left"), command("ssvep", "yes"));
  await expect("+Left", "-Left", "+y", "-y");
});

browserTest("the bridge serves on when nobody reads its messages", async (app) => {
  const { page, open, site, t } = app;
  const bridge = start(t, "bash", [
    "-c",
    'exec "$@" 2> >(true)',
    "bash",
    BRIDGE,
    "--origin",
    site.url,
    "--port=0",
    "--lsl-out",
  ]);
  const port = (await bridge.says(/on port (\d+)/))[1];
  await open();
  // Each is ended with a complaint, and there are more of them than may be open at once.
  for (let count = 0; count < 20; count++) {
    assert.ok(await connect(page, port), `connection ${count}`);
    await page.evaluate(() => window.socket.send("no command"));
    await until(() => page.evaluate(() => window.socket.readyState === WebSocket.CLOSED));
  }
});

browserTest(
  "a real recording from pylsl shows in the signal check, with markers in their place",
  { needs: RECORDING },
  async (app) => {
    const { page, t } = app;
    const bridge = await startBridge(app, ["--lsl-eeg", "--lsl-markers", "Cues"]);
    await page.addInitScript(() =>
      addEventListener("keydown", (event) => (window.keyS = (performance.timeOrigin + event.timeStamp) / 1000)),
    );
    await takeStream(app, bridge);
    await page.getByText("The bridge finds no LSL stream").waitFor();
    await review(page, "connect-bridge");

    const original = await readEdf(data(RECORDING));
    const startS = Number((await startPeer(t, "send", data(RECORDING)).says(/began at ([\d.]+)\n/))[1]);
    await button(page, "Take the LSL stream").click();
    await heading(page, "Live signal").waitFor();
    await page.getByRole("img", { name: /^C3: (?!waiting)/ }).waitFor();
    await button(page, "Record").click();
    await page
      .getByRole("timer")
      .getByText(/0:(0[4-9]|[1-5])/)
      .waitFor();
    await page.keyboard.press("1");
    await page.waitForTimeout(2000);
    await button(page, "Stop recording").click();
    const recorded = await readEdf((await download(button(page, "Download as EDF+"))).path);

    assert.deepEqual([recorded.channels, recorded.rate_hz], [original.channels, original.rate_hz]);
    const [row, head] = [original.samples_uv[0], recorded.samples_uv[0].slice(0, 4 * recorded.rate_hz)];
    const first = row.findIndex((_, from) => head.every((uv, at) => Math.abs(uv - row[from + at]) < 0.05));
    assert.ok(first >= 0, "the recorded samples are not the original's");
    const errorMs = ({ onset_s, text }, keyS) =>
      1000 * (first / original.rate_hz + onset_s - (text === "mark" ? keyS - startS : Number(text)));
    const keyS = await page.evaluate(() => window.keyS);
    const markers = recorded.notes.filter(({ text }) => /^(mark|[\d.]+)$/.test(text));
    const errorsMs = markers.map((marker) => errorMs(marker, keyS));
    t.diagnostic(`errors in ms: ${errorsMs.map((ms) => ms.toFixed(2))}`);
    assert.ok(markers.length >= 5 && markers.some(({ text }) => text === "mark"));
    assert.ok(
      errorsMs.every((ms) => Math.abs(ms) < 5),
      String(errorsMs),
    );
  },
);
