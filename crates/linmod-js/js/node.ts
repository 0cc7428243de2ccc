/** The entry for Node, by `import` and by `require`. */

import { readFileSync } from "node:fs";
import { join } from "node:path";

import { provide } from "./engine.js";

provide(() => new WebAssembly.Module(readFileSync(join(__dirname, "../browser/linmod.wasm"))));

export * from "./index.js";
