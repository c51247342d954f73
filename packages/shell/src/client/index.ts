// The half of the shell that runs where the terminal is. The `cruet` command holds it, so it needs no container.
export { type Reply, type Request, SHELL_CHANNEL } from "../protocol.ts";
export { runConsole } from "./console.ts";
export { RemoteShell } from "./remote-shell.ts";
