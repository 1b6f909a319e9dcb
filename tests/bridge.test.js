// LSL finds its peers by multicast, so the bridge's tests run in a network of their own that has only loopback.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";

const LOOPBACK = "ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo";
const flags = [["--net"], ["--net", "--map-root-user"]].find(
  (flags) => spawnSync("unshare", [...flags, "true"]).status === 0,
);
const missing = ["Xvfb", "xev", "ip"].filter((tool) => spawnSync("sh", ["-c", `command -v ${tool}`]).status !== 0);
const lack = flags
  ? missing.length > 0 && `there is no ${missing.join(", ")}`
  : "no network namespace can be made here";

for (const [file, title] of [
  ["bridge.js", "attune-bridge, against pylsl, python-osc and an X server"],
  ["senders.js", "attune-bridge, against imitations of common senders, and neighbours"],
]) {
  test(title, { skip: !process.env.CI && lack }, () => {
    assert.ok(!lack, lack);
    const node = [process.execPath, "--test", "--test-reporter=spec", `${import.meta.dirname}/isolated/${file}`];
    const command = ["sh", "-c", `${LOOPBACK} && exec "$@"`, "sh", ...node];
    const env = { ...process.env, NODE_TEST_CONTEXT: undefined };
    const { status, stdout, stderr } = spawnSync("unshare", [...flags, ...command], { env, encoding: "utf8" });
    console.log(stdout, stderr);
    assert.equal(status, 0);
  });
}
