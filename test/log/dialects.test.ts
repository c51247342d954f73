import { describe, expect, test } from "vitest";
import { createHome, LOG_CONFIG } from "../support/home.ts";

const LOG4J2_XML = `<?xml version="1.0"?>
<Configuration>
  <!-- café -->
  <Appenders>
    <File name="out" fileName="\${karaf.data}/log/out.log"><PatternLayout pattern="%p %m%n"/></File>
    <Mine name="my" target="\${karaf.home}/my.txt"><Shout/></Mine>
  </Appenders>
  <Loggers>
    <Logger name='app' level = 'warn'/>
    <Root level="INFO"><AppenderRef ref="out"/><AppenderRef ref="my"/></Root>
  </Loggers>
</Configuration>
`;
const LOG4J2_KEYS = `# café
appender.out.type = File
appender.out.name = out
appender.out.fileName = \${karaf.data}/log/out.log
appender.out.layout.pattern = %p %m%n
appender.my.type = Mine
appender.my.name = my
appender.my.target = \${karaf.home}/my.txt
appender.my.layout.type = Shout
rootLogger = INFO, out, my
logger.a-1.name = app
logger.a-1.level = warn
`;
const LOGBACK_XML = `<configuration>
  <!-- café -->
  <appender name="out" class="ch.qos.logback.core.FileAppender">
    <file>\${karaf.data}/log/out.log</file><encoder><pattern>%p %m%n</pattern></encoder>
  </appender>
  <appender name="my" class="kit.Mine"><target>\${karaf.home}/my.txt</target><layout class="Shout"/></appender>
  <logger name='app' level = 'warn'/>
  <root level="INFO"><appender-ref ref="out"/><appender-ref ref="my"/></root>
</configuration>
`;
const inline = (text) => text.replace(/^(?=\w)/gm, "log4j2.");

const DIALECTS = [
  {
    name: "Log4j 2 XML",
    key: "log4j2",
    file: "etc/log.xml",
    text: LOG4J2_XML,
    unset: " level = 'warn'",
    added: (text) => text.replace("</Root>", '$&\n    <Logger name="a&#38;b" level="OFF"/>'),
  },
  {
    name: "Log4j 2 properties",
    key: "log4j2",
    file: "etc/log.properties",
    text: LOG4J2_KEYS,
    unset: "logger.a-1.level = warn\n",
    added: (text) => `${text}logger.a_b.name = a&b\nlogger.a_b.level = OFF\n`,
  },
  {
    name: "inline Log4j 2",
    file: LOG_CONFIG,
    text: inline(LOG4J2_KEYS),
    unset: "log4j2.logger.a-1.level = warn\n",
    added: (text) => text + inline("logger.a_b.name = a&b\nlogger.a_b.level = OFF\n"),
  },
  {
    name: "Logback",
    key: "logback",
    file: "etc/log.xml",
    text: LOGBACK_XML,
    unset: " level = 'warn'",
    added: (text) => text.replace("</root>", '$&\n  <logger name="a&#38;b" level="OFF"/>'),
  },
];

