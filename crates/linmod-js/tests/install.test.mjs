import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { clickAt, launch, PACKAGE, press, serve, site } from "./support.mjs";

const PROGRAM = `import { parse } from "linmod";
import { View } from "linmod/view";
const page = parse("<P>grey tea");
page.replace("grey", "green");
window.view = new View(document.body, String(page));`;
const MAP = {
  imports: {
    linmod: "./node_modules/linmod/dist/browser/browser.js",
    "linmod/view": "./node_modules/linmod/dist/browser/view/index.js",
  },
};
const folder = site({
  "package.json": "{}",
  "main.js": PROGRAM,
  "index.html": '<!doctype html><script type="module" src="main.js"></script>',
  "plain.html": `<!doctype html><script type="importmap">${JSON.stringify(MAP)}</script><script type="module" src="main.js"></script>`,
});
const run = (command) => execSync(command, { cwd: folder, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
run(`npm install --silent --offline ./${run(`npm pack --silent "${PACKAGE}"`).trim()}`);
const [browser, server] = [await launch(), await serve(folder)];
after(() => browser.close().then(server.stop));

async function check(path) {
  const page = await browser.newPage();
  await page.goto(server.address + path);
  await clickAt(page, "tea|");
  await press(page, '"s"');
  assert.equal(await page.evaluate(() => view.text), "<P>green teas");
}

test("it runs from a plain page", () => check("plain.html"));

test("it runs from a Vite build", () => {
  run(`"${join(PACKAGE, "node_modules/.bin/vite")}" build --base ./ --logLevel warn`);
  return check("dist/index.html");
});

test("the command is installed", () => assert.match(run("npx --no linmod-edit -- --help"), /Usage/));

test("the module is at most 2 MiB gzipped", () => {
  assert.ok(gzipSync(readFileSync(join(folder, "node_modules/linmod/dist/browser/linmod.wasm"))).length <= 2 << 20);
});

test("its types hold by import and by require, and need no browser", () => {
  const use = `const text: string | undefined = parse("").selectOne("a")?.text;\n// @ts-expect-error\nparse(text?.length);`;
  for (const name of ["a.mts", "a.cts"]) writeFileSync(join(folder, name), `import { parse } from "linmod";\n${use}`);
  writeFileSync(
    join(folder, "b.ts"),
    'import { View } from "linmod/view";\nnew View(document.body, "").editor.undo();',
  );
  const tsc = `"${join(PACKAGE, "node_modules/.bin/tsc")}" --strict --noEmit`;
  assert.equal(run(`${tsc} --module nodenext --lib es2022 a.mts a.cts`) + run(`${tsc} --module preserve b.ts`), "");
});

test("the manual's examples run", () => {
  const manual = readFileSync(join(PACKAGE, "../../docs/javascript.md"), "utf8");
  const examples = Array.from(manual.matchAll(/^```js\n(.*?)^```/gms), ([, code]) => code);
  assert.ok(examples.length > 5);
  writeFileSync(join(folder, "shop.html"), "<P>Read <A HREF='https://farm.test'>our terms</A>");
  const start = 'import assert from "node:assert/strict"; import { parse } from "linmod";';
  for (const [index, code] of examples.entries()) {
    writeFileSync(join(folder, `${index}.mjs`), code.includes("import { parse }") ? code : `${start}\n${code}`);
    run(`node ${index}.mjs`);
  }
  assert.equal(
    readFileSync(join(folder, "shop.html"), "utf8"),
    `<P>Read <A HREF='https://farm.test' rel="noopener">the rules</A>`,
  );
});
