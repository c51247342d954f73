import fc from "fast-check";

fc.configureGlobal({ seed: 20_150_701, numRuns: 300 });
