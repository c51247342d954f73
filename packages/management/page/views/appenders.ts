import type { AppenderStatus } from "../../src/console-protocol.ts";
import { ask } from "../api.ts";
import { byId, element, formatCount, rowsIn } from "../dom.ts";

const lossCell = (count: number) => element("td", `number ${count > 0 ? "problem" : "muted"}`, formatCount(count));

const show = rowsIn<AppenderStatus>(
  byId("appender-rows"),
  ({ name, type, target, written, waiting, dropped, failed, lastError }) =>
    element(
      "tr",
      {},
      element("td", "name", name),
      element("td", "muted", type),
      element("td", "muted", target),
      element("td", "number", formatCount(written)),
      element("td", "number muted", formatCount(waiting)),
      lossCell(dropped),
      lossCell(failed),
      element("td", "problem", lastError),
    ),
);

export async function refreshAppenders(): Promise<void> {
  show(await ask("appenders"));
}
