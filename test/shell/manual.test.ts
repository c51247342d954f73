// The transcripts in the "Commands" section of Karaf's log manual.
import { beforeEach, expect, test } from "vitest";
import { createHome, fileAppender, LOG_CONFIG, numbers } from "../support/home.ts";

const TIME = String.raw`\d{4}-\d\d-\d\d \d\d:\d\d:\d\d,\d{3}`;
let home;

beforeEach(async () => {
  home = createHome();
  await home.cruet("init");
  home.write("etc/startup.properties", "");
  home.activator("org.apache.sshd.core", 'getLogger("org.apache.sshd.common.util.SecurityUtils").info("no provider")', {
    version: "0.12.0",
    level: 1,
  });
  home.activator("org.apache.aries.jmx.core", "for (let i = 0; i < 7; i++) log.info(i)", { version: "1.1.1" });
  await home.run();
});

test("log:display shows the events of the boot, as the file has them", async () => {
  expect(await home.shell("log:display")).toBe(home.read("data/log/karaf.log"));
  expect(home.log()).toHaveLength(8);
});

test("log:display ssh", async () => {
  expect(await home.shell("log:display ssh")).toMatch(
    new RegExp(
      `^${TIME} \\| INFO  \\| main +\\| SecurityUtils +\\| \\d+ - org.apache.sshd.core - 0.12.0 \\| no provider\n$`,
    ),
  );
});

test("log:display -n 5", async () => {
  expect((await home.shell("log:display -n 5")).match(/\d$/gm)).toEqual(numbers(5, 2));
});

test("log:display -p", async () => {
  expect(await home.shell('log:display -p "%d - %c - %m%n"')).toMatch(
    new RegExp(
      `^${TIME} - org.apache.sshd.common.util.SecurityUtils - no provider\n${TIME} - org.apache.aries.jmx.core - 0\n`,
    ),
  );
});

test("log:clear", async () => {
  expect(await home.shell("log:clear; log:display")).toBe("");
  expect(home.log()).toHaveLength(8);
});

test("log:get, for the root, a logger and ALL; and log:list", async () => {
  expect(await home.shell("log:get")).toBe("Logger | Level\n--------------\nROOT   | INFO \n");
  expect(await home.shell("log:get ssh")).toBe("Logger | Level\n--------------\nssh    | INFO \n");

  home.write(LOG_CONFIG, `${home.read(LOG_CONFIG)}log4j.logger.my.logger = DEBUG\n`);
  const table = "Logger    | Level\n-----------------\nROOT      | INFO \nmy.logger | DEBUG\n";
  await expect.poll(() => home.shell("log:get ALL")).toBe(table);
  expect(await home.shell("log:list")).toBe(table);
});

test.each([
  ['log:log "Hello World"', "INFO "],
  ['log:log -l ERROR "Hello World"', "ERROR"],
])("%s", async (line, level) => {
  expect(await home.shell(`log:clear; ${line}; log:display`)).toMatch(
    new RegExp(`^${TIME} \\| ${level} \\| main +\\| command +\\| \\d+ - cruet.log-commands - \\S+ \\| Hello World\n$`),
  );
});

test("log:set, for the root and for a logger", async () => {
  expect(await home.shell("log:set DEBUG; log:get")).toBe("Logger | Level\n--------------\nROOT   | DEBUG\n");
  expect(await home.shell("log:set INFO my.logger; log:get my.logger")).toBe(
    "Logger    | Level\n-----------------\nmy.logger | INFO \n",
  );
});

test("log:set DEFAULT takes away the level and keeps the appenders", async () => {
  const loggers = (parent, child) =>
    `log4j.rootLogger=INFO,out,osgi:*\nlog4j.logger.my.logger=${parent}\nlog4j.logger.my.logger.custom=${child}\n`;
  const appenders = ["out", "appender1", "appender2"].map((name) => fileAppender(name)).join("\n");
  home.write(LOG_CONFIG, loggers("INFO,appender1", "DEBUG,appender2") + appenders);

  for (const [line, expected] of [
    ["log:set INFO my.logger.custom", loggers("INFO,appender1", "INFO,appender2")],
    ["log:set DEFAULT my.logger.custom", loggers("INFO,appender1", "appender2")],
    ["log:set DEFAULT my.logger", loggers("appender1", "appender2")],
  ]) {
    await home.shell(line);
    expect(home.read(LOG_CONFIG)).toBe(expected + appenders);
    expect(await home.shell("log:get my.logger.custom")).toMatch(/\| INFO /);
  }
  expect(await home.cruet("client", "log:set DEFAULT")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Can not unset the ROOT logger"),
  });
});

test("log:tail shows the backlog, then new events, until Ctrl-C", async () => {
  const tail = home.spawn(["client", "log:tail"]);
  await tail.prints("no provider");
  await home.shell("log:log live");
  await tail.prints("| live");
  expect(await tail.stop("SIGINT")).toMatchObject({ status: 0, stdout: home.read("data/log/karaf.log") });
});
