// Sets Cruet beside pino. Each contender has its own process, the rounds are interleaved, and every line is counted.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const root = path.dirname(import.meta.dirname);
const LINES = Number(process.env.BENCH_LINES ?? 1_000_000);
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 5);

const peer = (name) => (folder) => [path.join(root, "bench/peers.cjs"), name, path.join(folder, "data/log/karaf.log")];

const cruet = (settings) => (folder) => {
  const write = (name, text) => {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  };
  const defaults = fs.readFileSync(path.join(root, "etc/org.ops4j.pax.logging.cfg"), "utf8");
  write("etc/org.ops4j.pax.logging.cfg", `${defaults}\nlog4j.appender.out.maxFileSize=10GB\n${settings}\n`);
  write("etc/startup.properties", "mvn:com.acme/orders/1.0.0 = 80\n");
  write("system/com/acme/orders/1.0.0/package.json", '{ "name": "com.acme.orders", "version": "1.0.0" }');
  write(
    "system/com/acme/orders/1.0.0/index.js",
    `const { getLogger, flush } = require("cruet/log");
    const { measure } = require(${JSON.stringify(path.join(root, "bench/workload.cjs"))});
    const log = getLogger("com.acme.orders.Checkout");
    exports.start = () => void setTimeout(async () => {
      await measure((number, who) => log.info("order {} placed by {}", number, who), flush);
      process.exit();
    });`,
  );
  return [path.join(root, "bin/cruet.js"), "run", "--home", folder];
};

const CONTENDERS = {
  "Cruet buffered": cruet("log4j.appender.out.immediateFlush=false"),
  "pino 4 KB": peer("pino 4 KB"),
  "pino 16 KB": peer("pino 16 KB"),
  "pino async": peer("pino async"),
  "Cruet direct": cruet(""),
  "pino direct": peer("pino direct"),
  writeSync: peer("writeSync"),
};

function runOnce(name) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "cruet-bench-"));
  try {
    fs.mkdirSync(path.join(folder, "data/log"), { recursive: true });
    const { output, status } = spawnSync(process.execPath, CONTENDERS[name](folder), {
      env: { ...process.env, BENCH_LINES: LINES },
      stdio: ["ignore", "ignore", "pipe", "pipe"],
    });
    const written = fs.readFileSync(path.join(folder, "data/log/karaf.log"), "latin1").split(" placed by ").length - 1;
    if (status !== 0 || written !== LINES) throw new Error(`${name} wrote ${written} of ${LINES} lines\n${output[2]}`);
    return Number(output[3]);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

const samples = Object.fromEntries(Object.keys(CONTENDERS).map((name) => [name, []]));
for (let round = 0; round < ROUNDS; round++) for (const name of Object.keys(samples)) samples[name].push(runOnce(name));
const median = (name) => samples[name].toSorted((a, b) => a - b)[ROUNDS >> 1];

for (const name of Object.keys(samples))
  console.log(`${name.padEnd(16)}${median(name).toFixed(0).padStart(7)} ns a line`);
const pinoBest = Math.min(...["pino 4 KB", "pino 16 KB", "pino async"].map(median));
console.log(`\nBuffered: ${(pinoBest / median("Cruet buffered")).toFixed(1)} times pino's best`);
console.log(`Direct:   ${(median("pino direct") / median("Cruet direct")).toFixed(2)} times pino's direct`);
