/** What the fake devices share. */
export function kit(fake) {
  return {
    ascii: (text) => [...text].map((character) => character.charCodeAt(0)),

    /** Whole numbers as fields of `width` bits, most significant bit first. */
    pack(values, width) {
      const bytes = new Array(Math.ceil((values.length * width) / 8)).fill(0);
      for (let bit = 0; bit < values.length * width; bit++) {
        bytes[bit >> 3] |= ((values[Math.floor(bit / width)] >> (width - 1 - (bit % width))) & 1) << (7 - (bit & 7));
      }
      return bytes;
    },

    /** The signal of `count` channels from `first`, as an amplifier with this step and limit converts it. */
    convert(first, count, seconds, uvPerCount, limit = 2 ** 23) {
      const counts = (_, offset) => Math.round(fake.signal(first + offset, seconds) / uvPerCount);
      return Array.from({ length: count }, counts).map((value) => Math.max(-limit, Math.min(limit - 1, value)));
    },

    /** Once started, calls `emit(step, seconds)` for each step that is due, and `flush()` after each burst of them. */
    pacer(stepsPerSecond, emit, flush = () => {}) {
      let timer = null;
      const stop = () => (timer = clearInterval(timer) ?? null);
      const start = () => {
        const startS = performance.now() / 1000;
        const rate = stepsPerSecond * (fake.rateRatio ?? 1);
        let step = 0;
        stop();
        timer = setInterval(() => {
          for (; startS + step / rate <= performance.now() / 1000; step++) emit(step, startS + step / rate);
          flush();
        }, fake.burstMs ?? 15);
      };
      return { start, stop, isRunning: () => timer !== null };
    },
  };
}
