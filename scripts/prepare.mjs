// Installs and builds whatever is missing or out of date. It runs before dependencies exist, so it imports none.
import { execFileSync, execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const root = path.dirname(import.meta.dirname);
const inRoot = (...names) => path.join(root, ...names);

function newestChange(target) {
  const stats = fs.statSync(target);
  if (!stats.isDirectory()) return target.endsWith(".test.ts") ? 0 : stats.mtimeMs;
  const names = fs.readdirSync(target).filter((name) => name !== "node_modules");
  return Math.max(0, ...names.map((name) => newestChange(path.join(target, name))));
}

// npm also runs this for a link to an installed copy, which has no sources and needs nothing.
if (!fs.existsSync(inRoot("packages"))) process.exit(0);

const { dependencies, devDependencies } = JSON.parse(fs.readFileSync(inRoot("package.json"), "utf8"));
const workspaces = fs.readdirSync(inRoot("packages")).map((name) => `@cruet/${name}`);
const wanted = [...Object.keys({ ...dependencies, ...devDependencies }), ...workspaces];

if (!wanted.every((name) => fs.existsSync(inRoot("node_modules", name)))) {
  // The flags undo what `npm install -g <git url>` and `--omit=dev` pass down to this script.
  const flags = "--include=dev --global=false --location=project --dry-run=false --ignore-scripts --no-audit --no-fund";
  execSync(`npm ci ${flags} --prefix "${root}"`, { cwd: root, stdio: ["ignore", 2, 2] });
}

const stamp = inRoot("dist", "package.json");
const builtAt = fs.existsSync(stamp) && fs.existsSync(inRoot("system", "cruet")) ? fs.statSync(stamp).mtimeMs : 0;
if (["packages", "scripts", "package.json"].some((source) => newestChange(inRoot(source)) > builtAt)) {
  execFileSync(process.execPath, [inRoot("scripts", "build.mjs")], { cwd: root, stdio: ["ignore", 2, 2] });
}
