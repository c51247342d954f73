import type { Bundle } from "../bundles/bundle.ts";
import { codeOwnerOf } from "../bundles/code-owners.ts";
import type { Framework } from "../framework.ts";
import { isFirstParty } from "../installation.ts";
import type { Suspect } from "./culprit.ts";

export function suspectOf(bundle: Bundle): Suspect {
  return { bundle: bundle.identity, folder: bundle.revision.folder, isFirstParty: isFirstParty(bundle.revision) };
}

/** The revision that a file belongs to. It need not be in service, as when an update is being loaded. */
export function suspectAt(framework: Framework, file: string): Suspect | undefined {
  const owner = codeOwnerOf(file);
  if (!owner) return undefined;
  const installed = framework.bundles().find(({ identity }) => identity.id === owner.bundle.id);
  return {
    bundle: owner.bundle,
    folder: owner.folder,
    isFirstParty: installed !== undefined && isFirstParty(installed.revision),
  };
}
