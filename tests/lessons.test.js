// The two lessons, from the teacher's link to the view of the class.
import assert from "node:assert/strict";
import jsQR from "jsqr";
import { PNG } from "pngjs";
import { installClock, run, runFor, runUntil } from "./fakes/clock.js";
import { connectHeadset, installFake } from "./fakes/index.js";
import { fakeSound, listener } from "./fakes/listener.js";
import * as way from "./support/guided-page.js";
import { PROJECTOR, browserTest, download, median, review, screenshot } from "./support/index.js";
import { upload } from "./support/recordings.js";
import { readResultFile, resultFile } from "./support/result-file.js";

const { button, heading } = way;
const FORMULA = '=1+1,"<b>Zoë"';

async function reviewForClass(page, name) {
  await review(page, name);
  const viewport = page.viewportSize();
  await page.setViewportSize(PROJECTOR);
  await screenshot(page, `${name}-projector`);
  await page.setViewportSize(viewport);
}

async function assertOnePage(page) {
  for (const format of ["A4", "Letter"]) {
    const pdf = (await page.pdf({ format })).toString("latin1");
    assert.equal(pdf.match(/\/Type \/Page\b/g).length, 1, format);
  }
}

/** Fills in the step's field, if it has one, and goes on to the step of this title. */
async function nextStep(page, title, typed) {
  const bar = page.getByRole("region", { name: "Lesson", exact: true });
  if (typed) await bar.getByRole("textbox").fill(typed);
  await button(bar, "Next").click();
  await bar.getByText(`· ${title}.`).waitFor();
}

/** As a student's camera reads it from the plan. */
async function linkOfLesson({ page, open }, number) {
  await open("#/teach");
  await reviewForClass(page, "teach");
  await page
    .getByRole("link", { name: "Its plan and link" })
    .nth(number - 1)
    .click();
  const { data, width, height } = PNG.sync.read(await page.getByRole("img", { name: "QR code" }).screenshot());
  await reviewForClass(page, `plan-${number}`);
  await assertOnePage(page);
  return jsQR(data, width, height).data;
}

async function doLessonOne(page, name, isFirst) {
  const look = async (screen) => isFirst && reviewForClass(page, `lesson-${screen}`);
  await page
    .getByRole("region", { name: "Lesson", exact: true })
    .getByText(isFirst ? "Your name." : "Fit it.")
    .waitFor();
  if (isFirst) {
    await look("name");
    await nextStep(page, "Fit it", name);
    await connectHeadset(page, "muse");
  }
  await page.getByRole("banner").getByText("Muse-1324").waitFor();
  await nextStep(page, "Blink and clench");
  await way.unfold(page, "How to wear it");
  await look("check");
  await nextStep(page, "Predict");
  await nextStep(page, "Test alpha", `${name} thinks they grow. ${"So it seems to me. ".repeat(14)}`);
  await button(page, "Find out in 20 seconds").click();
  await page.getByText("That is your brain").waitFor();
  await button(page.getByRole("dialog"), "Close").last().click();
  await nextStep(page, "Teach two states");
  await button(page, "Start").click();
  await heading(page, "You are ready").waitFor();
  await look("result");
  await nextStep(page, "Fly the glider");
  await button(page, "Start").click();
  const gliderX = async (eyes) => {
    await page.evaluate((eyes) => (window.eyes = eyes), eyes);
    await runFor(page, 6);
    return (await page.locator(".glider").boundingBox()).x;
  };
  assert.ok((await gliderX("eyes closed")) > (await gliderX("eyes open")) + 100);
  await page.evaluate(() => delete window.eyes);
  await runUntil(page, ".stage");
  await look("glider");
  await run(page);
  await page.keyboard.press("Escape");
  await nextStep(page, "Hand in");
  const sheet = page.getByRole("article");
  await sheet.getByText(`${name} thinks they grow`).waitFor();
  await sheet.getByRole("img", { name: /^Spectrum at/ }).waitFor();
  await look("hand-in");
  await assertOnePage(page);
  return download(button(page, "Save the result file"));
}

