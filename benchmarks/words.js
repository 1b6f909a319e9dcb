// The words on the screens between the first page and the first command, with the simulated headset.
import { installClock } from "../tests/fakes/clock.js";
import * as way from "../tests/support/guided-page.js";
import { report, withApp } from "../tests/support/index.js";

await withApp({}, async ({ page, open }) => {
  let total = 0;
  const count = async (screen, shown) => {
    await shown.waitFor();
    const words = (await page.locator("body").innerText()).match(/\S*\p{L}\S*/gu).length;
    report(screen, words, "words");
    total += words;
  };
  await installClock(page);
  await open("#/");
  await count("First page", page.getByText("Ready to work offline"));
  await page.getByRole("link", { name: "Connect a headset" }).first().click();
  await count("Connect", page.getByRole("button", { name: "Try the simulated headset" }));
  await page.getByRole("button", { name: "Try the simulated headset" }).click();
  await count("Check", page.getByText("The signal is good"));
  await way.pickTask(page, "Steering");
  await count("Task", way.button(page, "Continue"));
  await way.button(page, "Continue").click();
  await count("Calibrate", page.getByRole("button", { name: "Start", exact: true, disabled: false }));
  await way.button(page, "Start").click();
  await count("Result", page.getByText("Saved in your library"));
  await page.getByRole("link", { name: "Use it now" }).click();
  await count("Use", way.button(page, "Start"));
  report("In all", total, "words");
});
