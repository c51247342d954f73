import { expect, test } from "vitest";
import { createHome } from "../support/home.ts";

test("mistakes fail with an explanation on standard error", async () => {
  const home = createHome();
  await home.run();
  for (const [line, expected] of [
    ["log:dispaly", 'Command not found: log:dispaly. Did you mean "log:display"?'],
    ["log:set", "Error executing command log:set: argument level is required"],
    ["log:get a b", "too many arguments specified"],
    ["log:display -x", "undefined option -x"],
    ["log:display -n many", "-n takes a whole number"],
    ["log:tail -p %q", '"%q" is not a pattern word'],
    ["log:tail | grep '('", "Invalid regular expression"],
    ["log:set INFO a --for soon", '"soon" is not a duration'],
    ["log:set INFO 'a\nlog4j.rootLogger=OFF'", "is not a logger name"],
    ["log:log 'open", "never closed"],
    ["bundle:stop cruet.shel", 'Did you mean "cruet.shell"?'],
    ["bundle:stop cruet.shell", "--force"],
    ["bundle:start cruet.appender-sift", "Fragment bundles can not be started"],
    ["config:property-set -p ../x a b", "is not a configuration name"],
  ]) {
    expect(await home.cruet("client", line), line).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(expected),
    });
  }
});

test("a bundle's command is in help, and leaves with the bundle, which stays stopped", async () => {
  const command =
    '{ name: "shop:greet", description: "Greet.", arguments: [{ name: "who" }], options: { loud: { short: "l" } }, run: ({ args, options }) => `hello ${args[0]}${options.loud ? "!" : ""}` }';
  const home = createHome().activator("shop", `context.registerService("cruet.command", ${command})`);
  const container = await home.run();
  expect(await home.shell("shop:greet", "-l", "Ada L | x")).toBe("hello Ada L | x!\n");
  expect(await home.shell("help", "|", "grep", "shop")).toMatch(/^ {2}shop:greet +Greet\.\n$/);
  expect(await home.shell("shop:greet --help")).toMatch(/^Usage: shop:greet \[options\] who\n/);

  await home.shell("bundle:stop shop");
  await container.stop();
  await home.run();
  expect((await home.cruet("client", "shop:greet x")).stderr).toContain("Command not found");
  expect(await home.shell("bundle:diag shop")).toContain("stopped with bundle:stop");
  await home.shell("bundle:start shop/1.0.0; bundle:restart shop cruet.shell");
  expect(await home.shell("shop:greet x")).toBe("hello x\n");
});

test("bundle:list shows fragments and hosts, and bundle:headers the manifest", async () => {
  const home = createHome()
    .bundle("host", "")
    .bundle("extra", "", { level: 100, bundle: { fragmentHost: "host" } });
  await home.run();
  const list = await home.shell("bundle:list");
  const [host, extra] = list.match(/^ *\d+/gm);
  expect(list.split("\n").map((line) => line.trimEnd())).toEqual([
    "START LEVEL 100 , List Threshold: 50",
    "ID | State    | Lvl | Version | Name",
    expect.stringMatching(/^-{50,51}$/),
    `${host} | Active   |  80 | 1.0.0   | host, Fragments: ${extra.trim()}`,
    `${extra} | Resolved | 100 | 1.0.0   | extra, Hosts: ${host.trim()}`,
    "",
  ]);
  expect(await home.shell("la")).toMatch(/cruet\.log-service, Fragments: \d+, \d+/);
  expect(await home.shell("bundle:headers extra")).toMatch(
    /^\nextra \(\d+\)\n-+\nFragment-Host = host\n\nBundle-SymbolicName = extra\nBundle-Version = 1\.0\.0\n$/,
  );
});

test("bundle:diag explains failed activators, fragments without a host and missing bundles", async () => {
  const home = createHome()
    .activator("bad", 'throw new Error("no luck")')
    .bundle("orphan", "", { bundle: { fragmentHost: "absent" } })
    .startup("mvn:test/gone/1 = 80");
  await home.run();
  expect(await home.shell("bundle:diag")).toMatch(
    /^bad \(\d+\)\n-+\nStatus: Resolved\n.*no luck.*orphan.*Status: Installed\nUnsatisfied Requirements:\n.*absent.*mvn:test\/gone\/1/s,
  );
  expect(await home.cruet("client", "bundle:start bad")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no luck"),
  });
});

test("service:list and config:list mask passwords, and config:property-set reaches the bundle at once", async () => {
  const home = createHome().write(
    "etc/shop.cfg",
    "# kept\ndb.password = hunter22\nurl = tcp://me:other@db\ndsn = pw ${db.password}\n",
  );
  home.activator(
    "shop",
    'context.registerService("com.acme.Till", {}, { lang: "en", Password: "hunter22" }); context.watchConfiguration("shop", ({ size }) => log.info("size {}", size));',
  );
  await home.run();

  expect(await home.shell("service:list Till")).toMatch(
    /^\[com\.acme\.Till\]\n-{15}\n Password = \*+\n lang = en\n.*Provided by : \n shop \(\d+\)\n/s,
  );
  expect(await home.shell("config:property-set -p shop size 3; ld -n 1 -p %m")).toBe("size 3");
  expect(home.read("etc/shop.cfg")).toMatch(/^# kept\n.*\nsize = 3\n$/s);
  expect(await home.shell('config:list "(service.pid=sh*)"')).toBe(
    `${"-".repeat(64)}\nPid:            shop\nBundleLocation: null\nProperties:\n   db.password = ********\n   dsn = pw ********\n   service.pid = shop\n   size = 3\n   url = tcp://me:********@db\n`,
  );
});
