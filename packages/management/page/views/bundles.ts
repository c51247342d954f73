import type { BundleReport, BundleSummary } from "../../src/console-protocol.ts";
import { ask } from "../api.ts";
import { byId, element, rowsIn, toast } from "../dom.ts";

const capitalize = (word: string) => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase();

const show = rowsIn<(BundleSummary & { note: string }) | string>(byId("bundle-rows"), (row) =>
  typeof row === "string" ? notInstalledRow(row) : bundleRow(row),
);

export async function refreshBundles(): Promise<void> {
  const { bundles, notInstalled } = await ask<BundleReport>("bundles");
  const names = new Map(bundles.map(({ id, name }) => [id, name]));
  const list = (label: string, ids: readonly number[]) =>
    ids.length > 0 ? `${label} ${ids.map((id) => names.get(id)).join(", ")}` : "";
  const noted = bundles.map((bundle) => ({
    ...bundle,
    note: list("Fragments:", bundle.fragments) || list("Fragment of", bundle.hosts),
  }));
  show([...noted, ...notInstalled]);
}

function bundleRow(bundle: BundleSummary & { note: string }): HTMLElement {
  const { id, name, version, level, state, hosts, failure, action, note } = bundle;
  const act = async () => {
    await ask(`bundles/${id}/${action}`, {}).catch((error) => toast(error.message));
    await refreshBundles().catch(() => {});
  };
  const health = failure ? "bad" : state === "ACTIVE" || hosts.length > 0 ? "good" : "idle";
  const label = capitalize(action ?? "");
  return element(
    "tr",
    {},
    element("td", "number muted", `${id}`),
    element("td", "name", name),
    element("td", "muted", version),
    element("td", "number muted", `${level}`),
    element("td", {}, element("span", `state ${health}`, capitalize(state))),
    element("td", failure ? "problem" : "muted", failure ?? note),
    element(
      "td",
      "number",
      action && element("button", { id: `bundle ${id}`, ariaLabel: `${label} ${name}`, onclick: act }, label),
    ),
  );
}

function notInstalledRow(reason: string): HTMLElement {
  return element(
    "tr",
    {},
    element("td", { colSpan: 4 }),
    element("td", {}, element("span", "state bad", "Not installed")),
    element("td", { colSpan: 2, className: "problem" }, reason),
  );
}
