import fs from "node:fs";
import path from "node:path";
import { STARTUP_CHANNEL, type StartupOutcome } from "@cruet/launcher";
import { addStartupEntry, callOwner, copyFolder, createRevisionFolder, isInside } from "@cruet/runtime";
import { describeProblem, ProblemError, printError } from "@cruet/toolkit";
import { type CliCommand, HOME_OPTIONS, peekAtHome } from "../command.ts";
import { coordinatesOf } from "../packing/names.ts";

export const install: CliCommand = {
  name: "install",
  description: "Put a bundle into system/ and startup.properties. A running container takes it at once.",
  arguments: [{ name: "bundle", description: "An archive, or an unpacked folder" }],
  options: {
    ...HOME_OPTIONS,
    level: { value: "LEVEL", description: "Its start level (default: the one that it has, else 80)" },
  },

  async run(line) {
    const home = peekAtHome(line);
    const source = path.resolve(line.args[0] ?? "");
    const { level } = line.options;
    if (level !== undefined && !/^[1-9]\d*$/.test(`${level}`))
      throw new ProblemError(undefined, `"${level}" is not a start level`, "Give a whole number from 1 up");
    if (!fs.existsSync(source))
      throw new ProblemError({ file: source }, "this does not exist", "Name an archive or a folder");
    if (isInside(source, home.root))
      throw new ProblemError({ file: source }, "the home lies inside this bundle", "Name another home with --home");

    fs.mkdirSync(home.system, { recursive: true });
    const scratch = fs.mkdtempSync(path.join(home.system, ".installing-"));
    let location: string;
    try {
      // A trial, so that nothing is changed for a bundle that cannot be read or compiled.
      const manifest = await createRevisionFolder(source, path.join(scratch, "trial"), (problem) =>
        printError(describeProblem(problem)),
      );
      const coordinates = coordinatesOf(manifest);
      const { group, artifact, version } = coordinates;
      const target = path.join(home.system, ...group.split("."), artifact, version);
      stage(source, path.join(scratch, "new"), `${artifact}-${version}`);
      fs.mkdirSync(path.dirname(target), { recursive: true });
      if (fs.existsSync(target)) fs.renameSync(target, path.join(scratch, "old"));
      fs.renameSync(path.join(scratch, "new"), target);
      location = addStartupEntry(home, coordinates, level === undefined ? undefined : Number(level));
      console.log(`Installed ${manifest.symbolicName} ${version} in ${target}`);
    } finally {
      fs.rmSync(scratch, { recursive: true, force: true });
    }

    const owner = await callOwner<StartupOutcome, { location: string }>(home, STARTUP_CHANNEL);
    await owner?.connection.send({ location });
    const outcome = await owner?.connection.receive();
    if (!outcome) return 0;
    outcome.complaints.forEach(printError);
    if (outcome.complaints.length === 0) console.log(`The running container has it as bundle ${outcome.id}`);
    return outcome.complaints.some((complaint) => !complaint.includes("is waiting for")) ? 1 : 0;
  },
};

function stage(source: string, folder: string, stem: string): void {
  if (fs.statSync(source).isDirectory()) {
    copyFolder(source, folder);
    // An archive that was packed earlier would be taken instead of the folder.
    for (const extension of ["tgz", "zip", "jar"])
      fs.rmSync(path.join(folder, `${stem}.${extension}`), { force: true });
  } else {
    fs.mkdirSync(folder);
    fs.copyFileSync(source, path.join(folder, `${stem}${/\.(?:zip|jar)$/i.exec(source)?.[0].toLowerCase() ?? ".tgz"}`));
  }
}
