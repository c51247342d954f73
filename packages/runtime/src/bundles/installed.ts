import { ProblemError } from "@cruet/toolkit";
import { compareVersions } from "../versions.ts";
import { type Bundle, describeBundle } from "./bundle.ts";
import type { Manifest } from "./manifest.ts";

/** The bundles of a container, indexed so that a boot takes time in proportion to their number. */
export class InstalledBundles {
  readonly #byLocation = new Map<string, Bundle>();
  readonly #byName = new Map<string, Set<Bundle>>();

  all(): Bundle[] {
    return [...this.#byLocation.values()].sort((a, b) => a.identity.id - b.identity.id);
  }

  at(location: string): Bundle | undefined {
    return this.#byLocation.get(location);
  }

  /** The bundles that have this symbolic name or alias, the highest version first. */
  named(name: string): Bundle[] {
    return [...(this.#byName.get(name) ?? [])].sort((a, b) => compareVersions(b.identity.version, a.identity.version));
  }

  checkUnique({ symbolicName, version }: Manifest, except?: Bundle): void {
    const twin = this.named(symbolicName).find((other) => {
      return other !== except && other.identity.symbolicName === symbolicName && other.identity.version === version;
    });
    if (!twin) return;
    const cause = `its name and version are not unique: ${describeBundle(twin.identity)} is installed from ${twin.record.location}`;
    throw new ProblemError(undefined, cause, "Remove one of the two, or change its version");
  }

  add(bundle: Bundle): void {
    this.#byLocation.set(bundle.record.location, bundle);
    for (const name of namesOf(bundle)) this.#byName.set(name, (this.#byName.get(name) ?? new Set()).add(bundle));
  }
}

function namesOf({ revision: { manifest } }: Bundle): string[] {
  return [manifest.symbolicName, ...manifest.aliases];
}
