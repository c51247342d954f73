#!/usr/bin/env node
const { requireEntry } = require("../dist/code-cache.js");

requireEntry(require.resolve("../dist/cli.js")).main(process.argv.slice(2));
