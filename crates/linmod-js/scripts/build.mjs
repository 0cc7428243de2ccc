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
for (const folder of ["dist/node", "dist/browser"]) {
  const types = readFileSync("generated/glue.d.ts", "utf8").replace(/^ *\[Symbol\.dispose\].*\n/gm, "");
  // Its loaders are never called, and their types would need those of a browser.
  writeFileSync(
    `${folder}/glue.d.ts`,
    `${types.slice(0, types.indexOf("\n}\n"))}\n}\nexport type { wasm_bindgen as native };\n`,
  );
}
copyFileSync("generated/linmod.wasm", "dist/browser/linmod.wasm");
copyFileSync("js/app/app.css", "dist/browser/app/app.css");
chmodSync("dist/node/server/main.js", 0o755);
