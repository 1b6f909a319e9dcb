import assert from "node:assert/strict";
import { openResearch } from "./support/guided-page.js";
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

browserTest(
  "a page whose code does not arrive says so",
  { allowErrors: [/failed to fetch Wasm/] },
  async ({ page, site }) => {
    await page.route("**/*.wasm", (route) => route.fulfill({ status: 404 }));
    await page.goto(site.url);
    assert.match(await page.getByRole("alert").innerText(), /could not start/);
  },
);

browserTest(
  "a later page that does not arrive says so, and loads on another try",
  { serviceWorkers: "block" },
  async ({ page, open }) => {
    let arrives = false;
    await page.route("**/split_*.wasm", (route) => (arrives ? route.continue() : route.abort()));
    await open();
    await openResearch(page, "Recordings");
    await page.getByText("This page could not be loaded").waitFor();
    await review(page, "page-not-loaded");
    arrives = true;
    await page.getByRole("button", { name: "Try again" }).click();
    await page.getByText("Drop recordings here").waitFor();
  },
);

browserTest(
  "it runs from a host that does not know the media type of WebAssembly",
  { serviceWorkers: "block" },
  async ({ page, context, open }) => {
    await context.route("**/*.wasm", async (route) =>
      route.fulfill({ response: await route.fetch(), contentType: "application/octet-stream" }),
    );
    await open();
    await page.getByRole("link", { name: "Try without a headset" }).click();
    await page.getByRole("link", { name: "See how much time Attune saves" }).click();
    await page.getByText("The decoder beats chance").waitFor();
  },
);
