// Makes `dist` of the TypeScript and of what `cargo xtask js` has generated: CommonJS for Node, and modules for browsers.
import { execSync } from "node:child_process";
import { chmodSync, copyFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";

rmSync("dist", { recursive: true, force: true });
for (const project of ["tsconfig.json", "tsconfig.node.json", "scripts"]) {
  execSync(`tsc --project ${project}`, { stdio: "inherit" });
}

const glue = readFileSync("generated/glue.js", "utf8");
writeFileSync("dist/node/glue.js", `${glue}exports.instantiate = instantiate;\n`);
writeFileSync("dist/browser/glue.js", `${glue}export { instantiate };\n`);
writeFileSync("dist/browser/package.json", '{ "type": "module" }\n');
// These types name the glue's, and no public type names them.
for (const path of ["node/engine", "node/tree", "browser/engine", "browser/tree"]) rmSync(`dist/${path}.d.ts`);
copyFileSync("generated/linmod.wasm", "dist/browser/linmod.wasm");
copyFileSync("js/app/app.css", "dist/browser/app/app.css");
chmodSync("dist/node/server/main.js", 0o755);
