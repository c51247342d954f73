import { didYouMean, type Problem } from "@cruet/toolkit";
import { type Bundle, isFragment } from "./bundle.ts";
import type { InstalledBundles } from "./installed.ts";

/** Every bundle that fits a fragment's `Fragment-Host`. */
export function matchingHosts(fragment: Bundle, installed: InstalledBundles): Bundle[] {
  const wanted = fragment.revision.manifest.fragmentHost;
  if (!wanted) return [];
  return installed.named(wanted.name).filter((host) => {
    const byAlias = host.identity.symbolicName !== wanted.name;
    return !isFragment(host) && (byAlias || wanted.matches(host.identity.version));
  });
}

/** Of several versions of one fragment, a host takes only the highest that loads. */
export function isSuperseded(fragment: Bundle, host: Bundle): boolean {
  return [...host.fragments].some(({ identity }) => identity.symbolicName === fragment.identity.symbolicName);
}

export function missingHost(fragment: Bundle, installed: InstalledBundles): Pick<Problem, "cause" | "fix"> {
  const { name = "", range = "" } = fragment.revision.manifest.fragmentHost ?? {};
  const versions = installed.named(name).map(({ identity }) => identity.version);
  if (versions.length > 0) {
    const cause = `the fragment needs the host ${name} ${range}, and the installed versions are ${versions.join(", ")}`;
    return { cause, fix: "Widen the range, or install a version that fits" };
  }
  const names = installed.all().flatMap(({ revision: { manifest } }) => [manifest.symbolicName, ...manifest.aliases]);
  return { cause: `the fragment's host ${name} is not installed`, fix: didYouMean(name, names, "Install the host") };
}
