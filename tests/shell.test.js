import assert from "node:assert/strict";
import { browserTest, review } from "./support/index.js";

browserTest("the first pages are accessible, on a desktop and on a phone", async ({ page, open }) => {
  for (const route of ["", "files", "teach", "privacy", "nowhere"]) {
    await open(`#/${route}`);
    await review(page, `page-${route || "home"}`);
  }
  assert.equal(await page.getByRole("heading", { level: 1 }).innerText(), "Page not found");
});

browserTest("links, the keyboard and Back move between pages", async ({ page, open }) => {
  await open();
  const steps = page.getByRole("navigation", { name: "Steps" });
  assert.equal(await steps.count(), 0);
  await page.getByRole("link", { name: "Connect a headset" }).press("Enter");
  assert.match(await steps.locator("[aria-current=step]").innerText(), /Connect/);
  assert.equal(await page.title(), "Attune · Connect a headset");
  assert.ok(await page.evaluate(() => document.querySelector("main").contains(document.activeElement)));
  await page.goBack();
  await page.getByRole("link", { name: "Try without a headset" }).waitFor();
});

browserTest("a page whose code does not arrive says so", { allowErrors: [/failed to fetch Wasm/] }, async ({ page, site }) => {
  await page.route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
  await page.goto(site.url);
  assert.match(await page.getByRole("alert").innerText(), /could not start/);
});
