// The speller, with the simulated person and no calibration.
import { runUntil } from "../fakes/clock.js";
import { button, heading, pickTask } from "./guided-page.js";

/** One voice that would send the text away, and with `window.hasLocalVoice` some that would not. */
export function fakeVoices() {
  const voices = [
    { name: "Remote", lang: "en-US", localService: false, default: true },
    { name: "Local", lang: "en-GB", localService: true, default: false },
    { name: "Española", lang: "es-ES", localService: true, default: false },
    { name: "Mexicana", lang: "es_MX", localService: true, default: false },
    { name: "Deutsche", lang: "de-DE", localService: true, default: false },
  ];
  window.spoken = [];
  window.SpeechSynthesisUtterance = function (text) {
    this.text = text;
  };
  speechSynthesis.getVoices = () => voices.slice(0, window.hasLocalVoice ? Infinity : 1);
  speechSynthesis.speak = ({ text, voice }) => window.spoken.push([voice.name, text]);
}

export async function connect({ page, open }) {
  await open("#/connect?source=simulator");
  await heading(page, "Live signal").waitFor();
}

/** From the signal check to the Use step. */
export async function skipCalibration(page) {
  await pickTask(page, "Spelling");
  await page.getByLabel("Start from").selectOption({ label: "The beginning" });
  await button(page, "Continue").click();
  await page.getByLabel("it is safe to flash").check();
  await button(page, "Skip the calibration").click();
  await heading(page, "How you write").waitFor();
}

/** Has the simulated person spell, and stops the clock once they have no more to spell. */
export async function spell(page, ...keys) {
  for (const key of keys)
    await (key === "Backspace" || key === "Enter" ? page.keyboard.press(key) : page.keyboard.type(key));
  await page.getByText("Wants to spell").waitFor();
  await runUntil(page, ".presenter p", /^Looking away/);
}

export const typed = (page) => page.locator(".typed").textContent();
