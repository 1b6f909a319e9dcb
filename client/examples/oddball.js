// Open oddball.html?attune=ADDRESS, or run Attune on this machine with scripts/serve.
import { Attune } from "../attune.js";

const attune = new Attune(new URLSearchParams(location.search).get("attune") ?? "http://localhost:8080/");
const element = (/** @type {string} */ id) => /** @type {HTMLAnchorElement} */ (document.getElementById(id));
const say = (/** @type {Error} */ error) => element("news").replaceChildren(error.message);
const jsPsych = /** @type {any} */ (window).initJsPsych({ display_element: "stage" });
const SHAPES = { target: "★", standard: "●" };
const [SHOWN_MS, TRIAL_MS, QUIET_MS] = [150, 600, 1000];

/** A jsPsych plugin. It draws and marks in one frame, so the marker has that frame's time. */
class Shape {
  static info = { name: "shape", version: "1.0.0", parameters: {}, data: {} };

  /**
   * @param {HTMLElement} display
   * @param {{ kind: keyof typeof SHAPES }} trial
   */
  trial(display, { kind }) {
    const shape = Object.assign(document.createElement("div"), { className: "shape", textContent: SHAPES[kind] });
    requestAnimationFrame((time) => {
      display.replaceChildren(shape);
      attune.mark(kind, time).catch(say);
      setTimeout(() => (shape.style.visibility = "hidden"), SHOWN_MS);
      setTimeout(() => jsPsych.finishTrial({ kind, time }), TRIAL_MS);
    });
  }
}

async function connect() {
  await attune.connect({ commands: false, recording: true });
  [element("connect").hidden, element("begin").hidden] = [true, false];
}

async function study() {
  const quiet = () => new Promise((done) => setTimeout(done, QUIET_MS));
  element("begin").hidden = true;
  await attune.record();
  await quiet();
  const kinds = jsPsych.randomization.repeat(["target", "standard"], [18, 72]);
  await jsPsych.run(kinds.map((/** @type {string} */ kind) => ({ type: Shape, kind })));
  await quiet();
  Object.assign(element("recording"), { href: URL.createObjectURL(await attune.collect()), hidden: false });
}

element("connect").addEventListener("click", () => connect().catch(say));
element("begin").addEventListener("click", () => study().catch(say));
