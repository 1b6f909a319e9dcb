// Uses Attune from any page. docs/commands.md is its manual.

/** @typedef {"mi" | "p300" | "ssvep" | "cvep" | "states"} Task */
/** @typedef {"ready" | "reliable" | "unsure" | "none" | "skipped"} Verdict */
/** @typedef {{ commands: boolean, recording: boolean }} Grants */
/**
 * @typedef {object} Status The last three fields come only where commands are allowed.
 * @property {Grants} allows
 * @property {"none" | "streaming" | "lost"} headset
 * @property {boolean} simulated
 * @property {boolean} recording
 * @property {"stopped" | "calibrating" | "using" | "fault"} [activity]
 * @property {Task | null} [task]
 * @property {Verdict | null} [verdict]
 */
/**
 * @typedef {object} Events
 * @property {{ command: string, choice: string, confidence: number, task: string, simulated: boolean }} command
 * @property {{ reason: "rest" | "fault" | "stop" }} idle
 * @property {{ value: number }} steer
 * @property {{ levels: Record<string, number> }} states
 * @property {{ sensors: Record<string, "good" | "flat" | "railed" | "mains" | "muscle" | "unsteady"> }} quality
 * @property {Status} status
 * @property {{}} closed
 */

const POLL_MS = 250;
const CLOCK_PROBES = 8;
const LONGEST_CALL = 1000;
const NOTHING = { commands: false, recording: false };
/** @type {Status} */
const ABSENT = { allows: NOTHING, headset: "none", simulated: false, recording: false };

export class Attune {
  #url;
  /** @type {Window | null} */
  #window = null;
  #session = new AbortController();
  #events = new EventTarget();
  #status = ABSENT;
  #isHolding = false;
  #lastId = 0;
  /** Attune's clock less this page's. */
  #offsetMs = 0;

  /** @param {string | URL} [url] Where Attune is hosted. By default that is beside this file. */
  constructor(url = new URL(".", import.meta.url)) {
    this.#url = new URL("#/embed", new URL(url, location.href));
  }

  get status() {
    return this.#status;
  }

  /**
   * Returns a function that ends the listening.
   * @template {keyof Events} Type
   * @param {Type} type
   * @param {(event: Events[Type]) => void} listener
   */
  on(type, listener) {
    return this.#listen(type, listener);
  }

