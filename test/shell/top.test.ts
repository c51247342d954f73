import { expect, test } from "vitest";
import { createHome, fileAppender } from "../support/home.ts";

const repeating = (body, ms) =>
  `const timer = setInterval(() => { ${body} }, ${ms}); context.onStop(() => clearInterval(timer));`;

test("bundle:top puts the busiest first, charges it for its libraries, and counts events", async () => {
  const home = createHome()
    .activator("idle", "")
    .activator("chatty", repeating('log.info("hello"); log.debug("unheard");', 50))
    .activator("busy", repeating('require("spin")()', 1), {
      files: {
        "node_modules/spin/index.js":
          "module.exports = () => { for (const end = Date.now() + 20; Date.now() < end; ); }",
      },
    });
  await home.run();
  const loads = JSON.parse(await home.shell("bundle:top --seconds 1 --json"));
  const loadOf = (wanted) => loads.find(({ name }) => name === wanted);
  expect(loads[0]).toEqual({ id: expect.any(Number), name: "busy", cpu: expect.any(Number), eventsPerSecond: 0 });
  expect(loads[0].cpu).toBeGreaterThan(20);
  expect(loads.reduce((sum, { cpu }) => sum + cpu, 0)).toBeLessThan(101);
  expect(loadOf("idle")).toMatchObject({ cpu: 0, eventsPerSecond: 0 });
  expect(loadOf("chatty").eventsPerSecond).toBeGreaterThan(0);
  expect(loadOf("chatty").eventsPerSecond).toBeLessThan(23);
  expect(await home.shell("bundle:top --seconds 0.5")).toMatch(/ID\W+CPU %\W+Events\/s\W+Name *\n.*\n.*busy *\n/);
});

const SUM =
  "let sum = 0; for (let n = 0; n < 5e6; n++) sum += Math.sqrt(n); globalThis.rounds = (globalThis.rounds ?? 0) + 1;";
const WARM = 'if (globalThis.rounds === 20) log.info("warm");';

test.each([
  ["a timer", repeating(SUM + WARM, 1)],
  [
    "an async function",
    `let goesOn = true; context.onStop(() => { goesOn = false; });
    void (async () => { while (goesOn) { await new Promise(setImmediate); ${SUM + WARM} } })();`,
  ],
])("a loop in %s that V8 has long since compiled is charged to its bundle, each time", async (_, code) => {
  const home = createHome().activator("hot", code);
  await home.run();
  await home.logs("warm");
  for (let round = 0; round < 2; round++)
    expect(JSON.parse(await home.shell("bundle:top --seconds 0.5 --json"))[0].name).toBe("hot");
});

test("a bundle that floods the log pays for the writing, and the log service does not", async () => {
  const home = createHome()
    .configure("log4j.rootLogger=INFO, karaf", fileAppender("karaf"))
    .activator("flood", repeating('for (let n = 0; n < 2000; n++) log.info("x");', 1));
  await home.run();
  const loads = JSON.parse(await home.shell("bundle:top --seconds 1 --json"));
  expect(loads[0].name).toBe("flood");
  expect(loads.find(({ name }) => name === "cruet.log-service").cpu).toBeLessThan(loads[0].cpu / 2);
});

test("bundle:top refuses a time that is none", async () => {
  const home = createHome();
  await home.run();
  for (const seconds of ["0", "soon", "601"]) {
    const { status, stderr } = await home.cruet("client", `bundle:top --seconds ${seconds}`);
    expect([status, stderr]).toEqual([1, expect.stringContaining(`--seconds cannot be "${seconds}"`)]);
  }
});

test("a measurement that is interrupted is not made again, though a loop may be hidden", async () => {
  const home = createHome().activator(
    "hot",
    `${repeating(SUM, 1)}
    const pause = () => new Promise((resolve) => setTimeout(resolve, 300));
    void (async () => {
      while (!(globalThis.rounds > 20)) await pause();
      let calls = 0;
      await context.getService("cruet.framework").profile(() => (calls++, pause()), { aborted: true });
      log.info("measured {} times", calls);
    })();`,
  );
  await home.run();
  await home.logs("measured 1 times");
});
