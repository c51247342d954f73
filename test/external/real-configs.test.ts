// Configurations that other projects ship. They stay under their own licences, so they are read from beside the checkout.

import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { createHome, LOG_CONFIG } from "../support/home.ts";
import { listenForDatagrams } from "../support/network.ts";
import { ROOT } from "../support/process.ts";

const FOLDER = path.resolve(ROOT, process.env.CRUET_REAL_CONFIGS ?? "../shared/real-configs");
const FOLDER_VARIABLES = [
  "runtime.data",
  "openhab.logdir",
  "kafka.logs.dir",
  "activemq.data",
  "storm.log.dir",
  "org.apache.nifi.bootstrap.config.log.dir",
];
const AUDIT = "org.apache.karaf.jaas.modules.audit";

/** For each file: where an event of each `LEVEL logger` must end up, and the warnings that it deserves. */
const EXPECTED = {
  "karaf-3.0/org.ops4j.pax.logging.cfg": { "INFO app": ["log/karaf.log"], "DEBUG app": [] },
  "karaf-4.0/org.ops4j.pax.logging.cfg": { "INFO app": ["log/karaf.log"], [`INFO ${AUDIT}`]: ["security/audit.log"] },
  "karaf-4.4/org.ops4j.pax.logging.cfg": {
    "ERROR app": ["log/karaf.log"],
    "TRACE audit": ["log/security.log"],
    "INFO org.apache.aries.spifly": [],
  },
  "servicemix/org.ops4j.pax.logging.cfg": {
    "INFO app": ["log/servicemix.log"],
    [`INFO ${AUDIT}`]: ["security/audit.log"],
  },
  "fabric8/org.ops4j.pax.logging.cfg": { "INFO app": ["log/fuse.log"], "INFO org.ops4j.pax.web.jsp.TldScanner": [] },
  "opendaylight/org.ops4j.pax.logging.cfg": {
    "INFO app": ["log/karaf.log"],
    "INFO app CONFIDENTIAL": [],
    [`INFO ${AUDIT}`]: ["security/audit.log"],
  },
  "onos/org.ops4j.pax.logging.cfg": {
    "INFO app": ["log/karaf.log", "stdout"],
    "TRACE audit": ["log/audit.log"],
    "INFO karafAudit": ["log/karaf.log"],
    warnings: 1,
  },
  "openhab/log4j2.xml": {
    "WARN app": ["openhab.log"],
    "INFO app": [],
    "INFO openhab.event": ["events.log"],
    "FATAL org.apache.karaf.shell.support": [],
  },
  "kafka/log4j.properties": {
    "INFO kafka.server": ["server.log", "stdout"],
    "TRACE kafka.controller": ["controller.log"],
    "WARN kafka.network.RequestChannel$": ["kafka-request.log"],
  },
  "zookeeper-3.7/log4j.properties": {
    "INFO app": ["stdout"],
    "INFO org.apache.zookeeper.audit.Log4jAuditLogger": ["../zookeeper_audit.log"],
  },
  "activemq/log4j2.properties": {
    "INFO app": ["activemq.log", "stdout"],
    "INFO org.apache.activemq.audit": ["audit.log"],
    "INFO org.springframework": [],
  },
  "storm/cluster.xml": {
    "INFO app": ["worker.log"],
    "INFO org.apache.storm.logging.ThriftAccessLogger": ["access-worker.log"],
    warnings: 1,
  },
  "nifi/logback.xml": { "INFO app": ["nifi-app.log"], "WARN deprecation": ["nifi-deprecation.log"], warnings: 2 },
  "zookeeper/logback.xml": { "INFO app": ["stdout"], "DEBUG app": [] },
};

async function homeWith(name) {
  // One of them logs to the machine's syslog, which is not ours to write to.
  const { port } = await listenForDatagrams();
  const text = fs
    .readFileSync(path.join(FOLDER, name), "utf8")
    .replace('host="localhost" port="514"', `host="127.0.0.1" port="${port}"`);
  const home = createHome();
  const variables = [
    ...FOLDER_VARIABLES.map((variable) => `${variable}=\${karaf.data}`),
    "logfile.name=worker.log",
    "daemon.name=worker",
  ];
  home.write("etc/system.properties", variables.join("\n"));
  if (/\.cfg$|log4j\.properties$/.test(name)) return home.write(LOG_CONFIG, text);
  const pointer = `org.ops4j.pax.logging.${name.endsWith("logback.xml") ? "logback" : "log4j2"}.config.file=\${karaf.etc}/${path.basename(name)}`;
  return home.configure(pointer).write(`etc/${path.basename(name)}`, text);
}

describe.runIf(fs.existsSync(FOLDER))("real configurations", () => {
  test.each(Object.entries(EXPECTED))(
    "%s routes events as its author meant",
    async (name, { warnings = 0, ...routes }) => {
      const home = await homeWith(name);
      const events = Object.keys(routes).map((probe, index) => {
        const [level, logger, marker] = probe.split(" ");
        return { level, logger, marker, message: `probe-${index}` };
      });

      const { stdout, stderr } = await home.pipe(events);

      const files = fs.readdirSync(home.root, { recursive: true }).filter((file) => file.endsWith(".log"));
      const outputs = [
        ...files.map((file) => [path.relative("data", file).replaceAll(path.sep, "/"), home.read(file)]),
        ["stdout", stdout],
      ];
      const reached = ({ message }) =>
        outputs
          .filter(([, text]) => text.includes(message))
          .map(([file]) => file)
          .sort();
      expect(events.map(reached)).toEqual(Object.values(routes));
      expect(stderr.split("\n").filter(Boolean)).toHaveLength(warnings);
    },
  );

  test.each(["onos", "karaf-2.4"])(
    "the startup list of %s is understood, and its Java bundles are named as missing",
    async (project) => {
      const home = createHome().write(
        "etc/startup.properties",
        fs.readFileSync(path.join(FOLDER, project, "startup.properties")),
      );
      const { stderr } = await home.runOnce();
      expect(stderr).toMatch(/org\.apache\.felix\.configadmin.* it was not found/);
      expect(stderr).not.toMatch(/pax-logging|does not name a bundle/);
    },
  );
});
