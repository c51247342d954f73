// Runs one of the other loggers: node peers.cjs NAME FILE
const fs = require("node:fs");
const { measure } = require("./workload.cjs");

const [name, file] = process.argv.slice(2);

function withPino(options) {
  const pino = require("pino");
  const destination = pino.destination({ dest: file, ...options });
  // The same facts as Karaf's pattern prints.
  const log = pino({ base: { name: "Checkout", thread: "main", bundle: "7 - com.acme.orders - 1.0.0" } }, destination);
  const flush = () => new Promise((resolve) => destination.once("close", resolve).end());
  return measure((number, who) => log.info("order %d placed by %s", number, who), flush);
}

const PEERS = {
  "pino direct": () => withPino({ sync: true }),
  "pino 4 KB": () => withPino({ sync: true, minLength: 4096 }),
  "pino 16 KB": () => withPino({ sync: true, minLength: 16_000 }),
  "pino async": () => withPino({ sync: false, minLength: 4096 }),
  writeSync() {
    const descriptor = fs.openSync(file, "a");
    const start = `2015-07-01 19:12:46,208 | INFO  | ${"main".padEnd(16)} | ${"Checkout".padEnd(32)} | 7 - com.acme.orders - 1.0.0 | `;
    return measure(
      (number, who) => fs.writeSync(descriptor, `${start}order ${number} placed by ${who}\n`),
      () => {},
    );
  },
};

PEERS[name]();
