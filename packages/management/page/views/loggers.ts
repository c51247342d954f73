import { THRESHOLDS } from "@cruet/log-api/levels";
import type { LoggerLevel } from "../../src/console-protocol.ts";
import { ask } from "../api.ts";
import { byId, element, formatCount, formatTime, rowsIn, toast, valuesOf } from "../dom.ts";
import { ROOT, type TreeRow, treeRows } from "./logger-tree.ts";

const MAX_ROWS = 500;

const options = byId<HTMLFormElement>("logger-options");
const closed = new Set<string>();
let known: { configured: LoggerLevel[]; names: string[] } = { configured: [], names: [] };

const show = rowsIn<(TreeRow & { isClosed: boolean }) | string>(byId("logger-rows"), (row) =>
  typeof row === "string" ? element("tr", {}, element("td", { colSpan: 4, className: "muted" }, row)) : loggerRow(row),
);

export async function refreshLoggers(): Promise<void> {
  known = await ask("loggers");
  draw();
}

function draw(): void {
  const wanted = valuesOf(options).name?.trim() ?? "";
  const found = known.names.filter((name) => name.toLowerCase().includes(wanted.toLowerCase()));
  const isClosed = (name: string) => !wanted && closed.has(name);
  const rows = treeRows(wanted && found.length === 0 ? [wanted] : found, known.configured, isClosed);
  const more = rows.length > MAX_ROWS ? [`${formatCount(rows.length - MAX_ROWS)} more. Type a name to find one.`] : [];
  show([...rows.slice(0, MAX_ROWS).map((row) => ({ ...row, isClosed: isClosed(row.name) })), ...more]);
}

function loggerRow(row: TreeRow & { isClosed: boolean }): HTMLElement {
  const { name, label, depth, hasChildren, level, effective, source, until, isClosed } = row;
  const toggle = () => {
    if (!closed.delete(name)) closed.add(name);
    draw();
  };
  const twisty = hasChildren
    ? element("button", {
        id: `below ${name}`,
        ariaLabel: `Below ${name}`,
        ariaExpanded: `${!isClosed}`,
        onclick: toggle,
      })
    : element("span");
  twisty.className = "twisty";
  const title = element("td", { title: name, className: "tree" }, twisty, label);
  title.style.setProperty("--depth", `${depth}`);

  const choices = [
    ...(name === ROOT ? [] : [new Option("inherit", "DEFAULT")]),
    ...THRESHOLDS.map((word) => new Option(word)),
  ];
  const select = element("select", { id: `level ${name}`, ariaLabel: `Level of ${name}` }, ...choices);
  Object.assign(select, { value: level ?? "DEFAULT", className: level ? "" : "quiet" });
  select.onchange = async () => {
    try {
      const change = { logger: name, level: select.value, duration: valuesOf(options).duration };
      const { warning } = await ask<{ warning?: string }>("loggers", change);
      if (warning) toast(warning);
      await refreshLoggers();
    } catch (error) {
      select.value = level ?? "DEFAULT";
      toast((error as Error).message);
    }
  };

  const reason = source === name ? "set here" : `inherited from ${source}`;
  return element(
    "tr",
    {},
    title,
    element("td", {}, select),
    element("td", {}, element("b", `level ${effective}`, effective)),
    element(
      "td",
      "muted",
      reason,
      until !== undefined && element("i", "badge", `until ${formatTime(until).slice(0, 8)}`),
    ),
  );
}

options.addEventListener("input", draw);
