// LSL finds its peers by multicast, so the bridge's tests run in a network of their own that has only loopback.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";

const LOOPBACK = "ip link set lo up multicast on && ip route add 224.0.0.0/4 dev lo";
const flags = [["--net"], ["--net", "--map-root-user"]].find(
  (flags) => spawnSync("unshare", [...flags, "true"]).status === 0,
);

test(
  "attune-bridge, against pylsl, python-osc and an X server",
  { skip: !flags && "no network namespace can be made here" },
  () => {
    const command = [
      `${LOOPBACK} && exec "$@"`,
      "sh",
      process.execPath,
      "--test",
      "--test-reporter=spec",
      `${import.meta.dirname}/isolated/bridge.js`,
    ];
    const env = { ...process.env, NODE_TEST_CONTEXT: undefined };
    const { status, stdout, stderr } = spawnSync("unshare", [...flags, "sh", "-c", ...command], {
      env,
      encoding: "utf8",
    });
    console.log(stdout, stderr);
    assert.equal(status, 0);
  },
);
