import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { test } from "node:test";
import { launch } from "cruet";
import { getLogger } from "cruet/log";

test("the appender receives events in a real container", async (t) => {
  const home = fs.mkdtempSync(path.join(os.tmpdir(), "home-"));
  t.after(() => fs.rmSync(home, { recursive: true }));
  for (const folder of ["etc", "deploy"]) fs.mkdirSync(path.join(home, folder));
  fs.symlinkSync(path.dirname(import.meta.dirname), path.join(home, "deploy", "under-test"), "junction");
  const config = [
    "log4j.rootLogger=INFO, my",
    "log4j.appender.my=ExampleAppender",
    "log4j.appender.my.target=${karaf.data}/my.log",
  ];
  fs.writeFileSync(path.join(home, "etc", "org.ops4j.pax.logging.cfg"), config.join("\n"));

  const container = await launch({ home });
  getLogger("test").info("hello");
  await container.stop();

  assert.equal(fs.readFileSync(path.join(home, "data", "my.log"), "utf8").trim(), "hello");
});
