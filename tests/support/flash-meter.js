// Measures rendered frames against the general flash threshold of WCAG 2.3.1. It knows nothing of the document.
import { PNG } from "pngjs";
import { until } from "./index.js";

const FIELD = { width: 341, height: 256 };
export const MOST_FLASHING_PX2 = (FIELD.width * FIELD.height) / 4;
const MOST_FLASHES_A_SECOND = 3;
const LINEAR = Float32Array.from({ length: 256 }, (_, byte) =>
  byte / 255 <= 0.04045 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
);

/** The most marked pixels in any one field. */
function mostInAField(marked, width, height) {
  const stride = width + 1;
  const sums = new Uint32Array(stride * (height + 1));
  let most = 0;
  for (let y = 1; y <= height; y++) {
    const top = Math.max(0, y - FIELD.height) * stride;
    for (let x = 1, inRow = 0; x <= width; x++) {
      inRow += marked[(y - 1) * width + x - 1];
      sums[y * stride + x] = sums[(y - 1) * stride + x] + inRow;
      const left = Math.max(0, x - FIELD.width);
      most = Math.max(most, sums[y * stride + x] - sums[y * stride + left] - sums[top + x] + sums[top + left]);
    }
  }
  return most;
}

/** Follows each pixel's relative luminance through one second. */
function flashMeter(width, height) {
  const [extreme, direction] = [new Float32Array(width * height).fill(NaN), new Int8Array(width * height)];
  const transitions = new Uint8Array(width * height);
  const risesPx2 = [];
  return {
    add(rgba) {
      const risen = new Uint8Array(width * height);
      for (let at = 0; at < risen.length; at++) {
        const now =
          0.2126 * LINEAR[rgba[4 * at]] + 0.7152 * LINEAR[rgba[4 * at + 1]] + 0.0722 * LINEAR[rgba[4 * at + 2]];
        const change = now - extreme[at];
        if (Number.isNaN(change) || change * direction[at] > 0) extreme[at] = now;
        else if (Math.abs(change) >= 0.1 && Math.min(now, extreme[at]) < 0.8) {
          [extreme[at], direction[at], risen[at]] = [now, Math.sign(change), change > 0];
          transitions[at]++;
        }
      }
      risesPx2.push(risen.includes(1) ? mostInAField(risen, width, height) : 0);
    },
    read() {
      const inOnePlace = transitions.map((count) => count > 2 * MOST_FLASHES_A_SECOND);
      const inChangingPlaces = risesPx2.toSorted((a, b) => b - a)[MOST_FLASHES_A_SECOND];
      return {
        flashingPx2: Math.max(mostInAField(inOnePlace, width, height), inChangingPlaces),
        /** The pixels that went both ways, as `[x, y]`. */
        *flashed() {
          for (const [at, count] of transitions.entries()) if (count > 1) yield [at % width, Math.floor(at / width)];
        },
      };
    },
  };
}

/** Steps the fake clock through a second at 60 frames, and photographs every `step`th frame. */
export async function measureSecond(page, step = 1) {
  const session = await page.context().newCDPSession(page);
  const { width, height } = page.viewportSize();
  const meter = flashMeter(width, height);
  for (let frame = 0; frame <= 60; frame += step) {
    await page.evaluate(async (frames) => {
      await Object.assign(window.clock, { stopWhen: null, isStopped: false }).pass(frames);
      window.clock.isStopped = true;
    }, step);
    const { data } = await session.send("Page.captureScreenshot", { format: "png", optimizeForSpeed: true });
    meter.add(PNG.sync.read(Buffer.from(data, "base64"), { checkCRC: false }).data);
  }
  await session.detach();
  return meter.read();
}

/** Stops the fake clock as a stretch of flicker or of flashes begins. */
export async function runUntilLightsStart(page) {
  await page.evaluate(() => {
    let darkFrames = 0;
    const isLit = () =>
      document.querySelector(".lit") || [...document.querySelectorAll(".light")].some(({ style }) => style.opacity > 0);
    const stopWhen = () => (isLit() ? darkFrames > 20 || ((darkFrames = 0), false) : (darkFrames++, false));
    Object.assign(window.clock, { stopWhen, isStopped: false });
  });
  await until(() => page.evaluate(() => window.clock.isStopped), "the lights");
}
