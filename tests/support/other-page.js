// A site of another origin that has installed the packed client, and the window that it opens.
import { execFile } from "node:child_process";
import { writeFile } from "node:fs/promises";
import path from "node:path";
import { promisify } from "node:util";
import { button } from "./guided-page.js";
import { ROOT, serveSite } from "./site.js";

const npm = (cwd, ...args) => promisify(execFile)("npm", [...args, "--silent"], { cwd });
export const PACKAGE = "node_modules/attune-client";

/** Its first page keeps all that arrives in `window.heard`, and connects with `window.wanted` at a click. */
const INDEX = `<!doctype html><title>Other</title><button>Connect</button><script type="module">
  import { Attune } from "./${PACKAGE}/attune.js";
  const attune = (window.attune = new Attune(new URLSearchParams(location.search).get("attune")));
  const open = window.open;
  Object.assign(window, { heard: [], open: (...args) => (window.opened = open(...args)) });
  addEventListener("message", ({ data }) => heard.push(JSON.parse(data.json)));
  document.querySelector("button").onclick = () => (window.outcome = attune.connect(window.wanted).catch(String));
</script>`;

/** `address(file)` is that of one of its pages, set to use Attune. */
export async function serveOtherSite({ scratch, site, t }) {
  const { stdout } = await npm(path.join(ROOT, "client"), "pack", "--pack-destination", scratch);
  await writeFile(path.join(scratch, "package.json"), "{}");
  await npm(scratch, "install", "--offline", "--no-audit", `./${stdout.trim()}`);
  await writeFile(path.join(scratch, "index.html"), INDEX);
  const other = Object.assign(await serveSite(), { root: scratch });
  t.after(other.close);
  return { origin: new URL(other.url).origin, address: (file = "") => `${other.url}${file}?attune=${site.url}` };
}

/** Presses a button of the other page, and returns Attune's window once it asks. */
export async function openAttune(page, name, prepare) {
  const [popup] = await Promise.all([page.waitForEvent("popup"), button(page, name).click()]);
  await popup.locator(".site-header").waitFor();
  if (prepare) await prepare(popup).then(() => popup.reload());
  await button(popup, "Allow").waitFor();
  return popup;
}

export async function allowSimulated(popup, ...boxes) {
  for (const box of boxes) await popup.getByLabel(box).check();
  await button(popup, "Allow").click();
  await button(popup, "Try the simulated headset").click();
}
