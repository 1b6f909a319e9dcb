// What the signal check shows, and the sources that need no headset.
import assert from "node:assert/strict";
import { connectHeadset, installFake } from "./fakes/index.js";
import { browserTest, download, review, until } from "./support/index.js";

const button = (page, name) => page.getByRole("button", { name, exact: true });
const picture = (page, selector) => page.locator(selector).evaluate((canvas) => canvas.toDataURL());

/** Healthy, save for the first four channels. */
function faulty(channel, seconds) {
  const sine = (hz) => Math.sin(2 * Math.PI * hz * seconds);
  const healthy = 15 * sine(10) + 10 * (Math.random() - 0.5) + 5 * sine(60);
  return [0, 1e6, healthy + 120 * sine(60), 250 * (Math.random() - 0.5)][channel] ?? healthy + 20_000;
}

browserTest("each faulty sensor is named, with advice and its impedance", async ({ page, open }) => {
  await installFake(page, "cyton", { signal: faulty });
  await open("#/connect");
  await connectHeadset(page, "cyton");
  for (const name of ["Fp1: flat", "Fp2: railed", "C3: 60 Hz mains noise", "C4: muscle", "O2: good"]) {
    await page.getByRole("img", { name }).waitFor();
  }
  await page.getByText("Right forehead sensor (Fp2) is loose").waitFor();
  for (const canvas of [".traces canvas", "canvas.spectrum"]) {
    const before = await picture(page, canvas);
    await until(async () => (await picture(page, canvas)) !== before);
  }

  await button(page, "Measure skin contact").click();
  await page.getByText("O2 40 kΩ").waitFor();
  await page.getByText("P7 25 kΩ").waitFor();
  await page.getByText("Fp2 loose", { exact: true }).waitFor();
  await page.getByRole("img", { name: "O2: good" }).waitFor();
  await page.getByText("Timing and diagnostics").click();
  await page.getByText(/firmware 3\.1\.2: 250 Hz, .*mains hum at 60 Hz/).waitFor();
  await review(page, "check-faults");
});

browserTest("a Ganglion measures impedance and streams again", async ({ page, open }) => {
  await installFake(page, "ganglion");
  await open("#/connect");
  await connectHeadset(page, "ganglion");
  await button(page, "Measure skin contact").click();
  await page.getByText("Ch4 20 kΩ").waitFor();
  await page.getByText("Reference 25 kΩ").waitFor();
  await until(() => page.evaluate(() => window.fake.commands.join("") === "bszZb"));
  await button(page, "Record").click();
  await page
    .getByRole("timer")
    .getByText(/0:0[2-9]/)
    .waitFor();
});

browserTest("without either API, the simulator shows alpha and its recording plays back", async ({ page, open }) => {
  await page.addInitScript(() => {
    delete Navigator.prototype.bluetooth;
    delete Navigator.prototype.serial;
  });
  await open("#/check");
  await page.getByText("No headset is connected").waitFor();
  await page.getByRole("link", { name: "Connect a headset" }).click();
  await page.getByText("Chrome and Edge on a computer").waitFor();
  assert.equal(await page.locator("input[name=headset]:enabled").count(), 0);
  await review(page, "connect-unsupported");

  await page.getByRole("button", { name: "Try the simulated headset" }).click();
  await page.getByText("This signal is simulated").waitFor();
  await page.getByText("The signal is good").waitFor();
  await button(page, "Find out in 20 seconds").click();
  await page.getByText("Close your eyes", { exact: true }).waitFor();
  await page.getByText("That is the simulated person's alpha rhythm").waitFor();
  await review(page, "check-alpha");
  await button(page, "Close").click();

  await button(page, "Record").click();
  await page.keyboard.press("1");
  await page
    .getByRole("timer")
    .getByText(/0:0[3-9] · 1 marker/)
    .waitFor();
  await review(page, "check");
  await button(page, "Stop recording").click();
  const { name, bytes } = await download(button(page, "Download as EDF+"));
  assert.match(name, /simulated/i);

  await open("#/connect");
  await page.getByRole("button", { name: "Play a recording" }).click();
  await page
    .locator("dialog input[type=file]")
    .first()
    .setInputFiles({ name, mimeType: "application/octet-stream", buffer: bytes });
  await page.getByText("This is a recording being played").waitFor();
  await page.getByRole("img", { name: "PO7: good" }).waitFor();
  await page.getByText("The recording has ended").waitFor();
});

browserTest("a link starts the simulator, and Back does not start it again", async ({ page, open }) => {
  await open("#/");
  await open("#/connect?source=simulator");
  await page.getByRole("heading", { name: "Live signal" }).waitFor();
  await page.goBack();
  await until(() => page.url().endsWith("#/"));
});
