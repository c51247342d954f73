import Jolokia from "@jolokia.js/simple";
import { expect, test } from "vitest";
import { createHome, LOG_CONFIG } from "../support/home.ts";
import { AUTHORIZATION, runManaged } from "../support/management.ts";

const LOG = "org.apache.karaf:type=log,name=root";
const CANONICAL = "org.apache.karaf:name=root,type=log";

async function connect(home = createHome()) {
  const managed = await runManaged(home);
  const jolokia = new Jolokia({ url: `${managed.url}jolokia`, headers: AUTHORIZATION });
  return {
    ...managed,
    jolokia,
    ask: async (request, options = {}) => [await jolokia.request(request, options)].flat()[0],
  };
}

test("levels are read and set as the commands do it, in both argument orders", async () => {
  const { home, jolokia } = await connect();
  expect(await jolokia.setAttribute(LOG, "Level", "warn")).toBe("INFO");
  expect(await jolokia.getAttribute(LOG, "Level")).toBe("WARN");
  expect(await jolokia.execute(LOG, "setLevel", "DEBUG", "a.b")).toBeNull();
  await jolokia.execute(LOG, "setLevel(java.lang.String,java.lang.String)", "c", "TRACE");
  await jolokia.execute(LOG, "setLevel", "ERROR", "info");
  expect(await jolokia.execute(LOG, "getLevel", "ALL")).toMatchObject({
    ROOT: "WARN",
    "a.b": "DEBUG",
    c: "TRACE",
    info: "ERROR",
  });
  expect(home.read(LOG_CONFIG)).toMatch(/^log4j.logger.a.b ?= ?DEBUG/m);
  expect(await home.shell("log:get c")).toContain("TRACE");
  await jolokia.execute(LOG, "setLevel", "a.b", "DEFAULT");
  expect(await jolokia.execute(LOG, "getLevel", "a.b")).toEqual({ "a.b": "WARN" });
});

test("display, exceptionDisplay, log and clear", async () => {
  const { jolokia } = await connect(createHome().activator("app", 'log.error("bad", new Error("boom"))'));
  await jolokia.execute(LOG, "log", "first");
  await jolokia.execute(LOG, "log", "second", "WARN");
  expect(await jolokia.execute(LOG, "display")).toMatch(/bad.*first.*WARN.*second/s);
  expect(await jolokia.execute(LOG, "display", "command", 1)).toMatch(/^[^\n]*second\r?\n$/);
  expect(await jolokia.execute(LOG, "exceptionDisplay")).toMatch(/^Error: boom/);
  await jolokia.execute(LOG, "clear()");
  expect(await jolokia.execute(LOG, "display")).toBe("");
});

test.each(["get", "post"])("every kind of request, by %s", async (method) => {
  const { ask } = await connect();
  const value = async (request, options = {}) => (await ask(request, { method, ...options })).value;
  expect(await ask({ type: "read", mbean: LOG, attribute: "Level" }, { method })).toEqual({
    request: { type: "read", mbean: LOG, attribute: "Level" },
    value: "INFO",
    status: 200,
    timestamp: expect.closeTo(Date.now() / 1000, -2),
  });
  expect(await value({ type: "read", mbean: CANONICAL })).toEqual({ Level: "INFO" });
  expect(await value({ type: "read", mbean: "org.apache.*:type=l?g,name=*", attribute: "Level" })).toEqual({
    [CANONICAL]: { Level: "INFO" },
  });
  expect(await value({ type: "write", mbean: LOG, attribute: "Level", value: "ERROR" })).toBe("INFO");
  expect(await value({ type: "exec", mbean: LOG, operation: "getLevel", arguments: ['a/b!c é"'] })).toEqual({
    'a/b!c é"': "ERROR",
  });
  expect(await value({ type: "exec", mbean: LOG, operation: "getLevel", arguments: [null] })).toEqual({
    ROOT: "ERROR",
  });
  expect(await value({ type: "search", mbean: "*:type=log,*" }, { canonicalNaming: false })).toEqual([LOG]);
  expect(await value({ type: "search", mbean: "*:type=log" })).toEqual([]);
  expect(await value({ type: "list", path: "org.apache.karaf/type=log,name=root/attr/Level" })).toMatchObject({
    type: "java.lang.String",
    rw: true,
  });
  expect(await value({ type: "list" }, { maxDepth: 2 })).toEqual({ "org.apache.karaf": { "name=root,type=log": 1 } });
  expect(await value({ type: "version" })).toMatchObject({ protocol: "7.2" });
});

