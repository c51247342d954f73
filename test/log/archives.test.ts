import fs from "node:fs";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import yauzl from "yauzl";
import { appender, createHome, fileAppender, numbers } from "../support/home.ts";

function log4j2(attributes, inner) {
  const xml = `<Configuration><Appenders><RollingFile name="a" ${attributes}>${inner}</RollingFile></Appenders>
    <Loggers><Root level="info"><AppenderRef ref="a"/></Root></Loggers></Configuration>`;
  return createHome().configure("org.ops4j.pax.logging.log4j2.config.file=etc/log.xml").write("etc/log.xml", xml);
}

function logback(file, type, policy) {
  const xml = `<configuration><appender name="a" class="RollingFileAppender">${file}<encoder><pattern>%m%n</pattern></encoder>
    <rollingPolicy class="ch.qos.logback.core.rolling.${type}RollingPolicy">${policy}</rollingPolicy></appender>
    <root><appender-ref ref="a"/></root></configuration>`;
  return createHome().configure("org.ops4j.pax.logging.logback.config.file=etc/log.xml").write("etc/log.xml", xml);
}

async function linesOf(home, name) {
  let bytes = fs.readFileSync(home.path(`data/log/${name}`));
  if (name.endsWith(".gz")) bytes = gunzipSync(bytes);
  if (name.endsWith(".zip")) {
    const zip = await yauzl.fromBufferPromise(bytes);
    for await (const entry of zip.eachEntry()) bytes = await buffer(await zip.openReadStreamPromise(entry));
  }
  return bytes.toString().split("\n").slice(0, -1);
}

const on = (day, message = day) => ({ time: Date.parse(`2021-${day}T12:00Z`), message });
const APP = 'fileName="data/log/app.log"';

describe.each(["gz", "zip"])(".%s", (extension) => {
  const sized = (size, strategy = "") =>
    log4j2(
      `${APP} filePattern="data/log/app-%i.log.${extension}"`,
      `<SizeBasedTriggeringPolicy size="${size}"/>${strategy}`,
    );

  test("rolls that outrun the compression keep every line in its place", async () => {
    const home = sized(200, '<DefaultRolloverStrategy max="99" fileIndex="min"/>');
    await home.embed(
      "for (let i = 0; i < 2000; i++) { log.info(i); if (i % 100 === 0) await turn(); } await container.stop();",
    ).exited;
    const archives = numbers(home.list("data/log").length - 1, 1).map((index) => `app-${index}.log.${extension}`);
    expect((await Promise.all([...archives.reverse(), "app.log"].map((name) => linesOf(home, name)))).flat()).toEqual(
      numbers(2000),
    );
  });

  test("after kill -9 in the middle, a restart finishes the job and each line exists once", async () => {
    const home = sized("1 mb").write("data/log/app.log", `${numbers(500_000).join("\n")}\n`);
    const unfinished = `data/log/app-1.log.${extension}.tmp`;
    // Getting to see the unfinished file also shows that the event loop turns meanwhile.
    await home.embed(
      `log.info(500000); while (!read("${unfinished}")) await turn(); process.kill(process.pid, "SIGKILL");`,
    ).exited;
    expect(home.list("data/log")).toEqual(["app-1.log", `app-1.log.${extension}.tmp`, "app.log"]);

    await home.pipe([]);

    expect(home.list("data/log")).toEqual([`app-1.log.${extension}`, "app.log"]);
    expect([...(await linesOf(home, `app-1.log.${extension}`)), ...home.log("app")].join()).toBe(
      numbers(500_001).join(),
    );
  });
});

test("a crash between the last two steps leaves no double, and a stranger's archive is not overwritten", async () => {
  const home = log4j2(`${APP} filePattern="data/log/app-%i.log.gz"`, "<SizeBasedTriggeringPolicy/>");
  const files = {
    "app-1.log": "same\n",
    "app-1.log.gz": gzipSync("same\n"),
    "app-2.log": "mine\n",
    "app-2.log.gz": gzipSync("other\n"),
  };
  for (const [name, content] of Object.entries(files)) {
    const time = name === "app-2.log.gz" ? 1000 : 2000;
    fs.utimesSync(home.write(`data/log/${name}`, content).path(`data/log/${name}`), time, time);
  }
  await home.pipe([]);
  expect((await Promise.all(home.list("data/log").map((name) => linesOf(home, name)))).flat().sort()).toEqual([
    "mine",
    "other",
    "same",
  ]);
});