  /**
   * Opens Attune's window, so it must follow a click. Resolves once the user has agreed and a headset streams.
   * @param {Partial<Grants>} [wanted]
   */
  async connect({ commands = true, recording = false } = {}) {
    this.close();
    const opened = (this.#window = window.open(this.#url, "_blank", "popup,width=1100,height=800"));
    if (!opened) throw new Error("The browser has blocked Attune's window. Call connect() from a click.");
    const { signal } = (this.#session = new AbortController());
    addEventListener("message", (event) => this.#hear(event), { signal });
    const poll = setInterval(() => {
      if (opened.closed) this.#end();
      // Attune says nothing until the user agrees, so there is no telling when it has loaded.
      else if (this.#status === ABSENT) this.#post({ id: 0, type: "hello", commands, recording });
    }, POLL_MS);
    signal.addEventListener("abort", () => clearInterval(poll));
    const status = await this.#until(({ headset }) => headset === "streaming");
    await this.#compareClocks();
    return status;
  }

  /**
   * Resolves once the user has been through a calibration. They may pick another task, so read `status.task`.
   * @param {{ task: Task }} options
   */
  async calibrate({ task }) {
    await this.#call({ type: "calibrate", task });
    this.#window?.focus();
    return /** @type {Verdict} */ ((await this.#until(({ verdict }) => Boolean(verdict), "commands")).verdict);
  }

  /** Resolves once commands can come. Where lights flash, the user has to press Start first. */
  async start() {
    await this.#call({ type: "start" });
    await this.#until(({ activity }) => activity === "using" || activity === "fault", "commands");
  }

  async stop() {
    await this.#call({ type: "stop" });
  }

  async record() {
    await this.#call({ type: "record" });
    await this.#compareClocks();
  }

  /**
   * Puts `page/LABEL` into the recording.
   * @param {string} label
   * @param {number} [time] On this page's clock, as from `requestAnimationFrame` or an event's `timeStamp`.
   */
  async mark(label, time = performance.now()) {
    await this.#call({ type: "mark", label, time_ms: time + this.#offsetMs });
  }

  /**
   * Ends what `record` began, and gives it as EDF+.
   * @returns {Promise<Blob>}
   */
  async collect() {
    return (await this.#call({ type: "collect" })).file;
  }

  close() {
    this.#window?.close();
    this.#end();
  }

  #end() {
    if (!this.#window) return;
    this.#window = null;
    this.#session.abort();
    this.#setStatus(ABSENT);
    this.#emit("closed", {});
  }

  /** @param {MessageEvent} event */
  #hear({ source, origin, data }) {
    if (source !== this.#window || origin !== this.#url.origin || typeof data?.json !== "string") return;
    const { type, status, ...message } = JSON.parse(data.json);
    if (status) this.#setStatus(status);
    if (type === "closed") this.#end();
    else if (type === "grants") this.#setStatus({ ...ABSENT, headset: this.#status.headset, allows: message });
    else if (type === undefined) this.#emit(`answer ${message.id}`, { ...message, file: data.file });
    else if (type !== "status") this.#emit(type, message);
  }

  /** @param {Status} status */
  #setStatus(status) {
    if (JSON.stringify(status) === JSON.stringify(this.#status)) return;
    this.#status = status;
    if (this.#isHolding && !status.allows.commands) this.#emit("idle", { reason: "stop" });
    this.#emit("status", status);
  }

  /**
   * @param {string} type
   * @param {object} detail
   */
  #emit(type, detail) {
    if (type === "command" || type === "idle") this.#isHolding = type === "command";
    this.#events.dispatchEvent(new CustomEvent(type, { detail }));
  }

  /**
   * @param {string} type
   * @param {(detail: any) => void} listener
   */
  #listen(type, listener) {
    const hear = (/** @type {Event} */ event) => listener(/** @type {CustomEvent} */ (event).detail);
    this.#events.addEventListener(type, hear);
    return () => this.#events.removeEventListener(type, hear);
  }

  /** @param {object} call */
  #post(call) {
    const json = JSON.stringify(call);
    if (new Blob([json]).size > LONGEST_CALL) throw new Error(`A call may have ${LONGEST_CALL} bytes at most.`);
    this.#window?.postMessage(json, this.#url.origin);
  }

  /**
   * The next such event that is wanted. It fails if the window closes, or the user takes back what it `needs`.
   * @param {string} type
   * @param {(detail: any) => boolean} isWanted
   * @param {keyof Grants} [needs]
   * @returns {Promise<any>}
   */
  #next(type, isWanted, needs) {
    return new Promise((resolve, reject) => {
      const settle = (/** @type {() => void} */ how) => (ends.forEach((end) => end()), how());
      const fail = (/** @type {string} */ words) => settle(() => reject(new Error(words)));
      const ends = [
        this.#listen(type, (detail) => isWanted(detail) && settle(() => resolve(detail))),
        this.on("closed", () => fail("Attune's window was closed.")),
        this.on("status", ({ allows }) => {
          const isAllowed = needs ? allows[needs] : allows.commands || allows.recording;
          if (this.#window && !isAllowed) fail("The user has withdrawn their consent.");
        }),
      ];
    });
  }

  /**
   * @param {(status: Status) => boolean} isSo
   * @param {keyof Grants} [needs]
   * @returns {Promise<Status>}
   */
  async #until(isSo, needs) {
    return isSo(this.#status) ? this.#status : this.#next("status", isSo, needs);
  }

  /** @param {object} call */
  async #call(call) {
    const { commands, recording } = this.#status.allows;
    if (!commands && !recording) throw new Error("The user has allowed nothing. Call connect() first.");
    const id = ++this.#lastId;
    this.#post({ id, ...call });
    const answer = await this.#next(`answer ${id}`, () => true);
    if (answer.error) throw new Error(answer.error);
    return answer;
  }

  /** The two pages' origins of time give the offset exactly, unless the system's clock was set between them. */
  async #compareClocks() {
    let [least, most, stated] = [-Infinity, Infinity, 0];
    for (let probe = 0; probe < CLOCK_PROBES; probe++) {
      const sentMs = performance.now();
      const { now_ms, origin_ms } = await this.#call({ type: "clock" });
      [least, most] = [Math.max(least, now_ms - performance.now()), Math.min(most, now_ms - sentMs)];
      stated = performance.timeOrigin - origin_ms;
    }
    this.#offsetMs = Math.min(Math.max(stated, least), most);
  }
}
