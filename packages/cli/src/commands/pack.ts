import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import {
  compile,
  findMainModule,
  isEsModule,
  isInside,
  isTypeScript,
  readManifest,
  requireDependency,
} from "@cruet/runtime";
import { describeProblem, printError } from "@cruet/toolkit";
import { type CliCommand, HOME_OPTIONS } from "../command.ts";
import { copyDependencies, readPackage } from "../packing/dependencies.ts";

const LEFT_OUT = /^(?:\..*|node_modules|tests?|coverage|package-lock\.json|.*\.tgz|.*\.test\.[cm]?[jt]s)$/;

export const pack: CliCommand = {
  name: "pack",
  description: "Build a bundle's archive, with its dependencies. Prints the archive's path.",
  arguments: [{ name: "folder", description: "The project (default: the current folder)", optional: true }],
  options: HOME_OPTIONS,

  async run({ args: [folder = "."] }) {
    const project = path.resolve(folder);
    const manifest = readManifest(project, project, (problem) => printError(describeProblem(problem)));
    const archive = path.join(
      project,
      `${manifest.packageName.replace(/^@/, "").replace(/[^\w.-]/g, "-")}-${manifest.version}.tgz`,
    );
    const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "cruet-pack-"));
    try {
      const root = path.join(scratch, "package");
      const isKept = (file: string) => file === project || !LEFT_OUT.test(path.basename(file));
      fs.cpSync(project, root, { recursive: true, dereference: true, filter: isKept });
      fs.writeFileSync(path.join(root, "package.json"), `${JSON.stringify(readPackage(project), null, 2)}\n`);
      const main = findMainModule({ folder: root, source: project, manifest });
      // As CommonJS, an update can unload it.
      if (main && (isTypeScript(main) || isEsModule(main, root))) await compile(root, main, project);
      keepOnlyListed(root, main);
      copyDependencies(project, root);

      const tar = requireDependency("tar") as typeof import("tar");
      await tar.create({ cwd: scratch, file: path.join(scratch, "archive"), gzip: true, portable: true }, ["package"]);
      fs.copyFileSync(path.join(scratch, "archive"), archive);
    } finally {
      fs.rmSync(scratch, { recursive: true, force: true });
    }
    console.log(archive);
    return 0;
  },
};

/** Honours npm's `files`, by the files and folders at the top of the project that its entries lead into. */
function keepOnlyListed(root: string, main: string | undefined): void {
  const listed = readPackage(root).files?.map((entry) => path.posix.normalize(entry).split("/")[0] ?? "");
  if (!listed) return;
  const patterns = listed.map((entry) => new RegExp(`^${entry.replace(/[^\w*-]/g, "\\$&").replaceAll("*", ".*")}$`));
  for (const name of fs.readdirSync(root)) {
    const file = path.join(root, name);
    const isNeeded =
      /^(?:package\.json|META-INF|README|LICEN[CS]E)/i.test(name) ||
      (main !== undefined && (isInside(file, main) || file.startsWith(main)));
    if (!isNeeded && !patterns.some((pattern) => pattern.test(name))) fs.rmSync(file, { recursive: true });
  }
}
