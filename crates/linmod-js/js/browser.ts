/** The entry for browsers and bundlers. Importing it fetches the module. */

import { provide } from "./engine.js";

const response = await fetch(new URL("./linmod.wasm", import.meta.url));
if (!response.ok) throw new Error(`linmod cannot load ${response.url}: status ${response.status}`);
// Streaming would fail on a server that does not know the type of the file.
const module = await WebAssembly.compile(await response.arrayBuffer());
provide(() => module);

export * from "./index.js";
