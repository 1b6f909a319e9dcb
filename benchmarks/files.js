// Calibrating and decoding in the worker: 8 channels, 10 trials of each class, 5 simulated donors of 40 trials.
import { filesPage } from "../tests/support/files-page.js";
import { median, report, withApp } from "../tests/support/index.js";

const RUNS = 7;

await withApp({ reducedMotion: "reduce" }, async ({ page, open }) => {
  const files = filesPage(await open("#/files"));
  const runs = [];
  for (let run = 0; run < RUNS; run++) {
    // New people each time, so that nothing is left over from the last run.
    await page.getByRole("button", { name: "Motor imagery" }).click();
    await files.idle();
    const [cutting, donors, fit, decode] = (await files.result.getAttribute("data-timing")).split(" ").map(Number);
    runs.push({ cutting, donors, fit, decode });
  }
  const typical = (pick) => median(runs.map(pick));
  report(
    "Filtering and cutting everyone's recordings",
    typical((run) => run.cutting),
    "ms",
  );
  report(
    "Calibrating, donors included",
    typical((run) => run.donors + run.fit),
    "ms",
    { atMost: 200 },
  );
  report(
    "Calibrating again, on other trials",
    typical((run) => run.fit),
    "ms",
  );
  report(
    "Decoding one trial",
    typical((run) => run.decode),
    "ms",
    { atMost: 5 },
  );
});
