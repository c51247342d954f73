import { expect, test } from "vitest";
import { ServiceRegistry } from "./registry.ts";

const BUNDLE = { id: 1, symbolicName: "b", version: "1.0.0" };

function setUp() {
  const failures = [];
  const registry = new ServiceRegistry({ changed() {}, trackerFailed: (_, error) => failures.push(error.message) });
  const register = (service, properties = {}) => registry.register(BUNDLE, ["greeter"], service, properties);
  return {
    registry,
    register,
    failures,
    find: (filter) => registry.find("greeter", filter).map(({ service }) => service),
  };
}

test("the highest ranking comes first, then the oldest; a ranking that is no integer is 0", () => {
  const { register, find } = setUp();
  for (const [name, ranking] of Object.entries({ low: -1, old: 0, text: "9", high: 5 }))
    register(name, { "Service.Ranking": ranking });
  expect(find()).toEqual(["high", "old", "text", "low"]);
});

test("the container's own properties cannot be overridden", () => {
  const { register, find } = setUp();
  register("a", { "service.ID": 99, lang: "en" });
  expect(find("(&(objectClass=greeter)(service.id=1)(service.bundleid=1)(LANG=en))")).toEqual(["a"]);
  expect(() => register("b", { lang: 1, Lang: 2 })).toThrow("differ only in case");
});

test("a tracker follows services into and out of its filter", () => {
  const { registry, register } = setUp();
  const seen = [];
  const first = register("first", { lang: "en" });
  const stop = registry.track(BUNDLE, "greeter", {
    filter: "(lang=en)",
    added: ({ service }) => seen.push(`+${service}`),
    removed: ({ service }) => seen.push(`-${service}`),
  });
  const second = register("second", { lang: "fr" });
  second.setProperties({ lang: "en" });
  first.setProperties({ lang: "de" });
  second.unregister();
  second.unregister();
  stop();
  register("third", { lang: "en" });
  expect(seen).toEqual(["+first", "+second", "-first", "-second"]);
});

test("a tracker that throws does not stop the registration", () => {
  const { registry, register, find, failures } = setUp();
  registry.track(BUNDLE, "*", {
    added() {
      throw new Error("no");
    },
  });
  register("a");
  expect([find(), failures]).toEqual([["a"], ["no"]]);
});
