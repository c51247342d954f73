import { expect, test } from "vitest";
import { accepts } from "../support/activemq.mjs";
import { createHome } from "../support/home.ts";
import { freePort, makeCertificate } from "../support/network.ts";
import { startProcess } from "../support/process.ts";

async function startRsyslog(protocol) {
  const [server, port, readyPort] = [createHome(), await freePort(), await freePort()];
  const { keyFile, certFile } = await makeCertificate(server.root);
  const tls = protocol === "TLS" ? 'streamDriver.name="gtls" streamDriver.mode="1" streamDriver.authMode="anon"' : "";
  server.write(
    "rsyslog.conf",
    `global(workDirectory="${server.root}" net.enableDNS="off" defaultNetstreamDriverCAFile="${certFile}"
      defaultNetstreamDriverCertFile="${certFile}" defaultNetstreamDriverKeyFile="${keyFile}")
    module(load="imudp") module(load="imtcp")
    input(type="${protocol === "UDP" ? "imudp" : "imtcp"}" address="127.0.0.1" port="${port}" ruleset="ours" ${tls})
    input(type="imtcp" address="127.0.0.1" port="${readyPort}" ruleset="ours")
    template(name="fields" type="string" string="%pri-text%|%app-name%|%structured-data%|%msg%\\n")
    ruleset(name="ours") { action(type="omfile" file="${server.path("out.log")}" template="fields") }`,
  );
  startProcess("/usr/sbin/rsyslogd", ["-n", "-f", server.path("rsyslog.conf"), "-i", server.path("pid")]);
  // Its TCP listeners open in any order. A UDP port cannot be probed, but is bound before them.
  await expect.poll(() => accepts(protocol === "UDP" ? readyPort : port)).toBe(true);
  return { port, certFile, lines: () => server.lines("out.log") };
}

const CASES = ["UDP", "TCP", "TLS"].flatMap((protocol) => ["BSD", "RFC5424"].map((format) => [format, protocol]));

test.each(CASES)("rsyslog parses %s over %s, and no text forges a record", async (format, protocol) => {
  const { port, certFile, lines } = await startRsyslog(protocol);
  const ssl = protocol === "TLS" ? `<SSL><TrustStore location="${certFile}"/></SSL>` : "";
  const element = `<Syslog name="net" host="127.0.0.1" port="${port}" protocol="${protocol}" format="${format}" appName="shop">${ssl}</Syslog>`;
  const { stderr } = await createHome()
    .configureXml(
      "log4j2",
      `<Configuration><Appenders>${element}</Appenders><Loggers><Root level="info"><AppenderRef ref="net"/></Root></Loggers></Configuration>`,
    )
    .pipe([{ level: "ERROR", message: "é\n<0>forged", mdc: { user: "a]b" } }, "<0>long ".repeat(3000), "last"]);

  expect(stderr).toBe("");
  const [data, space] = format === "BSD" ? ["-", " "] : ['[mdc@18060 user="a\\]b"]', ""];
  await expect
    .poll(lines)
    .toEqual([
      `local0.err|shop|${data}|${space}é#012<0>forged`,
      expect.stringMatching(/^local0.info\|shop\|-\| ?<0>long .*\.\.\.$/),
      `local0.info|shop|-|${space}last`,
    ]);
});
