import fs from "node:fs";
import os from "node:os";
import { describe, expect, test } from "vitest";
import { reservesSpace } from "../../packages/log-service/src/journal/mapping.ts";
import { createHome, fileAppender, numbers, temporaryFolder } from "../support/home.ts";
import { startProcess } from "../support/process.ts";

const KILL = 'process.kill(process.pid, "SIGKILL")';
const JOURNALS = "data/spool/journal";
const lines = (count) => numbers(count).map((number) => `n${number} é漢`);
const logs = (count) => `for (let n = 0; n < ${count}; n++) log.info("n" + n + " é漢");`;

const journalled = (options = {}) =>
  createHome().configure("log4j.rootLogger=INFO, out", fileAppender("out", { journal: true, ...options }));

/** A home whose process was killed with ten lines in the file, and ten more in the journal. */
async function crashed(home = journalled()) {
  await home.embed(`for (let n = 0; n < 20; n++) { log.info("n" + n + " é漢"); if (n === 9) await flush(); } ${KILL}`)
    .exited;
  expect(home.log("out")).toEqual(lines(10));
  return home;
}
const restart = (home) => home.pipe([]);
const searched = async (home, ...args) => (await home.cruet("logs", ...args)).stdout.split("\n").slice(0, -1);

const canJournal = process.platform === "linux" && reservesSpace(fs.statfsSync(os.tmpdir()));

describe.runIf(canJournal)("a journalled file", () => {
  test.each([
    ["kill -9", KILL, []],
    ["an abort and --clean", "process.abort()", ["--clean"]],
  ])("has each line once and in order after %s, across rolls, for few writes", async (_, ending, flags) => {
    const home = journalled({ type: "RollingFileAppender", maxFileSize: "100KB", maxBackupIndex: 99 });
    const writes = '+fs.readFileSync("/proc/self/io", "utf8").match(/syscw: (\\d+)/)[1]';
    await home.embed(
      `const before = ${writes}; ${logs(20_001)} fs.writeFileSync("writes", "" + (${writes} - before)); ${ending}`,
    ).exited;
    expect(Number.parseInt(home.read("writes"), 10)).toBeLessThan(400);
    expect(home.rolledLog("out").length).toBeLessThan(20_001);
    expect(await searched(home)).toEqual(lines(20_001));

    await home.runOnce(...flags);
    expect(home.rolledLog("out").filter((line) => /^n\d/.test(line))).toEqual(lines(20_001));
    expect(home.list(JOURNALS)).toEqual([]);
  });

  test("has each line after the process has run out of memory", async () => {
    const home = journalled();
    const fillHeap = "for (const kept = []; ; ) kept.push(new Array(1e5).fill(0.5));";
    const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=64" };
    expect((await home.embed(`${logs(20)} ${fillHeap}`, { env }).exited).stderr).toContain("out of memory");
    expect(home.log("out").length).toBeLessThan(20);
    expect(await searched(home)).toEqual(lines(20));
    await restart(home);
    expect(home.log("out")).toEqual(lines(20));
  });

  test.each([
    [
      "log4j2",
      '<Configuration><Appenders><File name="out" fileName="data/log/out.log" journal="true"><PatternLayout pattern="%m%n"/></File></Appenders><Loggers><Root level="info"><AppenderRef ref="out"/></Root></Loggers></Configuration>',
    ],
    [
      "logback",
      '<configuration><appender name="out" class="ch.qos.logback.core.FileAppender"><file>data/log/out.log</file><journal>true</journal><encoder><pattern>%m%n</pattern></encoder></appender><root level="info"><appender-ref ref="out"/></root></configuration>',
    ],
  ])("works in %s", async (dialect, xml) => {
    const home = await crashed(createHome().configureXml(dialect, xml));
    expect(await restart(home)).toMatchObject({ status: 0, stderr: "" });
    expect(home.log("out")).toEqual(lines(20));
  });

  test("gets its lines by itself, and a line too long for the journal in its place", async () => {
    const home = journalled();
    home.embed('log.info("a"); log.info("b".repeat(200_000)); log.info("c"); setInterval(() => {}, 1000);');
    await expect.poll(() => home.log("out").map((line) => line[0] + line.length)).toEqual(["a1", "b200000", "c1"]);
  });

  test.each([0, 5, 9, 100])("is completed if a write or a recovery was cut off after %i bytes", async (count) => {
    const home = await crashed();
    fs.appendFileSync(
      home.path("data/log/out.log"),
      Buffer.from(`${lines(20).slice(10).join("\n")}\n`).subarray(0, count),
    );
    const [journal] = home.list(JOURNALS);
    const before = fs.readFileSync(home.path(`${JOURNALS}/${journal}`));
    expect(await searched(home)).toEqual(lines(20));
    expect(fs.readFileSync(home.path(`${JOURNALS}/${journal}`))).toEqual(before);
    expect(await restart(home)).toMatchObject({ stderr: "" });
    expect(home.log("out")).toEqual(lines(20));
  });

  test.each([
    ["added to", (file) => fs.appendFileSync(file, "a stranger's words"), [...lines(10), "a stranger's words"]],
    ["emptied", (file) => fs.truncateSync(file), []],
    ["deleted", (file) => fs.rmSync(file), []],
  ])("that someone has %s gets the lines with a note", async (_, change, kept) => {
    const home = await crashed();
    change(home.path("data/log/out.log"));
    expect(await home.cruet("logs", "n19")).toMatchObject({
      stdout: "n19 é漢\n",
      stderr: expect.stringContaining("may repeat"),
    });
    expect((await home.runOnce()).stderr).toContain("may repeat");
    expect(home.log("out")).toEqual([...kept, ...lines(20).slice(10), expect.stringContaining("may repeat")]);
  });

  test("in a home that was copied gets its lines there, and not in the original", async () => {
    const [home, copy] = [await crashed(), createHome(temporaryFolder())];
    for (const folder of ["etc", "data/log", "data/spool", "data/cache", "data/format"])
      fs.cpSync(home.path(folder), copy.path(folder), { recursive: true });
    await restart(copy);
    expect([home.log("out"), copy.log("out")]).toEqual([lines(10), lines(20)]);
  });

  test("shows a follower the journal's lines once, though a boot then writes them", async () => {
    const home = await crashed();
    const follower = home.spawn(["logs", "-f"]);
    await follower.prints("n19");
    await home.pipe(["n20 é漢"]);
    await follower.prints("n20");
    expect((await follower.stop()).stdout).toBe(`${lines(21).join("\n")}\n`);
  });

  test("keeps the journal of each sifted file, in its charset and for its owner alone", async () => {
    const home = createHome().configure(
      "log4j.rootLogger=INFO, sift\nlog4j.appender.sift=org.apache.log4j.sift.MDCSiftingAppender\nlog4j.appender.sift.key=k",
      fileAppender("sift.appender", { file: "data/log/$\\\\{k\\\\}.log", journal: true, encoding: "UTF-16LE" }),
    );
    await home.embed(`for (const k of "ab") MDC.run({ k }, () => log.info("漢" + k)); ${KILL}`).exited;
    expect(home.list(JOURNALS).map((name) => fs.statSync(home.path(`${JOURNALS}/${name}`)).mode & 0o777)).toEqual([
      0o600, 0o600,
    ]);
    await restart(home);
    expect(fs.readFileSync(home.path("data/log/b.log"), "utf16le")).toBe("漢b\n");
  });

  test("is direct, and says so once, if there is no room for a journal", async () => {
    const home = journalled({ immediateFlush: false });
    await home.runOnce();
    const limited = [
      "-c",
      'ulimit -f 64; exec "$@"',
      "sh",
      process.execPath,
      home.program(`await turn(); ${logs(3)} ${KILL}`),
    ];
    const { stderr } = await startProcess("sh", limited).exited;
    expect(stderr.match(/there can be no journal/g)).toHaveLength(1);
    expect([home.log("out").slice(-3), home.list(JOURNALS)]).toEqual([lines(3), []]);
  });
});

