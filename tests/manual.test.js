// Follows every link of the manual and the README, and runs the commands in their fenced blocks.
import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { Attune } from "../client/attune.js";
import { imageryEdf } from "./support/recordings.js";
import { ROOT } from "./support/site.js";

const built = (name) => path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "release", name);
const CLI = process.env.ATTUNE_CLI ?? built("attune");
const BRIDGE = process.env.ATTUNE_BRIDGE ?? built("attune-bridge");
const PYTHON = process.env.ATTUNE_PYTHON ?? "python3";

const read = (file) => fs.readFileSync(path.resolve(ROOT, file), "utf8");
const exists = (file) => fs.existsSync(path.resolve(ROOT, file));
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const flagsIn = (text) => found(text, /(?<![\w-])(--[a-z][a-z-]*)/g);

const FENCE = /^```(\w*)\n(.*?)^```$/gms;
const prose = (file) => read(file).replace(FENCE, "");
const blocks = (file) => [...read(file).matchAll(FENCE)].map(([, language, code]) => ({ language, code }));
const MANUAL = fs.readdirSync(path.join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []));
const PAGES = ["README.md", ...MANUAL];

const scratch = fs.mkdtempSync(path.join(tmpdir(), "attune-"));
after(() => fs.rmSync(scratch, { recursive: true }));

/** Returns what the program printed, and fails if it does. */
function run(program, args, cwd = ROOT, input = "") {
  const own = { ATTUNE_NETWORK_CACHE: "", MPLBACKEND: "Agg", PYTHONDONTWRITEBYTECODE: "1" };
  const done = spawnSync(program, args, { cwd, input, env: { ...process.env, ...own }, encoding: "utf8" });
  assert.equal(done.status, 0, `${program} ${args.join(" ")}\n${done.error ?? done.stderr}`);
  return done.stdout;
}

/** As GitHub makes them of headings. */
function anchors(file) {
  const slug = (heading) => heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "");
  return found(prose(file), /^#+ (.+)$/gm).map((heading) => slug(heading).replaceAll(" ", "-"));
}

test("every link leads to a file and a heading, and the README to every page", () => {
  const reached = new Set();
  for (const page of [...PAGES, "CHANGELOG.md", "crates/calibrate/crowd/README.md"]) {
    for (const link of found(prose(page), /\]\(([^)]*)\)/g)) {
      if (link.includes(":")) {
        assert.match(link, /^https:\/\/[\w-]+(\.[\w-]+)+(\/\S*)?$/, page);
        continue;
      }
      const [relative, anchor] = link.split("#");
      const file = relative ? path.join(path.dirname(page), relative) : page;
      assert.ok(exists(file), `${page}: ${link} leads to no file`);
      assert.ok(anchor === undefined || anchors(file).includes(anchor), `${page}: ${link} leads to no heading`);
      if (page === "README.md") reached.add(file);
    }
  }
  for (const page of MANUAL) assert.ok(reached.has(page), `the README does not lead to ${page}`);
});

