// The Lab on two cores against one, in the page and on the command line. Networks are pre-trained afresh each time.
import { attune, data, report, withApp } from "../tests/support/index.js";

const [PEOPLE, METHODS] = [data("eeg/mi-graz"), ["auto", "eegnet-finetune"]];
process.env.ATTUNE_NETWORK_CACHE = "";

async function seconds(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

function onTheCommandLine(cores) {
  const methods = METHODS.flatMap((name) => ["--method", name]);
  return seconds(() => attune("evaluate", "--task", "mi", ...methods, "--threads", `${cores}`, PEOPLE));
}

function inThePage(cores) {
  return withApp({}, async ({ page, open }) => {
    await page.addInitScript((value) => Object.defineProperty(navigator, "hardwareConcurrency", { value }), cores);
    await open("#/lab");
    await page.locator("input[webkitdirectory]").first().setInputFiles(PEOPLE);
    await page.getByRole("button", { name: "Tick none" }).click();
    await page.locator(".families details").evaluateAll((all) => all.forEach((details) => (details.open = true)));
    for (const name of METHODS) await page.getByRole("checkbox", { name, exact: true }).check();
    await page.locator(".progress").waitFor({ state: "detached" });
    return seconds(async () => {
      await page.getByRole("button", { name: /^Compare/ }).click();
      await page
        .getByRole("rowheader", { name: METHODS.at(-1) })
        .first()
        .waitFor({ timeout: 600_000 });
    });
  });
}

for (const [where, time] of Object.entries({ "On the command line": onTheCommandLine, "In the page": inThePage })) {
  const [one, two] = [await time(1), await time(2)];
  report(`${where}: ${two.toFixed(1)} s against ${one.toFixed(1)} s, faster by`, one / two, "times", { atLeast: 1.7 });
}
