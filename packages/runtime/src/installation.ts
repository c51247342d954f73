import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { unlessMissing } from "@cruet/toolkit";
import type { BundleIdentity } from "./api.ts";

function findPackage(folder: string): { root: string; version: string } {
  const text = unlessMissing(() => fs.readFileSync(path.join(folder, "package.json"), "utf8"));
  const { name, version } = JSON.parse(text ?? "{}");
  if (name === "cruet") return { root: folder, version };
  if (folder === path.dirname(folder)) throw new Error("Cruet cannot find its own package.json");
  return findPackage(path.dirname(folder));
}

/** The installed `cruet` package. Its `etc/` and `system/` supply the files that a home does not have. */
export const installation = findPackage(import.meta.dirname);

const FIRST_PARTY_FOLDER = path.join(installation.root, "system", "cruet") + path.sep;

/** Whether a revision was copied from one of Cruet's own bundles. */
export function isFirstParty({ source }: { readonly source: string }): boolean {
  return source.startsWith(FIRST_PARTY_FOLDER);
}

export const SYSTEM_BUNDLE: BundleIdentity = Object.freeze({
  id: 0,
  symbolicName: "cruet",
  version: installation.version,
});

/** Loads one of Cruet's dependencies on first use. Most boots need none of them, and each costs 10 to 30 ms. */
export const requireDependency = createRequire(path.join(installation.root, "package.json"));