test("without koffi the appender is direct and says so once, and no other home loads it", async () => {
  const hide = `const Module = require("node:module"), load = Module._load;
    Module._load = function (name, ...rest) { return load.call(this, name === "koffi" ? "not-installed" : name, ...rest); };`;
  const run = async (home) => {
    const program = home.write("hide.cjs", hide).program(`await turn(); ${logs(3)} ${KILL}`);
    return (await startProcess(process.execPath, ["-r", home.path("hide.cjs"), program]).exited).stderr;
  };
  const home = journalled();
  expect((await run(home)).match(/needs the optional package koffi/g)).toHaveLength(1);
  expect(home.log("out").slice(-3)).toEqual(lines(3));
  expect(await run(journalled({ journal: false }))).toBe("");
});

test.each([
  ["ext4", { type: 0xef53, files: 9, bsize: 4096 }, true],
  ["an overlay on ext4", { type: 0x794c7630, files: 9, bsize: 4096 }, true],
  ["an overlay on Btrfs", { type: 0x794c7630, files: 0, bsize: 4096 }, false],
  ["Btrfs", { type: 0x9123683e, files: 0, bsize: 4096 }, false],
  ["ZFS", { type: 0x2fc12fc1, files: 9, bsize: 131_072 }, false],
  ["NFS", { type: 0x6969, files: 9, bsize: 4096 }, false],
])("whether space can be reserved on %s", (_, stats, answer) => {
  expect(reservesSpace(stats)).toBe(answer);
});
