// Talking: what is said and rung, and someone who scans.
import { installClock, runFor, runUntil } from "../fakes/clock.js";
import { withoutFullScreen } from "./guided-page.js";
import { fakeVoices } from "./speller-page.js";

/** Notes the pitch of each tone. */
function fakeTones() {
  const { createOscillator } = AudioContext.prototype;
  window.tones = [];
  AudioContext.prototype.createOscillator = function () {
    const tone = createOscillator.call(this);
    tone.frequency.setValueAtTime = (hz) => window.tones.push(hz);
    return tone;
  };
}

/** Call before opening the page. */
export async function installSounds(page) {
  await installClock(page);
  for (const script of [withoutFullScreen, fakeVoices, fakeTones, () => (window.hasLocalVoice = true)])
    await page.addInitScript(script);
}

/** The voice and the words of each utterance so far. */
export const spoken = (page) => page.evaluate(() => window.spoken);

/** How many tones sound in the next seconds. */
export async function tonesIn(page, seconds) {
  await page.evaluate(() => (window.tones = []));
  await runFor(page, seconds);
  return page.evaluate(() => window.tones.length);
}

/** A Muse whose wearer closes their eyes for a second at each of `window.blinksS`, and whose first sensor can come off. */
export function longBlinker(channel, seconds) {
  if (window.isLoose && channel === 0) return Math.sin(9 * seconds) > 0 ? 999 : -999;
  const lid = (atS) => Math.exp(-0.5 * ((seconds - atS) / 0.07) ** 2);
  const blinks = (window.blinksS ?? []).reduce((sum, atS) => sum + lid(atS + 0.8) - lid(atS), 0);
  return 14 * (Math.random() + Math.random() - 1) + [180, -40, -40, 180][channel] * blinks;
}

export const blinkLong = (page) => page.evaluate(() => (window.blinksS = [0.4 + performance.now() / 1000]));

/** Works the switch with `press` when the row of this label is marked, and again at its tile. */
export async function scanTo(page, label, press) {
  const pattern = new RegExp(`^${label.replace(/[.?]/g, "\\$&")}$`);
  for (let isRow = true; isRow;) {
    await runUntil(page, ".scanned", pattern);
    isRow = (await page.locator(".scanned").count()) > 1;
    await press(page);
  }
}