/** Some have no alpha test, no clear rhythm, no calibration or no proven one. */
const classmate = (like, at) => ({
  ...like,
  student: `classmate ${at}`,
  name: `Classmate ${at}`,
  prediction: "-they shrink",
  alpha:
    at === 0
      ? null
      : {
          open: 3 + at,
          closed: 2 + 3 * ((7 * at) % 22),
          peakHz: 8.1 + 0.2 * at,
          effect: at / 7 - 0.4,
          isClear: +(at % 5 > 0),
        },
  calibration:
    at === 1
      ? null
      : { ...like.calibration, isProven: +(at % 4 > 0), cues: 6 + (at % 9), right: 6 - (at % 3), effect: at / 3 },
});

const COLUMNS = {
  "Alpha, open (µV²)": ({ alpha }) => alpha?.open,
  "Closed (µV²)": ({ alpha }) => alpha?.closed,
  Ratio: ({ alpha }) => (alpha ? alpha.closed / alpha.open : undefined),
  "Its effect size": ({ alpha }) => alpha?.effect,
  "Peak (Hz)": ({ alpha }) => (alpha?.isClear ? alpha.peakHz : undefined),
  Right: ({ calibration }) => calibration?.right,
  "Trials needed": ({ calibration }) => (calibration?.isProven ? calibration.cues : undefined),
  "Decoder's effect size": ({ calibration }) => calibration?.effect,
};

browserTest("three students share a Muse through lesson 1, and the teacher opens a class of 25", async (app) => {
  const { page, open, site } = app;
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await page.addInitScript(fakeSound);
  await installFake(page, "muse", { signal: listener });
  const link = await linkOfLesson(app, 1);
  assert.equal(link, `${site.url}#/?lesson=1`);
  await page.goto(link);

  const [names, files] = [["Ada", "Ben", FORMULA], []];
  for (const name of names) {
    if (files.length > 0) {
      await button(page, "Next person").click();
      await page.getByRole("dialog").getByLabel("Name").fill(name);
      await button(page.getByRole("dialog"), "Save").click();
    }
    files.push(await doLessonOne(page, name, files.length === 0));
  }
  const three = files.map(({ bytes }) => readResultFile(bytes));
  assert.deepEqual(
    three.map(({ name }) => name),
    names,
  );
  // Each is as long as its figures and words, so it has no room for EEG.
  const brief = (file) => ({ ...file, prediction: "" });
  three.forEach((file, at) =>
    assert.equal(files[at].bytes.length, resultFile(brief(file)).length + 1 + Buffer.byteLength(file.prediction)),
  );
  assert.equal(new Set(three.map(({ alpha }) => alpha.open)).size, 3);

  const others = Array.from({ length: 22 }, (_, at) => classmate(brief(three[0]), at));
  await open("#/class");
  await page
    .locator("input[type=file]")
    .first()
    .setInputFiles([
      ...files.map(({ name, bytes }) => upload(name, bytes)),
      upload("cut.attune-result", files[0].bytes.subarray(0, 60)),
      upload("again.attune-result", files[1].bytes),
      upload("essay.txt", Buffer.from("My brain")),
      ...others.map((file) => upload(`${file.name}.attune-result`, resultFile(file))),
      upload("last week.attune-result", resultFile({ ...others[2], student: "x", lesson: 2 })),
    ]);
  await page.getByText("25 students.").waitFor();
  const shown = await page.getByRole("main").innerText();
  for (const words of [
    /cut\.attune-result: .*truncated/,
    /again.*here already/,
    /essay\.txt: this is not an Attune/,
    /last week.*another lesson/,
  ])
    assert.match(shown, words);
  assert.doesNotMatch(shown, /Ada|Classmate/);

  const all = [...three, ...others].sort((a, b) => (a.student < b.student ? -1 : 1));
  const values = (of) => all.map(of).filter((value) => value !== undefined);
  const [headings, ...rows] = await page
    .getByRole("row")
    .evaluateAll((all) => all.map((row) => [...row.cells].map((cell) => cell.textContent)));
  for (const [name, of] of Object.entries(COLUMNS)) {
    [...all.map(of), median(values(of))].forEach((value, row) => {
      const cell = rows[row][headings.indexOf(name)];
      assert.ok(value === undefined ? cell === "–" : Math.abs(cell - value) < 0.0501, `${name}: ${cell} for ${value}`);
    });
  }
  await heading(
    page,
    `Alpha rose with closed eyes for ${values(COLUMNS.Ratio).filter((ratio) => ratio > 1).length} of 24`,
  ).waitFor();
  const bins = await page
    .getByRole("list", { name: "Peak frequency" })
    .getByRole("listitem")
    .evaluateAll((all) => all.map((bin) => [...bin.children].map((part) => part.textContent)));
  const peaks = values(COLUMNS["Peak (Hz)"]);
  for (const [range, count] of bins) {
    const [from, to] = range.split(" to ").map(Number);
    assert.equal(Number(count), peaks.filter((hz) => from <= hz && hz < to).length, range);
  }
  assert.equal(
    bins.reduce((sum, [, count]) => sum + Number(count), 0),
    peaks.length,
  );
  await reviewForClass(page, "class");

  await page.getByLabel("Show names").check();
  await page.getByRole("rowheader", { name: FORMULA }).waitFor();
  const lines = (await download(button(page, "Save as CSV"))).bytes.toString().trim().split("\r\n");
  assert.equal(lines.length, 26);
  assert.ok(lines.some((line) => line.startsWith(`"'=1+1,""<b>Zoë""",`)));
  assert.ok(lines.some((line) => /^Classmate 3,"?'-they shrink"?,.*,6\.000,65\.000,10\.833,/.test(line)));
});

