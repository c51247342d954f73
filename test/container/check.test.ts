import { expect, test } from "vitest";
import { appender, createHome, fileAppender } from "../support/home.ts";

test("a new home has no problems, and nothing is written or started", async () => {
  const home = createHome().activator("app", 'fs.writeFileSync(context.getProperty("karaf.home") + "/started", "")');
  await home.cruet("init");
  expect(await home.cruet("check")).toMatchObject({ status: 0, stdout: "No problems found\n", stderr: "" });
  expect(home.list("")).toEqual(["deploy", "etc", "system"]);
});

test("every problem has its file, line and a suggestion, and warnings come apart from errors", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, out, typo, my, otu",
    "log4j.loger.a=DEBUG",
    "log4j.logger.b=WRAN",
    "rootLogger=INFO",
    appender("typo", "org.apache.log4j.RolingFileAppender"),
    appender("my", "kit.Mine", { targte: "x" }),
    appender("unused", "ConsoleAppender", { target: "System.oot" }),
    fileAppender("out", { type: "RollingFileAppender", maxFileSize: "ten" }),
  );
  home.fragment(
    "kit",
    'export class Mine extends AppenderSkeleton { target = ""; activateOptions() { process.exit(9); } append() {} }',
  );
  home
    .startup("mvn:test/gone/1 = 80")
    .bundle("hollow", "", { main: "dist/main.js" })
    .write("etc/org.apache.karaf.log.cfg", "\nsize = 0")
    .write("etc/other.cfg", "a=${a}");

  const { status, stdout } = await home.cruet("check");

  expect(status).toBe(1);
  expect(
    stdout
      .replaceAll(`${home.path("etc")}/`, "")
      .replaceAll("org.ops4j.pax.logging.cfg", "LOG")
      .trimEnd()
      .split("\n"),
  ).toEqual(
    [
      /^org\.apache\.karaf\.log\.cfg:2: error: size cannot be "0"/,
      /^LOG:1: error: appender "otu" is not defined\. Did you mean "out"\?/,
      /^LOG:3: error: .* Did you mean "WARN"\?/,
      /^LOG:5: error: .* Did you mean "org\.apache\.log4j\.RollingFileAppender"\?/,
      /^LOG:14: error: .*"ten" is not a size/,
      /^other\.cfg:1: error: recursive variable reference/,
      /^startup\.properties:2: error: Bundle mvn:test\/gone\/1 .* paths tried/,
      /^startup\.properties:3: error: Bundle hollow .*"dist\/main\.js" does not exist/,
      /^LOG:2: warning: .* Did you mean "log4j\.logger\.a"\?/,
      /^LOG:4: warning: .* Write log4j\.rootLogger\./,
      /^LOG:7: warning: .* Did you mean "target"\?/,
      /^LOG:9: warning: .* Did you mean "System\.out"\?/,
      /^8 errors, 4 warnings$/,
    ].map((line) => expect.stringMatching(line)),
  );
});

test("a part that only a JVM can have is one warning, and a vendor's layout falls back to its pattern", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, mail, out",
    appender("mail", "org.apache.log4j.net.SMTPAppender", { to: "x" }),
    fileAppender("out", { layout: "com.vendor.Fancy", pattern: "<%m>%n" }),
  );
  expect(await home.cruet("check")).toMatchObject({ status: 0, stdout: expect.stringMatching(/\n2 warnings\n$/) });
  await home.pipe(["kept"]);
  expect(home.log("out")).toEqual(["<kept>"]);
});

test("--explain gives the level, the line that sets it, and where events go", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, out",
    "log4j.logger.my=DEBUG, async",
    "log4j.additivity.my=false",
    "log4j.logger.my.logger=, out",
    appender("async", "AsyncAppender", { appenders: "errors" }),
    fileAppender("out"),
    fileAppender("errors", { threshold: "ERROR" }),
  );
  expect((await home.cruet("check", "--explain", "my.logger.Child")).stdout).toBe(`No problems found

Logger: my.logger.Child
Level:  DEBUG, set on my at ${home.path("etc/org.ops4j.pax.logging.cfg")}:2
Events go:
  through my.logger:
    out: FileAppender, ${home.path("data/log/out.log")}
  through my:
    async: AsyncAppender
      errors: FileAppender, ${home.path("data/log/errors.log")}, from ERROR up
  and no further, because my is not additive
`);
});

test("a class whose fragment is missing is not taken for a misspelt built-in one", async () => {
  const home = createHome().configure(
    "log4j.rootLogger=INFO, my, typo",
    appender("my", "org.mydomain.myappender.MyAppender"),
    appender("typo", "org.apache.log4.FileAppender"),
  );
  const { stdout } = await home.cruet("check");
  expect(stdout).toMatch(/MyAppender" is unknown\. Install a fragment that exports it, in etc\/startup\.properties/);
  expect(stdout).toMatch(/log4\.FileAppender" is unknown\. Did you mean "FileAppender"\?/);
});
