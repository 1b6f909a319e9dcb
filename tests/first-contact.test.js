// What real radios and browsers do that a tidy one does not, and the owner's self-test.
import assert from "node:assert/strict";
import { installClock, run } from "./fakes/clock.js";
import { connectHeadset, installFake, pressConnect, setFake } from "./fakes/index.js";
import { readEdf } from "./support/edf.js";
import { button } from "./support/guided-page.js";
import { browserTest, download, review, until } from "./support/index.js";

const ANDROID =
  "Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/138.0.0.0 Mobile Safari/537.36";

browserTest("a Muse that fails twice, and is then slow to subscribe, comes whole", async ({ page, open }) => {
  await installFake(page, "muse", { refuse: ["273e0004"] });
  await open("#/connect");
  await pressConnect(page, "muse");
  await page.getByText("could not be reached").waitFor();
  assert.match(
    (await download(button(page, "Save the report"))).bytes.toString(),
    /^Handshake \(look into it\): The headset could not/m,
  );

  await setFake(page, { refuse: [], failedConnects: 2, failedSubscriptions: 2 });
  await connectHeadset(page, "muse");
  for (const name of ["TP9", "AF7", "AF8", "TP10"]) await page.getByRole("img", { name: `${name}: good` }).waitFor();
});

browserTest("a connection that comes about after Cancel is closed", async ({ page, open }) => {
  await installFake(page, "muse");
  await open("#/connect");
  await page.evaluate(() => void (window.fake.connecting = { then: (settle) => (window.settle = settle) }));
  await pressConnect(page, "muse");
  await until(() => page.evaluate(() => Boolean(window.settle)));
  await button(page, "Cancel").click();
  await button(page, "Connect Muse").waitFor();
  await page.evaluate(() => new Promise((later) => (window.settle(), setTimeout(later, 100))));
  assert.equal(await page.evaluate(() => window.fake.isOpen()), false);
});

browserTest(
  "a headset that the browser has forgotten is chosen again, within one recording",
  async ({ page, open }) => {
    await installFake(page, "brainbit");
    await open("#/connect");
    await connectHeadset(page, "brainbit");
    await button(page, "Record").click();
    await page
      .getByRole("timer")
      .getByText(/0:0[1-9]/)
      .waitFor();
    await setFake(page, { away: true, forgotten: true });
    await setFake(page, { away: false });
    await page.getByText(/Reconnecting, attempt [3-9]/).waitFor();
    await review(page, "check-choose-again");
    const before = await page.getByRole("timer").innerText();
    await button(page, "Choose it again").click();
    await until(async () => (await page.getByRole("timer").innerText()) !== before);
    await button(page, "Stop recording").click();
    const { notes } = await readEdf((await download(button(page, "Download as EDF+"))).path);
    assert.equal(notes.filter((note) => note.text === "BAD_gap" && note.duration_s > 1).length, 1);
  },
);

browserTest(
  "Android is offered what works there, and its Unicorn is kept busy",
  { userAgent: ANDROID },
  async ({ page, open }) => {
    await installFake(page, "unicorn");
    await open("#/connect");
    await page.getByText("Chrome on Android reaches all but a Cyton").waitFor();
    assert.ok(await page.locator('input[value="cyton"]').isDisabled());
    await connectHeadset(page, "unicorn");
    await until(() => page.evaluate(() => window.fake.commands.join(" ").startsWith("start zero zero")));
  },
);

/** A rhythm, and on the forehead a blink 0.3 s after it is asked for. */
function blinker(channel, seconds) {
  const isAsked = document.querySelector(".alpha-cue strong")?.textContent.startsWith("Blink");
  if (isAsked && !(seconds - window.askedS < 2)) window.askedS = seconds;
  const blink = channel < 2 ? Math.exp(-(((seconds - (window.askedS ?? -9) - 0.3) / 0.08) ** 2)) : 0;
  return 14 * Math.sin(60 * seconds) + 150 * blink;
}

browserTest("the self-test reports on a Cyton, with no signal in the report", async ({ page, open }) => {
  await installClock(page);
  await installFake(page, "cyton", { signal: blinker });
  await open("#/connect");
  await page.locator('input[value="cyton"]').check();
  await page.getByText("one ear clip on SRB2").waitFor();
  await connectHeadset(page, "cyton");
  await button(page, "Run the self-test").click();
  await run(page);
  const report = (await download(button(page, "Save the report"))).bytes.toString();
  await review(page, "check-self-test");
  assert.deepEqual(
    report.match(/^\w+(?= \(as expected\))/gm),
    ["Handshake", "Rate", "Loss", "Jitter", "Scale", "Sign"],
    report,
  );
  assert.match(report, /firmware 3\.1\.2[^]*O2 10 µV[^]*5 blinks went up/);
  assert.ok(report.length < 900, report);
});
