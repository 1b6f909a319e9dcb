// Someone in a Muse who follows spoken cues.

/** A head whose eyes follow the cues that it hears, or else `window.eyes`, and that blinks at `window.blinksS`. */
export function listener(channel, seconds) {
  const isTested = document.querySelector(".alpha-cue strong")?.textContent;
  const isClosed = /closed?/i.test(isTested ?? window.eyes ?? window.spoken.at(-1));
  const noise = () => Math.random() + Math.random() - 1;
  const [last, before] = ((window.alphas ??= [])[channel] ??= [0, 0]);
  const isAtAnEar = channel === 0 || channel === 3;
  window.alphas[channel] = [1.92 * last - 0.98 * before + (isClosed && isAtAnEar ? 3 : 0.8) * noise(), last];
  const blink = (sum, atS) => sum - 200 * Math.exp(-0.5 * ((seconds - atS) / 0.06) ** 2);
  // The difference leaves the slow waves out, which would pass for the eyes.
  return 4 * (last - before) + 14 * noise() + (window.blinksS ?? []).reduce(blink, 0);
}

export function fakeSound() {
  Object.assign(window, { spoken: [], tones: [] });
  window.SpeechSynthesisUtterance = function (text) {
    this.text = text;
  };
  speechSynthesis.getVoices = () => [{ lang: "en", localService: true }];
  speechSynthesis.speak = ({ text }) => window.spoken.push(text);
  for (const name of ["setValueAtTime", "setTargetAtTime"]) {
    const set = AudioParam.prototype[name];
    AudioParam.prototype[name] = function (value, ...rest) {
      if (value > 100) window.tones.push(value);
      return set.call(this, value, ...rest);
    };
  }
}
