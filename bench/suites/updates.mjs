import { execFileSync } from "node:child_process";
import path from "node:path";
import { bundle, CLI, figuresOf, inFolder, judge, show, write } from "../support/harness.mjs";

const UPDATES = 200;
const HELD = "Array.from({ length: 2 ** 17 }, Math.random)";
const MODULE = `import { getLogger } from "cruet/log"; export const held = ${HELD}; export function start(context) { context.registerService("held", held); getLogger().info("up"); }`;
const KINDS = {
  CommonJS: {
    main: "index.cjs",
    code: `const held = ${HELD}; exports.start = (context) => { context.registerService("held", held); require("cruet/log").getLogger().info("up"); };`,
  },
  TypeScript: { main: "index.ts", code: MODULE },
  packed: { main: "index.mjs", code: MODULE, isPacked: true },
  "plain ES module": { main: "index.mjs", code: MODULE, leaks: true },
};

function update({ main, code, isPacked }, folder) {
  const project = path.join(folder, "big");
  write(project, "package.json", JSON.stringify({ name: "big", version: "1.0.0", main }));
  write(project, main, code);
  const source = isPacked ? `${execFileSync(process.execPath, [CLI, "pack", project])}`.trim() : project;
  const body = `const { admin, home } = context.getService("cruet.framework");
    const big = await admin.install(${JSON.stringify(`file:${source}`)}, { start: true });
    const sample = () => { gc(); return [process.memoryUsage().heapUsed / 2 ** 20, fs.readdirSync(home.data + "/cache").length]; };
    const before = sample(), seen = new WeakSet();
    for (let count = 0; count < ${UPDATES}; count++) {
      await admin.update(big);
      if (seen.has(context.getService("held"))) throw new Error("The update ran no new code");
      seen.add(context.getService("held"));
    }
    return sample().map((value, index) => value - before[index]);`;
  return figuresOf(bundle([], body)(folder));
}

export async function run() {
  for (const [name, kind] of Object.entries(KINDS)) {
    const [heap, folders] = await inFolder((folder) => update(kind, folder));
    show(`${name}, ${UPDATES} updates of 1 MB`, heap, `MB more heap, ${folders} more folders`);
    if (!kind.leaks) judge("MB", heap, { most: 20 });
  }
}