test("every route is one of the page's", () => {
  const ROUTE = /(#\/[a-z-]*)/g;
  const routes = found(read("src/platform/router.rs"), /\(Route::\w+, "(#\/[a-z-]*)"/g);
  const named = PAGES.flatMap((page) => found(read(page), ROUTE));
  assert.ok(named.length > 0);
  for (const route of named) assert.ok(routes.includes(route), `there is no route ${route}`);
});

test("every path into the repository exists", () => {
  const PATH = /`((?:crates|src|scripts|tests|bench|benchmarks|client|public|\.ci|\.github)\/[\w./-]*)[` ]/g;
  const named = PAGES.flatMap((page) => found(prose(page), PATH)).filter((file) => !/NAME|^tests\/fixtures/.test(file));
  assert.ok(named.length > 0);
  for (const file of named) assert.ok(exists(file), `there is no ${file}`);
});

test("the manual has every command and flag of the two programs, and no flag that nothing takes", () => {
  const commands = found(run(CLI, ["--help"]), /^ {2}([a-z]+) /gm).filter((name) => name !== "help");
  const helps = [run(BRIDGE, ["--help"]), ...commands.map((name) => run(CLI, [name, "--help"]))];
  const taken = new Set(helps.flatMap(flagsIn));
  const text = MANUAL.map(read).join("\n");
  const named = new Set([...flagsIn(text), "--help", "--version"]);
  for (const name of commands) assert.match(text, new RegExp(`^attune ${name}\\b`, "m"), `no example of ${name}`);
  for (const flag of taken) assert.ok(named.has(flag), `the manual lacks ${flag}`);

  const ofCargoAndChromium = ["--locked", "--path", "--workspace", "--enable-speech-dispatcher"];
  const ofScripts = ["bench/live.py", "bench/score.py", "scripts/pins"].map(read).flatMap(flagsIn);
  for (const flag of named) assert.ok([...taken, ...ofCargoAndChromium, ...ofScripts].includes(flag), flag);
});

/** A folder with the files that the examples take for granted. */
function readersFolder() {
  const folder = fs.mkdtempSync(path.join(scratch, "page-"));
  const write = (name, bytes) => {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), bytes);
  };
  const imagery = ["run1.edf", "run2.edf", "people/p1/run.edf", "people/p2/run.edf", "people/p3/run.edf"];
  const channels = ["C4", "C3", "Cz", "F3", "F4", "T7", "T8", "P3", "P4"];
  for (const [index, name] of imagery.entries()) {
    write(name, imageryEdf({ channels, labels: ["T1", "T2"], samplesPerTrial: 512, trialS: 4, seed: index + 1 }));
  }
  const labels = ["target", ...Array(5).fill("standard")];
  const oddball = { channels: ["Fz", "Cz", "Pz", "PO7", "PO8"], labels, trials: 120, trialS: 0.8 };
  for (let person = 1; person <= 10; person++) {
    write(`oddball/p${person}.edf`, imageryEdf({ ...oddball, seed: person }));
  }
  const cytonLine = (_, at) => {
    const frame = Buffer.from([0xa0, at % 256, ...Array(30).fill(at % 7), 0xc0]);
    return `${new Date(Date.UTC(2026, 0) + 4 * at).toISOString()}\tserial\t${frame.toString("hex")}\n`;
  };
  write("cyton-capture.txt", Array.from({ length: 500 }, cytonLine).join(""));
  return folder;
}

/** Starts a program that ends with the test, and returns the first that it prints. */
async function firstWords(t, program, args, env) {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => child.kill());
  const [said] = await Promise.race([once(child.stdout, "data"), once(child, "close")]);
  return String(said).trim();
}

/** Its keys go to a screen of its own, and its port is any free one. */
async function startBridge(args, t) {
  if (!process.env.CI && spawnSync("sh", ["-c", "command -v Xvfb"]).status !== 0) return t.skip("there is no Xvfb");
  const display = await firstWords(t, "Xvfb", ["-displayfd", "1", "-nolisten", "tcp"]);
  assert.match(await firstWords(t, BRIDGE, [...args, "--port", "0"], { DISPLAY: `:${display}` }), /^Listening on port/);
}

const noArguments = (args) => assert.deepEqual(args, []);
const eachNames = (file) => (args) => args.forEach((name) => assert.ok(exists(file(name)), file(name)));
const isDataSet = (name) => assert.ok(read("bench/protocol.py").includes(`"${name}"`), `no data set ${name}`);

function isLiveJob(job) {
  const jobs = found(run(PYTHON, ["bench/live.py", "--help"]), /\{([\w,-]+)\}/g).flatMap((list) => list.split(","));
  assert.ok(jobs.includes(job), `no job ${job}`);
}