browserTest("lesson 2 needs no headset, and its result outlives a reload", async (app) => {
  const { page, open } = app;
  await installClock(page);
  await page.addInitScript(way.withoutFullScreen);
  await page.goto(await linkOfLesson(app, 2));
  await nextStep(page, "Predict", "Ada");
  await nextStep(page, "Why it is slow", "Seven, and five");
  await page.getByRole("img", { name: /^Learning curve/ }).waitFor();
  await nextStep(page, "Calibrate a stranger");
  await button(page, "Start").click();
  await page.getByRole("img", { name: /^What Attune saved you/ }).waitFor();
  const [, right, cues] = /(\d+) of (\d+) trials read right/.exec(await page.locator(".verdict").innerText());
  await page.getByRole("link", { name: "All your results" }).click();
  await page.getByText(`Steering: ${right} of ${cues} right`).first().waitFor();
  await reviewForClass(page, "results");
  await open("#/calibrate");
  await page.reload();
  await heading(page, "Your result").waitFor();
  await page.getByText(`${right} of ${cues} right`).waitFor();
  await nextStep(page, "Hand in");
  await page.getByRole("article").getByText("Seven, and five").waitFor();
  await page.getByRole("img", { name: /^Cues read right/ }).waitFor();
  await assertOnePage(page);
  const { lesson, simulated, calibration } = readResultFile(
    (await download(button(page, "Save the result file"))).bytes,
  );
  assert.deepEqual([lesson, simulated, calibration.right, calibration.cues], [2, 1, Number(right), Number(cues)]);
  assert.notEqual(calibration.unaided, null);
});

browserTest("a failed alpha test is kept too, until it is deleted", async ({ page, open }) => {
  await installClock(page);
  await installFake(page, "muse", { signal: () => 20 * (Math.random() - 0.5) });
  await open("#/connect");
  await connectHeadset(page, "muse");
  await button(page, "Find out in 20 seconds").click();
  await page.getByText("No clear change this time").waitFor();
  await open("#/library");
  await button(page, "Results: Me").click();
  await way.unfold(page, "Alpha test: No clear change");
  await button(page, "Delete this result").click();
  await button(page, "Delete it").click();
  await page.getByText("No results yet").waitFor();
});
