// The way from the first page through a guided calibration, and programs that listen to its commands.
import { createHash } from "node:crypto";
import { createServer } from "node:http";

export const button = (page, name) => page.getByRole("button", { name, exact: true });
export const heading = (page, name) => page.getByRole("heading", { name, exact: true });

/** Counts the wake locks held, and refuses full screen, in which a review cannot resize the window. */
export function withoutFullScreen() {
  window.wakeLocks = 0;
  navigator.wakeLock.request = async () => (window.wakeLocks++, { release: async () => window.wakeLocks-- });
  Element.prototype.requestFullscreen = () => Promise.reject(new TypeError("Not allowed"));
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

/** From the signal check to the list of tasks, with "Steer", "Spell" or "Choose" picked. */
export async function pickTask(page, activity) {
  await page.getByRole("link", { name: "Choose a task" }).click();
  await page.getByRole("radio", { name: new RegExp(`^${activity}`) }).check();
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
  if (activity !== "Steer") await page.getByLabel("it is safe to flash").check();
  await button(page, "Start").click();
}

/** From a calibration under way to the stage of use. */
export async function startUse(page, activity) {
  await page.getByRole("link", { name: `${activity} now` }).click();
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
  const [messages, sockets, server] = [[], [], createServer()];
  server.on("upgrade", (request, socket) => {
    const key = `${request.headers["sec-websocket-key"]}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`;
    const accept = `Sec-WebSocket-Accept: ${createHash("sha1").update(key).digest("base64")}`;
    socket.write(
      ["HTTP/1.1 101 Switching Protocols", "Upgrade: websocket", "Connection: Upgrade", accept, "\r\n"].join("\r\n"),
    );
    sockets.push(socket);
    let unread = Buffer.alloc(0);
    socket.on("error", () => {});
    socket.on("data", (bytes) => {
      for (unread = Buffer.concat([unread, bytes]); unread.length >= 6;) {
        const isLong = (unread[1] & 0x7f) === 126;
        const [start, length] = isLong ? [8, unread.readUInt16BE(2)] : [6, unread[1] & 0x7f];
        if (unread.length < start + length) break;
        const payload = unread.subarray(start, start + length).map((byte, at) => byte ^ unread[start - 4 + (at % 4)]);
        if (unread[0] === 0x81) messages.push(JSON.parse(payload));
        unread = unread.subarray(start + length);
      }
    });
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const hangUp = () => sockets.forEach((socket) => socket.destroy());
  return {
    port: server.address().port,
    messages,
    connections: () => sockets.length,
    hangUp,
    close: () => hangUp() ?? server.close(),
  };
}