/** These build, test or measure for minutes to hours, so only what they are given is checked. */
const TOO_LONG_TO_RUN = {
  "scripts/accuracy": noArguments,
  "scripts/build": noArguments,
  "scripts/lint": noArguments,
  "scripts/pins": noArguments,
  "scripts/serve": noArguments,
  "scripts/test-native": noArguments,
  "scripts/test": eachNames((name) => `tests/${name}.test.js`),
  "scripts/bench": eachNames((name) => `benchmarks/${name}.js`),
  "scripts/fit-crowd": (args) => assert.ok(args.length <= 1),
  "scripts/method-table": (rows) => {
    const methods = JSON.parse(run(CLI, ["methods", "--json"])).map(({ name }) => name);
    for (const row of rows) assert.ok(methods.includes(row.split(":")[0]), `no method ${row}`);
  },
  "cargo install --locked --path": ([crate]) => assert.ok(exists(`${crate}/src/main.rs`) && exists("Cargo.lock")),
  "pip install -r": eachNames((file) => file),
  "python bench/folds.py live attune": ([, job]) => isLiveJob(job),
  "python bench/live.py attune": ([, job]) => isLiveJob(job),
  "python bench/score.py attune": (args) => {
    const taken = flagsIn(run(PYTHON, ["bench/score.py", "--help"]));
    for (const flag of flagsIn(args.join(" "))) assert.ok(taken.includes(flag), flag);
    isDataSet(args[args.indexOf("--dataset") + 1]);
  },
  "DATASET=mi-graz python bench/peers.py": () => isDataSet("mi-graz"),
  "python benchmarks/papers.py attune": ([, table]) => table === "style" || isDataSet(table),
};

async function runCommand(line, folder, t) {
  const words = run("bash", ["-c", `printf '%s\\n' ${line}`], folder)
    .trimEnd()
    .split("\n");
  const [program, ...args] = words;
  if (program === "attune-bridge") return startBridge(args, t);
  if (program === "attune") {
    const printed = run(CLI, args, folder);
    if (!args.includes("--out")) return assert.notEqual(printed, "");
    return assert.ok(exists(path.join(folder, args[args.indexOf("--out") + 1])), "it wrote nothing");
  }
  const start = Object.keys(TOO_LONG_TO_RUN).find((known) => `${words.join(" ")} `.startsWith(`${known} `));
  assert.ok(start, "this test does not know how to run or check that command");
  for (const file of start.split(" ").filter((word) => word.includes("/"))) {
    fs.accessSync(path.join(ROOT, file), file === program ? fs.constants.X_OK : fs.constants.R_OK);
  }
  TOO_LONG_TO_RUN[start](words.slice(start.split(" ").length));
}

/** What is done with a block of each language. One of `text` is only shown. */
const BLOCKS = {
  async sh(code, folder, t) {
    for (const line of code.trim().split("\n")) await t.test(line, (t) => runCommand(line, folder, t));
  },
  python: (code, folder) => run(PYTHON, ["-"], folder, code),
  // These need a browser; outputs.test.js and embedding.test.js run their like.
  js(code) {
    run(process.execPath, ["--input-type=module", "--check"], ROOT, code);
    for (const call of found(code, /\battune\.(\w+)\(/g)) assert.ok(call in Attune.prototype, `no call ${call}`);
  },
  json: (code) => JSON.parse(code),
  csv(code, folder) {
    fs.writeFileSync(path.join(folder, "example.csv"), code);
    assert.match(run(CLI, ["inspect", "example.csv"], folder), /250 Hz/);
  },
  text() {},
};

for (const page of PAGES.filter((page) => blocks(page).length > 0)) {
  test(`the examples of ${page}`, async (t) => {
    const folder = readersFolder();
    for (const { language, code } of blocks(page)) {
      assert.ok(language in BLOCKS, `a block of the unknown language '${language}'`);
      await BLOCKS[language](code, folder, t);
    }
  });
}
