// The work that every contender does: numbered order lines, with a turn of the event loop after each thousand.
const NAMES = ["ada", "grace", "edsger", "barbara"];

/** `logOne(number, name)` logs a line. Gives the nanoseconds a line, the flush included. */
exports.measure = async (lines, logOne, flush) => {
  const start = process.hrtime.bigint();
  for (let from = 0; from < lines; from += 1000) {
    logThousand(logOne, from);
    await new Promise(setImmediate);
  }
  await flush();
  return Number(process.hrtime.bigint() - start) / lines;
};

function logThousand(logOne, from) {
  for (let number = from; number < from + 1000; number++) logOne(number, NAMES[number & 3]);
}
