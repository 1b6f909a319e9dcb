// The scripts on systems other than this one, whose programs are stood in for.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { test } from "node:test";
import { ROOT } from "./support/site.js";

/** Runs `script` in Bash, with `programs` ahead of the real ones, and `$HERE` as their folder. */
function bash(t, script, programs = {}) {
  const folder = mkdtempSync(path.join(tmpdir(), "attune-"));
  t.after(() => rmSync(folder, { recursive: true }));
  for (const [name, body] of Object.entries(programs)) {
    writeFileSync(path.join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  }
  const env = { ...process.env, PATH: `${folder}:${process.env.PATH}`, HERE: folder };
  return { folder, ...spawnSync("bash", ["-euo", "pipefail", "-c", script], { cwd: ROOT, env, encoding: "utf8" }) };
}

test("Git Bash is sent to WSL before anything is installed", (t) => {
  const { status, stderr } = bash(t, "source scripts/lib/env.sh", { uname: "echo MINGW64_NT-10.0" });
  assert.equal(status, 1);
  assert.match(stderr, /need WSL/);
});

test("a Python that is too old for the tests is named before pip fails on it", (t) => {
  const real = spawnSync("sh", ["-c", "command -v python3"], { encoding: "utf8" }).stdout.trim();
  const python3 = `[ "$1" = -c ] || exec echo Python 3.9.6
    exec "${real}" -c "import sys; sys.version_info = (3, 9, 6); $2"`;
  const script = 'source scripts/lib/tools.sh; need_venv "$HERE/venv" scripts/requirements.txt';
  const { status, stderr } = bash(t, script, { python3 });
  assert.equal(status, 1);
  assert.match(stderr, /needs Python 3\.10 or later .* Python 3\.9\.6/);
});

test("someone who cannot install the tools of the bridge's test can run the others", (t) => {
  const script = "source scripts/lib/env.sh; source scripts/lib/tools.sh; PATH=$HERE want_desktop_in_a_box";
  const { status, stderr } = bash(t, script, { id: "echo 1000" });
  assert.deepEqual([status, stderr], [0, ""]);
});

test("without setsid, stopping the work in the background stops its children too", (t) => {
  // The pipe ends when the child does: at once if it is stopped, and else after it has left its mark.
  const script = `source scripts/lib/idle.sh
    command() { return 1; }
    mkfifo "$HERE/pipe"
    when_idle "$HERE/log" sh -c '(echo started; sleep 20; : >"$HERE/survived") >"$HERE/pipe" & wait'
    exec <"$HERE/pipe"
    read -r
    stop_idle_work
    cat`;
  const { status, folder } = bash(t, script);
  assert.deepEqual([status, existsSync(path.join(folder, "survived"))], [0, false]);
});