test("failures have Jolokia's shape, each with its own status in a bulk", async () => {
  const { jolokia, post, get } = await connect();
  const exec = (operation, ...args) => ({ type: "exec", mbean: LOG, operation, arguments: args });
  const cases = [
    [{ type: "read", mbean: "no:such=bean", attribute: "X" }, 404, "InstanceNotFoundException"],
    [{ type: "read", mbean: "no:*" }, 404, "InstanceNotFoundException"],
    [{ type: "read", mbean: LOG, attribute: "constructor" }, 404, "AttributeNotFoundException"],
    [{ type: "search", mbean: "nonsense" }, 400, "MalformedObjectNameException"],
    [exec("toString"), 400, "IllegalArgumentException"],
    [exec("setLevel", "DEBUG"), 400, "IllegalArgumentException"],
    [exec("setLevel", "LOUD", "a"), 400, "IllegalArgumentException"],
    [exec("setLevel(int,int)", "DEBUG", "a"), 400, "IllegalArgumentException"],
    [exec("setLevel", "DEFAULT", "ROOT"), 500, "IllegalStateException"],
  ];
  expect(await jolokia.request([...cases.map(([request]) => request), { type: "version" }])).toEqual([
    ...cases.map(([request, status, type]) => ({
      request,
      status,
      error_type: expect.stringContaining(type),
      error: expect.stringContaining(`${type} : `),
    })),
    expect.objectContaining({ status: 200 }),
  ]);

  const unparsable = [
    "{",
    "null",
    '[{"type":"version"},{"type":"read"}]',
    '{"type":"exec","mbean":"a:b=c","operation":"d","arguments":1}',
  ];
  for (const response of [
    ...(await Promise.all(unparsable.map((body) => post("jolokia", body)))),
    await get("jolokia/read/%ff"),
  ]) {
    expect(response.status).toBe(200);
    expect(await response.json()).toEqual({ status: 400, error_type: expect.any(String), error: expect.any(String) });
  }
  expect(await (await get(`jolokia?p=/read/${LOG}/Level`)).json()).toMatchObject({ value: "INFO" });
});

test("a bundle's own MBean is there for as long as the bundle", async () => {
  const { home, jolokia } = await connect(
    createHome().activator(
      "shop",
      `let size = 1; const stock = { tea: { count: 3n }, jam: { count: 4 } }; stock.tea.all = stock;
      context.registerService("cruet.mbean", { name: "not a name" });
      context.registerService("cruet.mbean", {
        name: 'com.acme:type=shop,name="a,b"',
        attributes: { Size: { type: "int", get: () => size, set: (value) => { size = value; } }, Stock: { get: async () => stock } },
        operations: { add: { parameters: [{ name: "n", type: "int" }], run: (n) => size + n } },
      });`,
    ),
  );
  const [shop] = await jolokia.search("com.acme:*");
  await jolokia.setAttribute(shop, "Size", "5");
  expect(await jolokia.execute(shop, "add", "2")).toBe(7);
  expect(await jolokia.getAttribute(shop, "Stock", "*/count")).toEqual({ tea: 3, jam: 4 });
  expect(await jolokia.getAttribute(shop, ["Size", "Stock"])).toMatchObject({ Size: 5, Stock: { jam: { count: 4 } } });
  await expect(jolokia.setAttribute(shop, "Stock", 1)).rejects.toMatch(/Read-only/);
  await expect(jolokia.execute(shop, "add", "two")).rejects.toMatch(/Cannot convert/);
  await home.logs('shop: "not a name" is not an MBean name');
  await home.shell("bundle:stop shop");
  expect(await jolokia.search("com.acme:*")).toEqual([]);
});
