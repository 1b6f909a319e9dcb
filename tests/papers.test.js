import assert from "node:assert/strict";
import { filesPage } from "./support/files-page.js";
import { SHADER_PATIENCE_MS, WEBGPU, browserTest, review } from "./support/index.js";
import { imageryEdf, upload } from "./support/recordings.js";

const styleTransfer = (page) => page.getByRole("region", { name: "Borrow an expert's style" });
const adaptation = (page) => page.getByRole("region", { name: "Adapt from several donors" });

async function assertStyleShown(region) {
  const verdict = await region.locator(".notice").innerText();
  const accuracy = async (label) =>
    parseFloat(await region.locator(".stat", { hasText: label }).locator(".stat-value").innerText());
  const isBetter = (await accuracy("With the expert's style")) > (await accuracy("As calibrated"));
  assert.match(verdict, isBetter ? /did better, and is kept|lead may be luck/ : /no better, so nothing has changed/);
  const scalograms = await region
    .getByRole("img", { name: /^The (user|expert).*heat map/ })
    .evaluateAll((all) => all.map((one) => one.innerHTML));
  assert.equal(new Set(scalograms).size, 3);
  assert.equal(await region.getByRole("img", { name: /features (before|after) style transfer/ }).count(), 2);
  assert.match(await region.locator(".chart").first().innerText(), /Style[^]*Content[^]*Semantic/);
}

async function sourceWeights(region) {
  await region.getByRole("heading", { name: "Strong response" }).waitFor();
  return (await region.locator("tbody .number").allInnerTexts()).map(parseFloat);
}

browserTest("style transfer and multi-source adaptation run to the end, and are drawn", async ({ page, open }) => {
  await open("#/papers");
  await styleTransfer(page).getByRole("button", { name: "Run it on simulated people" }).click();
  await assertStyleShown(styleTransfer(page));

  await adaptation(page).getByRole("button", { name: "Run it on simulated people" }).click();
  const weights = await sourceWeights(adaptation(page));
  assert.equal(weights.length, 5);
  assert.ok(Math.abs(weights.reduce((sum, weight) => sum + weight) - 100) < 3, `${weights}`);
  assert.equal(
    await adaptation(page)
      .getByRole("img", { name: /source \d/ })
      .count(),
    5,
  );
  assert.ok(parseFloat(await adaptation(page).locator(".stat-value").innerText()) > 0.6);
  await review(page, "papers");
});

browserTest(
  "a poor calibration with donors is offered an expert's style, and keeps it if that helps",
  async ({ page, open }) => {
    const files = filesPage(await open("#/files"));
    const offer = page.getByRole("region", { name: "An expert may be able to help" });
    await files.addUser(upload("user.edf", imageryEdf()));
    // Its classes are swapped, which the default method sees through and a pooling one does not.
    await files.addDonorFiles(upload("donor.edf", imageryEdf({ labels: ["right", "left"], trials: 120, seed: 2 })));
    await files.setTrials(9);
    await files.calibrate();
    assert.ok((await files.figure("Accuracy")) >= 70);
    assert.equal(await offer.count(), 0);

    await page.getByText("Advanced", { exact: true }).click();
    await page.getByLabel("Method", { exact: true }).selectOption("mdm");
    await files.calibrate();
    assert.ok((await files.figure("Accuracy")) < 70);
    await offer.getByRole("button", { name: "Borrow an expert's style" }).click();
    await offer.getByText("did better, and is kept").waitFor();
    await files.result.getByText(/The profile: ssstn/).waitFor();
    await assertStyleShown(offer);
    assert.ok((await files.figure("Accuracy")) >= 70);
    await review(page, "files-borrowed");
  },
);

browserTest("both also train on WebGPU", { args: WEBGPU, timeout: 1_200_000 }, async ({ page, open }) => {
  page.setDefaultTimeout(SHADER_PATIENCE_MS);
  await open("#/papers");
  await page.getByRole("radio", { name: "The graphics card" }).check();
  await styleTransfer(page).getByRole("button", { name: "Only check that it works" }).click();
  await assertStyleShown(styleTransfer(page));
  await adaptation(page).getByRole("button", { name: "Only check that it works" }).click();
  assert.equal((await sourceWeights(adaptation(page))).length, 2);
  assert.match(await page.locator(".backend-choice").innerText(), /Using the graphics card/);
});