test("the manual's pattern sorts archives into a folder for the month of their contents", async () => {
  const home = log4j2(
    `${APP} filePattern="data/log/$\${date:yyyy-MM}/fuse-%d{MM-dd-yyyy}-%i.log.gz"`,
    "<Policies><TimeBasedTriggeringPolicy/></Policies>",
  );
  await home.pipe([on("01-31"), on("02-01"), on("02-02")]);
  expect([
    await linesOf(home, "2021-01/fuse-01-31-2021-1.log.gz"),
    await linesOf(home, "2021-02/fuse-02-01-2021-1.log.gz"),
  ]).toEqual([["01-31"], ["02-01"]]);
});

test("OnStartup rolls once for each start, and never an empty file", async () => {
  const home = log4j2(`${APP} filePattern="data/log/app.log.%i"`, "<OnStartupTriggeringPolicy/>");
  for (const events of [["first"], [], ["third"]]) await home.pipe(events);
  expect([home.list("data/log"), home.rolledLog("app")]).toEqual([
    ["app.log", "app.log.1"],
    ["first", "third"],
  ]);
});

describe("retention deletes only what matches", () => {
  const STRANGERS = ["app-2020-01-01.log.bak", "app-notes.log", "other-2020-01-01.log"];
  const aged = (home, ...names) => {
    for (const name of names)
      fs.utimesSync(home.write(`data/log/${name}`, "0123456789").path(`data/log/${name}`), 1000, 1000);
    return home;
  };
  const deleting = (conditions) =>
    log4j2(
      `${APP} filePattern="data/log/app-%d{yyyy-MM-dd}.log"`,
      `<TimeBasedTriggeringPolicy/><DefaultRolloverStrategy><Delete basePath="data/log">${conditions}</Delete></DefaultRolloverStrategy>`,
    );

  test.each([
    ['<IfFileName glob="app-????-*.log"/><IfLastModified age="30d"/>', ["app-2021-03-01.log", "app-2021-03-02.log"]],
    ['<IfLastModified age="P30D"/>', ["app-2021-03-01.log", "app-2021-03-02.log"]],
    [
      '<IfFileName regex="app-[-\\d]+\\.log"><IfAccumulatedFileCount exceeds="1"/></IfFileName>',
      ["app-2021-03-02.log"],
    ],
    [
      '<IfFileName glob="*"/><IfLastModifed age="30d"/>',
      ["app-2020-01-01.log", "app-2021-03-01.log", "app-2021-03-02.log"],
    ],
  ])("Delete with %s", async (conditions, kept) => {
    const home = aged(deleting(conditions), "app-2020-01-01.log", ...STRANGERS);
    await home.pipe([on("03-01"), on("03-02"), on("03-03")]);
    expect(home.list("data/log")).toEqual([...kept, ...STRANGERS, "app.log"].sort());
  });

  test("maxHistory goes by the dates in the names", async () => {
    const home = logback(
      "<file>data/log/app.log</file>",
      "TimeBased",
      "<fileNamePattern>data/log/app-%d.log</fileNamePattern><maxHistory>2</maxHistory>",
    );
    await aged(home, "app-2020-01-01.log", ...STRANGERS).pipe(
      ["03-01", "03-02", "03-03", "03-04"].map((day) => on(day)),
    );
    expect(home.list("data/log")).toEqual(["app-2021-03-02.log", "app-2021-03-03.log", ...STRANGERS, "app.log"].sort());
  });

  test("totalSizeCap keeps the newest, also at the start", async () => {
    const home = logback(
      "<file>data/log/app.log</file>",
      "SizeAndTimeBased",
      "<fileNamePattern>data/log/app-%d.%i.log</fileNamePattern><maxFileSize>1MB</maxFileSize><totalSizeCap>25</totalSizeCap><cleanHistoryOnStart>true</cleanHistoryOnStart>",
    );
    await aged(home, "app-2020-01-01.9.log", "app-2020-01-01.10.log", "app-2020-01-02.0.log", ...STRANGERS).pipe([]);
    expect(home.list("data/log")).toEqual(
      ["app-2020-01-01.10.log", "app-2020-01-02.0.log", ...STRANGERS, "app.log"].sort(),
    );
  });
});

