// Starts the bridge and its peers, but only in a network of their own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { networkInterfaces } from "node:os";
import path from "node:path";
import { button } from "../support/guided-page.js";
import { ROOT, until } from "../support/index.js";

assert.deepEqual(Object.keys(networkInterfaces()), ["lo"], "this needs a network with loopback alone");

export const BRIDGE = process.env.ATTUNE_BRIDGE ?? path.join(ROOT, "target/release/attune-bridge");

/** A program that ends with the test. `said` is its output so far, and `says` waits for a pattern in it. */
export function start(t, program, args, env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["pipe", "pipe", "inherit"] });
  t.after(() => child.kill());
  let output = "";
  child.stdout.on("data", (bytes) => (output += bytes));
  return {
    child,
    said: () => output,
    says: (pattern) => until(() => pattern.exec(output), `${pattern} from ${program}`),
  };
}

export const PEER = [process.env.ATTUNE_PYTHON ?? "python3", "-u", `${import.meta.dirname}/peer.py`];
export const startPeer = (t, ...args) => start(t, PEER[0], [...PEER.slice(1), ...args]);

export async function startBridge({ t, site }, flags, env, port = "0") {
  const bridge = start(t, BRIDGE, ["--origin", site.url, "--port", port, ...flags], env);
  return { ...bridge, port: (await bridge.says(/on port (\d+)/))[1] };
}

/** From anywhere to the press that asks this bridge for its stream. */
export async function takeStream({ page, open }, bridge) {
  await open("#/connect");
  const port = page.getByLabel("Port of the bridge");
  if (!(await port.isVisible())) await page.getByText("Another amplifier, through LSL").click();
  await port.fill(bridge.port);
  await port.blur();
  await button(page, "Take the LSL stream").click();
}
