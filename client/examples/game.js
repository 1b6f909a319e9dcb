// Open game.html?attune=ADDRESS, or run Attune on this machine with scripts/serve.
import { Attune } from "../attune.js";

const attune = new Attune(new URLSearchParams(location.search).get("attune") ?? "http://localhost:8080/");
const element = (/** @type {string} */ id) => /** @type {HTMLElement} */ (document.getElementById(id));
const say = (/** @type {string} */ words) => element("news").replaceChildren(words);
const REASONS = { rest: "Resting.", fault: "Check the headset.", stop: "Stopped." };
let score = 0;

attune.on("command", ({ command }) => {
  say("");
  element("player").dataset.side = command;
  if (command !== element("coin").dataset.side) return;
  element("score").textContent = String(++score);
  element("coin").dataset.side = command === "left" ? "right" : "left";
});
attune.on("idle", ({ reason }) => say(REASONS[reason]));

async function play() {
  await attune.connect();
  if ((await attune.calibrate({ task: "mi" })) === "none") return say("Attune could not read you this time.");
  await attune.start();
}

element("play").addEventListener("click", () => play().catch((error) => say(error.message)));
