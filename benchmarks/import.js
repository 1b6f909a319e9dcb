// Reading EDF of 64 channels at 500 Hz, for six minutes and for an hour: natively, then into the page and its library.
import { spawnSync } from "node:child_process";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import { filesPage } from "../tests/support/files-page.js";
import { ROOT, download, report, withApp } from "../tests/support/index.js";
import { libraryPage } from "../tests/support/library-page.js";
import { imageryEdf } from "../tests/support/recordings.js";

const NATIVE = `source scripts/lib/env.sh && native_cargo build --quiet --release --workspace --example read_speed &&
  "$CARGO_TARGET_DIR/release/examples/read_speed"`;
if (spawnSync("bash", ["-c", NATIVE], { cwd: ROOT, stdio: "inherit" }).status !== 0) process.exitCode = 1;

async function time(label, work) {
  const started = performance.now();
  await work();
  report(label, (performance.now() - started) / 1000, "s");
}

const scratch = await mkdtemp(path.join(tmpdir(), "attune-"));
try {
  for (const minutes of [6, 60]) {
    const file = path.join(scratch, `${minutes}.edf`);
    const channels = Array.from({ length: 64 }, (_, index) => `E${index}`);
    await writeFile(file, imageryEdf({ channels, trials: 30 * minutes, samplesPerTrial: 1000, rate_hz: 500 }));
    await withApp({ onDisk: true }, async ({ page, open }) => {
      const library = libraryPage(await open("#/library"));
      await time(`${minutes} min, into the library`, async () => {
        await library.add([file]);
        await library.row("64 channels").waitFor();
      });
      await time(`${minutes} min, out again as EDF+`, () => download(library.button(`EDF+: ${minutes}.edf`)));
      await open("#/files");
      await time(`${minutes} min, opened for calibration`, async () => {
        await filesPage(page).addUser([file]);
        await page.locator(".excerpt").waitFor();
      });
    });
  }
} finally {
  await rm(scratch, { recursive: true });
}
