// The scripts' download of a released tool, from a release that is laid out here.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { ROOT } from "./support/site.js";

test("a released tool is installed only if it is whole, and is the version asked for", (t) => {
  const folder = mkdtempSync(path.join(tmpdir(), "attune-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const at = (name) => path.join(folder, name);
  mkdirSync(at("tool-1.0"));
  writeFileSync(at("tool-1.0/some-tool"), "#!/bin/sh\necho some-tool 1.0\n", { mode: 0o755 });
  execFileSync("tar", ["-czf", "archive", "tool-1.0"], { cwd: folder });
  writeFileSync(
    at("right"),
    `${createHash("sha256")
      .update(readFileSync(at("archive")))
      .digest("hex")}  archive\n`,
  );
  writeFileSync(at("wrong"), "0".repeat(64));
  const fetch = (version, archive, checksum) => {
    const script = 'set -euo pipefail; source scripts/lib/released.sh; fetch_released some-tool "$@"';
    const words = ["-c", script, "bash", version, `file://${at(archive)}`, `file://${at(checksum)}`];
    const done = spawnSync("bash", words, { cwd: ROOT, env: { ...process.env, ATTUNE_CACHE: folder } });
    assert.equal(done.status, 0);
    return [existsSync(at("tools/bin/some-tool")), String(done.stderr).match(/some-tool (.*), so/)?.[1]];
  };
  assert.deepEqual(fetch("1.0", "archive", "wrong"), [false, "does not match its checksum"]);
  assert.deepEqual(fetch("1.0", "missing", "right"), [false, "could not be downloaded"]);
  assert.deepEqual(fetch("2.0", "archive", "right"), [false, "does not run here"]);
  assert.deepEqual(fetch("1.0", "archive", "right"), [true, undefined]);
});