describe.each(DIALECTS)("$name", ({ key, file, text, unset, added }) => {
  function homeWith(content) {
    const home = createHome().configure(
      "log4j.rootLogger=OFF, leftover",
      `org.ops4j.pax.logging.${key}.config.file=\${karaf.home}/${file}`,
    );
    return home.write(file, content).fragment(
      "kit",
      `
      export class Mine extends AppenderSkeleton { target = ""; append(event) { fs.appendFileSync(this.target, this.layout.format(event)); } }
      export class Shout { format(event) { return event.message.toUpperCase(); } }`,
    );
  }

  test("log:set and log:get work, and only the level's own bytes change", async () => {
    const home = homeWith(text);
    await home.run();
    for (const [line, expected, levels] of [
      ["log:set TRACE app", text.replace("warn", "TRACE"), "ROOT INFO app TRACE"],
      ["log:set DEFAULT app; log:set ERROR", text.replace(unset, "").replace("INFO", "ERROR"), "ROOT ERROR app"],
      ["log:set OFF a&b", added(text.replace(unset, "").replace("INFO", "ERROR")), "ROOT ERROR a&b OFF app"],
    ]) {
      await home.shell(line);
      expect(home.read(file)).toBe(expected);
      expect((await home.shell("log:list --no-format")).trim().replace(/\s+/g, " ")).toBe(levels);
    }
    expect(await home.shell("log:set DEBUG app; log:get app.child")).toContain("DEBUG");
  });

  test("the file is watched", async () => {
    const home = homeWith(text).activator("app", 'setInterval(() => log.info("tick"), 5)');
    await home.run();
    expect(home.log("out")).toEqual([]);
    await home.write(file, text.replace("warn", "info")).logs("INFO tick", "out");
  });

  test.each([
    ["as it is", text],
    ["with a byte-order mark and CRLF", `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["in UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["in Latin-1", Buffer.from(text, "latin1")],
    ["with trailing spaces and no final newline", text.replaceAll("\n", " \t\n").trimEnd()],
    ["in other letter case", text.replace(/level|pattern|fileName|target/g, (word) => word.toUpperCase())],
  ])("saved %s, it routes to a file and to a fragment's appender", async (_, content) => {
    const home = homeWith(content);
    expect(await home.pipe(["quiet", { level: "WARN", message: "loud" }])).toMatchObject({ stderr: "" });
    expect([home.log("out"), home.read("my.txt")]).toEqual([["WARN loud"], "LOUD"]);
  });
});

function xmlHome(dialect, text) {
  return createHome().configure(`org.ops4j.pax.logging.${dialect}.config.file=etc/log.xml`).write("etc/log.xml", text);
}

test.each([
  [
    "an entity from a file",
    '<!DOCTYPE x [<!ENTITY secret SYSTEM "etc/secret">]>\n<Configuration>&secret;</Configuration>',
    /log\.xml:2: .*never expanded/,
  ],
  [
    "entities that multiply",
    '<!DOCTYPE x [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><Configuration name="&b;"/>',
    /never expanded/,
  ],
  ["endless nesting", "<a>".repeat(100_000), /nested more than 64 deep/],
  ["an open tag", "<Configuration>\n<Loggers>\n</Configuration>", /log\.xml:3: this is not well-formed XML/],
  [
    "a cycle of variables",
    '<Configuration><Properties><Property name="a">${a}</Property></Properties>\n<Loggers><Root level="${a}"/></Loggers></Configuration>',
    /:2: recursive variable reference/,
  ],
  ["a huge file", " ".repeat(9 * 2 ** 20), /larger than the limit of 8 MB/],
])("%s is refused at once, and the default takes the events", async (_, text, expected) => {
  const home = xmlHome("log4j2", text).write("etc/secret", "classified");
  const { stderr } = await home.pipe(["kept"]);
  expect(stderr).toMatch(expected);
  expect(stderr).not.toContain("classified");
  expect(home.log()).toEqual([expect.stringMatching(/kept$/)]);
});

test("there is no JNDI lookup, and a stack trace is set off as Log4j 2 does it", async () => {
  const home = xmlHome("log4j2", LOG4J2_XML.replace("%p %m%n", "${jndi:x} %m"));
  const { stderr } = await home.pipe([{ logger: "other", message: "failed", stack: "Error: no" }]);
  expect(stderr).toContain("there is no jndi lookup");
  expect(home.log("out")).toEqual(["${jndi:x} failed Error: no"]);
});

test("a Logback include is watched and edited, and one that includes itself is refused", async () => {
  const home = xmlHome("logback", '<configuration><include file="etc/part.xml"/></configuration>');
  const container = await home.write("etc/part.xml", '<included><root><level value="WARN"/></root></included>').run();
  await home.shell("log:set INFO");
  expect(home.read("etc/part.xml")).toBe('<included><root><level value="INFO"/></root></included>');

  home.write("etc/part.xml", '<included><include resource="part.xml"/></included>\n');
  await container.prints(/part\.xml:1: including .* makes a cycle/);
});

test("Logback's usual conditions are understood", async () => {
  const branch = (level) => `<root level="${level}"/>`;
  const home = xmlHome(
    "logback",
    `<configuration><if condition='property("stage").equals("dev")'><then>${branch("DEBUG")}</then><else>${branch("WARN")}</else></if></configuration>`,
  );
  expect((await home.cruet("check", "--explain", "a", "-Dstage=dev")).stdout).toContain("Level:  DEBUG");
  expect((await home.cruet("check", "--explain", "a")).stdout).toContain("Level:  WARN");
});
