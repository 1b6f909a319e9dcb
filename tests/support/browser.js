// Chromium on the built site. Anything that the page throws, panics on or has refused by its policy fails the run.
import assert from "node:assert/strict";
import { mkdir, readFile } from "node:fs/promises";
import path from "node:path";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { ROOT, serveSite } from "./site.js";
import { PATIENCE_MS } from "./waiting.js";

export const DESKTOP = { width: 1280, height: 800 };
export const PHONE = { width: 390, height: 780 };
export const PROJECTOR = { width: 1920, height: 1080 };
/** Flags for real WebGPU on a software adapter. */
export const WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];
/** A software adapter takes minutes to compile a network's shaders. */
export const SHADER_PATIENCE_MS = 600_000;

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"];
const FATAL = /panicked at|Content Security Policy|RuntimeError/;
const SEED = Number(process.env.ATTUNE_SEED ?? 1);

/** The page takes its seeds from `Math.random`, and the fakes their noise. This is Mulberry32. */
function seedRandom(state) {
  Math.random = () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

export function launchOptions(args = []) {
  return { executablePath: process.env.ATTUNE_CHROMIUM ?? "/usr/bin/chromium", args: [...QUIET, ...args] };
}

/**
 * Runs `body` with `{ page, context, browser, site, open, newContext, watch }`.
 * - `open(route, page?)` loads the app at a route such as "#/files" and waits for it to start.
 * - `newContext(options?)` is a fresh browser profile, and `watch(context)` watches one made in another way.
 *
 * Options: `args` for Chromium, `allowErrors` (patterns), `onDisk` for an ordinary profile in place of a private one,
 * which stores in memory, `seed` in place of ATTUNE_SEED, and any of Playwright's context options.
 */
export async function withApp({ args, allowErrors = [], onDisk = false, seed = SEED, ...contextOptions }, body) {
  const site = await serveSite();
  const errors = [];
  let fail;
  const failed = new Promise((_, reject) => (fail = reject));
  const note = (text) => {
    if (allowErrors.some((pattern) => pattern.test(text))) return;
    errors.push(text);
    fail(new Error(`The page failed: ${text}`));
  };
  const watch = (context) => {
    context.setDefaultTimeout(PATIENCE_MS);
    context.on("weberror", (error) => note(error.error().stack || String(error.error())));
    context.on("console", (message) => FATAL.test(message.text()) && note(message.text()));
    return context;
  };
  let browser, page;
  try {
    const ordinary =
      onDisk &&
      (await chromium.launchPersistentContext("", { ...launchOptions(args), viewport: DESKTOP, ...contextOptions }));
    browser = ordinary ? ordinary.browser() : await chromium.launch(launchOptions(args));
    const prepare = async (context) => (await context.addInitScript(seedRandom, seed), watch(context));
    const newContext = async (options) =>
      prepare(await browser.newContext({ viewport: DESKTOP, ...contextOptions, ...options }));
    const context = await (ordinary ? prepare(ordinary) : newContext());
    page = await context.newPage();
    const open = async (route = "#/", tab = page) => {
      await tab.goto(site.url + route);
      await tab.locator(".site-header").waitFor();
      await tab.locator(".page-loading").waitFor({ state: "detached" });
      return tab;
    };
    const result = await Promise.race([body({ page, context, browser, site, open, newContext, watch }), failed]);
    assert.deepEqual(errors, []);
    return result;
  } catch (error) {
    if (page) await screenshot(page, "last-failure", { timeout: 10_000 }).catch(() => {});
    throw errors.length > 0 ? new Error(`The page failed: ${errors.join("\n")}`, { cause: error }) : error;
  } finally {
    await browser?.close();
    site.close();
  }
}

/** Saves test-results/NAME.png. */
export async function screenshot(page, name, options = {}) {
  const folder = path.join(ROOT, "test-results");
  await mkdir(folder, { recursive: true });
  await page.screenshot({ path: path.join(folder, `${name}.png`), fullPage: true, ...options });
}

/** Fails on anything that axe-core finds, and on a page that scrolls sideways. */
export async function assertAccessible(page) {
  await page.evaluate(`window.axe || (() => { ${axe.source} })(), null`);
  // It would take an outline for the colour of the letters, though ours is painted behind them.
  await page.evaluate(() => void (window.axe._audit.checks["color-contrast"].options.textStrokeEmMin = Infinity));
  const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ["violations"], preload: false }));
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`),
  );
  assert.deepEqual(found, []);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
  assert.ok(overflow <= 0, `the page is ${overflow} px wider than the screen`);
}

/** Checks the page as it stands, light on a desktop and dark on a phone, and saves a screenshot of each. */
export async function review(page, name) {
  const viewport = page.viewportSize();
  for (const [look, size, colorScheme] of [
    ["desktop", DESKTOP, "light"],
    ["phone-dark", PHONE, "dark"],
  ]) {
    await page.setViewportSize(size);
    await page.emulateMedia({ colorScheme });
    await screenshot(page, `${name}-${look}`);
    await assertAccessible(page);
  }
  await page.setViewportSize(viewport);
  await page.emulateMedia({ colorScheme: "light" });
}

/** Clicks `control`, and returns the `{ name, path, bytes }` of the file that it offers. */
export async function download(control) {
  const [file] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  const saved = await file.path();
  return { name: file.suggestedFilename(), path: saved, bytes: await readFile(saved) };
}
