import { findOwner } from "@cruet/runtime";
import { type CliCommand, HOME_OPTIONS, peekAtHome } from "../command.ts";

export const status: CliCommand = {
  name: "status",
  description: "Say whether a container runs in the home. Exits 0 if one does.",
  options: HOME_OPTIONS,

  async run(line) {
    const owner = await findOwner(peekAtHome(line));
    console.log(owner ? `Running (pid ${owner.pid})` : "Not running");
    return owner ? 0 : 1;
  },
};
