import fs from "node:fs";
import path from "node:path";
import { write } from "./harness.mjs";

const JARS = ["log4j-api", "log4j-core"].map((name) => `/usr/share/java/${name}.jar`);
const PATTERN =
  "%d{DEFAULT} | %-5.5p | %-16.16t | %-32.32c{1} | %X{bundle.id} - %X{bundle.name} - %X{bundle.version} | %m%n";

/** Log4j 2 as a contender, if Debian's liblog4j2-java is there. */
export function log4j2(lines) {
  const contender = (folder) => {
    const appender = `<RandomAccessFile name="out" fileName="${folder}/data/log/karaf.log" immediateFlush="false"><PatternLayout pattern="${PATTERN}"/></RandomAccessFile>`;
    const root = '<Root level="info"><AppenderRef ref="out"/></Root>';
    write(
      folder,
      "log4j2.xml",
      `<Configuration><Appenders>${appender}</Appenders><Loggers>${root}</Loggers></Configuration>`,
    );
    return [
      "java",
      "-cp",
      [...JARS, folder].join(path.delimiter),
      path.join(import.meta.dirname, "Log4j2Peer.java"),
      `${lines}`,
    ];
  };
  return JARS.every((jar) => fs.existsSync(jar)) ? { "Log4j 2": contender } : {};
}
