// The way from the first page through a guided calibration, and programs that listen to its commands.
import { once } from "node:events";
import { WebSocketServer } from "ws";

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const heading = (page, name) => page.getByRole("heading", { name, exact: true });

/** Counts the wake locks held, and refuses full screen, in which a review cannot resize the window. */
export function withoutFullScreen() {
  window.wakeLocks = 0;
  navigator.wakeLock.request = async () => (window.wakeLocks++, { release: async () => window.wakeLocks-- });
  Element.prototype.requestFullscreen = () => Promise.reject(new TypeError("Not allowed"));
}

export async function unfold(page, summary) {
  const folded = page.locator("summary", { hasText: summary }).first();
  if (!(await folded.evaluate((element) => element.parentElement.open))) await folded.click();
}

/** The figures of a calibration's result. */
export async function statistics(page) {
  await unfold(page, "Statistics");
  return page.locator(".stats").last().innerText();
}

export async function openResearch(page, tool) {
  for (const name of ["Research", tool]) await page.getByRole("link", { name, exact: true }).click();
}

/** From the first page to live traces. */
export async function startSimulator(page) {
  await page.getByRole("link", { name: "Use a simulated headset" }).click();
  await heading(page, "Live signal").waitFor();
}

/** From anywhere to the live traces of a file. */
export async function playRecording(page, open, file) {
  await open("#/connect");
  await page.getByRole("button", { name: "Play a recording" }).click();
  await page.getByRole("dialog").locator("input[type=file]").first().setInputFiles(file);
  await heading(page, "Live signal").waitFor();
}

/** From the signal check to the list of tasks, with the one of this name picked. */
export async function pickTask(page, activity) {
  await page.getByRole("link", { name: "Choose a task" }).click();
  await checkTask(page, activity);
}

/** On the list of tasks, where those that suit the headset less are folded away. */
export async function checkTask(page, activity) {
  const radio = page.getByRole("radio", { name: new RegExp(`^${activity}`) });
  await heading(page, "Pick a task").waitFor();
  if ((await radio.count()) === 0) await unfold(page, "Other tasks");
  await radio.check();
}

/** On the list of tasks. */
export async function addPerson(page, name) {
  await button(page, "Add a person").click();
  await page.getByRole("textbox", { name: "Name" }).fill(name);
  await button(page, "Save").click();
  await page.getByLabel("Who is this for?").locator("option:checked", { hasText: name }).waitFor({ state: "attached" });
}

/** From the list of tasks to the stage. */
export async function startCalibration(page, activity) {
  await button(page, "Continue").click();
  if (activity !== "Steering") await page.getByLabel("it is safe to flash").check();
  await button(page, "Start").click();
}

/** From a calibration under way to the stage of use. */
export async function startUse(page) {
  await page.getByRole("link", { name: "Use it now" }).click();
  await button(page, "Start").click();
}

/** Collects what other tabs hear, and returns a function that gives the messages so far. */
export async function overhear(page) {
  await page.evaluate(() => {
    window.heard = [];
    window.ear = new BroadcastChannel("attune-commands");
    window.ear.onmessage = (event) => window.heard.push(JSON.parse(event.data));
  });
  return () => page.evaluate(() => window.heard);
}

/** A WebSocket server on a free loopback port: `{ port, messages, connections, hangUp, close }`. */
export async function serveCommands() {
  const [messages, sockets, server] = [[], [], new WebSocketServer({ host: "127.0.0.1", port: 0 })];
  server.on("connection", (socket) => {
    sockets.push(socket);
    socket.on("error", () => {});
    socket.on("message", (bytes, isBinary) => isBinary || messages.push(JSON.parse(bytes)));
  });
  await once(server, "listening");
  const hangUp = () => sockets.forEach((socket) => socket.terminate());
  return {
    port: server.address().port,
    messages,
    connections: () => sockets.length,
    hangUp,
    close: () => hangUp() ?? server.close(),
  };
}
