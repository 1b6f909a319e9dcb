// Byte-level stand-ins for headsets, written from their protocols, behind `navigator.bluetooth` and `navigator.serial`.
// Every function in the other files is sent to the page as text, so none may use an import or a shared constant.
import { bluetooth } from "./bluetooth.js";
import { brainbit } from "./brainbit.js";
import { cyton } from "./cyton.js";
import { ganglion } from "./ganglion.js";
import { kit } from "./kit.js";
import { athena, muse, museControl } from "./muse.js";
import { serial } from "./serial.js";
import { unicorn } from "./unicorn.js";

const FAKES = {
  muse: { link: bluetooth, device: muse },
  "muse-athena": { link: bluetooth, device: athena, choice: "muse" },
  brainbit: { link: bluetooth, device: brainbit },
  cyton: { link: serial, device: cyton },
  "cyton-daisy": { link: serial, device: cyton, defaults: { daisy: true } },
  ganglion: { link: bluetooth, device: ganglion, defaults: { firmware: "3.0.2" } },
  unicorn: { link: serial, device: unicorn },
};

/** Channel c is a sine of 20 µV at 5 + c Hz, over a little noise. */
const sines = (channel, seconds) => 20 * Math.sin(2 * Math.PI * (5 + channel) * seconds) + 4 * (Math.random() - 0.5);

/**
 * Call before opening the page. `signal(channel, seconds)` gives µV at a time on the clock of `performance.now()`, and
 * runs in the page. The other options are those of the device and its link, and can be changed later with `setFake`.
 */
export async function installFake(page, name, { signal = sines, ...options } = {}) {
  const { link, device, defaults } = FAKES[name];
  await page.addInitScript(`{
    const fake = (window.fake = { ...${JSON.stringify({ ...defaults, ...options })}, signal: ${signal}, commands: [] });
    const tools = { ...(${kit})(fake), museControl: ${museControl} };
    (${link})(fake, (send) => (${device})(fake, tools, send));
  }`);
}

/** `{ away: true }` breaks the link and keeps it broken; `{ mute: true }` loses all data on a link that stays up. */
export async function setFake(page, options) {
  await page.evaluate((changes) => {
    Object.assign(window.fake, changes);
    if (changes.away) window.fake.breakLink();
  }, options);
}

/** On the connect page: picks the headset and presses Connect. */
export async function pressConnect(page, name) {
  await page.locator(`input[value="${FAKES[name].choice ?? name}"]`).check();
  await page.getByRole("button", { name: /^Connect / }).click();
}

/** From the connect page to live traces. */
export async function connectHeadset(page, name) {
  await pressConnect(page, name);
  await page.getByRole("heading", { name: "Live signal" }).waitFor();
}