test("without a file of its own, an appender writes each period's archive directly, also across a restart", async () => {
  const home = logback(
    "",
    "SizeAndTimeBased",
    "<fileNamePattern>data/log/%d{MM-dd}.%i.log.gz</fileNamePattern><maxFileSize>4</maxFileSize>",
  );
  await home.pipe([on("03-01", "a"), on("03-01", "b"), on("03-01", "c")]);
  await home.pipe([on("03-01", "d"), on("03-02", "e")]);
  const contents = await Promise.all(home.list("data/log").map(async (name) => `${name} ${await linesOf(home, name)}`));
  expect(contents).toEqual(["03-01.0.log.gz a,b", "03-01.1.log.gz c,d", "03-02.0.log e"]);
});

describe("the compressing appenders of log4j 1.2", () => {
  const contents = async (home) =>
    Object.fromEntries(await Promise.all(home.list("data/log").map(async (name) => [name, await linesOf(home, name)])));

  async function filesAfter(keys, events, home = createHome()) {
    const { stderr } = await home.configure("log4j.rootLogger=INFO, app", keys).pipe(events);
    expect(stderr).toBe("");
    return contents(home);
  }

  test("ZipRollingFileAppender zips its backups", async () => {
    const keys = fileAppender("app", { type: "zip.ZipRollingFileAppender", maxFileSize: 4, maxBackupIndex: 2 });
    expect(await filesAfter(keys, numbers(7))).toEqual({
      "app.log": ["6"],
      "app.log.1.zip": ["4", "5"],
      "app.log.2.zip": ["2", "3"],
    });
  });

  test("DailyZipRollingFileAppender writes to the dated name, and deletes only its own surplus", async () => {
    const keys = fileAppender("app", {
      type: "DailyZipRollingFileAppender",
      compressBackups: "YES",
      maxBackupIndex: 2,
    });
    const home = createHome().write("data/log/other.log.2020-01-01", "kept\n");
    const days = ["03-01", "03-02", "03-05", "03-06"].map((day) => on(day));
    expect(await filesAfter(keys, days, home)).toEqual({
      "app.log.2021-03-02.gz": ["03-02"],
      "app.log.2021-03-05.gz": ["03-05"],
      "app.log.2021-03-06": ["03-06"],
      "other.log.2020-01-01": ["kept"],
    });
  });

  test.each([
    [{ file: "data/log/app.log" }, "app.log"],
    [{}, "app.2021-03-02.log"],
  ])("the extras' appender rolls by its time policy, with %j", async (options, active) => {
    const keys = appender("app", "org.apache.log4j.rolling.RollingFileAppender", {
      ...options,
      rollingPolicy: "org.apache.log4j.rolling.TimeBasedRollingPolicy",
      "rollingPolicy.FileNamePattern": "data/log/app.%d.log.gz",
    });
    expect(await filesAfter(keys, [on("03-01"), on("03-02")])).toEqual({
      "app.2021-03-01.log.gz": ["03-01"],
      [active]: ["03-02"],
    });
  });
});

test("a span of several days counts from the file's start, also after a restart", async () => {
  const home = log4j2(`${APP} filePattern="data/log/app-%d.log"`, '<TimeBasedTriggeringPolicy interval="3"/>');
  const daysAhead = (days) => Date.now() + days * 86_400_000;
  const options = { env: { TZ: "UTC" } };
  await home.pipe(["first"], options);
  const lastDay = new Date(fs.statSync(home.path("data/log/app.log")).mtimeMs + 2 * 86_400_000);

  await home.pipe(
    [1, 4].map((days) => ({ time: daysAhead(days), message: `${days}` })),
    options,
  );

  expect(home.log(`app-${lastDay.toISOString().slice(0, 10)}`)).toEqual(["first", "1"]);
  expect(home.log("app")).toEqual(["4"]);
});
