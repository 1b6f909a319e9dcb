// A head for a fake headset. It knows only what the document shows, and so checks the stimuli and their markers too.

function viewer(responding) {
  const [lights, flashesS] = [[], []];
  let [gaze, wasLit] = [null, false];

  new MutationObserver(() => {
    const nowS = performance.now() / 1000;
    const items = [...document.querySelectorAll(".speller span, .board > *")];
    const wanted = items.find((item) => item.textContent === window.wanted);
    gaze = window.wanted === undefined ? (items.find((item) => item.matches(".cued")) ?? gaze) : wanted;
    const isLit = Boolean(gaze?.matches(".lit"));
    if (isLit && !wasLit) flashesS.push(nowS);
    wasLit = isLit;
    lights.push({ fromS: nowS, level: Number(gaze?.querySelector(".light")?.style.opacity ?? 0) ** 2.2 });
    lights.splice(0, lights.length - 500);
  }).observe(document, { subtree: true, attributeFilter: ["class", "style"] });

  return (channel, seconds) => {
    const noise = 14 * (Math.random() + Math.random() - 1);
    const flicker = lights.findLast((light) => light.fromS <= seconds - 0.12)?.level ?? 0;
    const wave = (sum, flashS) => sum + Math.exp(-0.5 * ((seconds - flashS - 0.35) / 0.06) ** 2);
    return noise + (responding[channel] ?? 0) * (6 * flicker + 8 * flashesS.slice(-4).reduce(wave, 0));
  };
}

/** A `signal` for `installFake`, with the response on each channel by these weights. Its eyes follow the ring. */
export const viewerSignal = (responding) => `(${viewer})(${JSON.stringify(responding)})`;

/** A `signal` for a Cyton's usual wires: a rhythm at C3 and C4 that weakens opposite the arrow, or the hand wanted. */
export function imaginerSignal(channel) {
  const side = window.wanted ?? document.querySelector(".imagery")?.dataset.side;
  const rhythm = ((window.rhythms ??= [])[channel] ??= { phase: channel, uv: 14 });
  const isQuiet = channel === { right: 2, left: 3 }[side];
  // Only the phase wanders, so that no burst passes for a loose electrode.
  rhythm.phase += 0.286 + 0.6 * (Math.random() - 0.5);
  rhythm.uv += 0.02 * ((isQuiet ? 3.5 : 14) - rhythm.uv);
  return rhythm.uv * Math.sin(rhythm.phase) + 8 * (Math.random() - 0.5);
}

/** From now on it looks at the key or tile with this label, or imagines this hand. */
export const lookAt = (page, label) => page.evaluate((label) => void (window.wanted = label), label);
