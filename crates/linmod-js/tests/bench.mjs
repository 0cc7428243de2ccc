// Times the package beside cheerio, and its view beside Chromium's own work, on the pages of a folder.
import { isUtf8 } from "node:buffer";
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";

import { load } from "cheerio";
import { parse } from "linmod";

import { editorOf, host, launch, PACKAGE, pagesIn, press, serve, site } from "./support.mjs";

const folder = process.argv[2];
const sizeOf = (name) => statSync(join(folder, name)).size;
const names = pagesIn(folder)
  .filter((name) => sizeOf(name) >= 20_000)
  .sort((one, other) => sizeOf(one) - sizeOf(other));
const median = (list) => list.toSorted((one, other) => one - other)[list.length >> 1];
const show = (name, list) =>
  console.log(`${name}: median ${median(list).toFixed(3)}, worst ${Math.max(...list).toFixed(3)}`);

async function least(work, rounds = 3) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return Math.min(...times);
}

const first =
  'const start = performance.now(); require("linmod").parse("<p>a"); console.log(performance.now() - start)';
show(
  "first parse, ms",
  Array.from({ length: 5 }, () => Number(execFileSync(process.execPath, ["-e", first], { cwd: PACKAGE }))),
);

// The first pass is for the engine to compile what is hot.
const [pages, ratios] = [names.map((name) => readFileSync(join(folder, name))).filter(isUtf8), []];
for (const bytes of [...pages, ...pages]) {
  const ours = await least(() => {
    const page = parse(bytes);
    for (const link of page.select("a[href^=http]")) link.setAttribute("rel", "me");
    return page.bytes();
  });
  ratios.push(
    ours / (await least(() => Buffer.from(load(bytes.toString())("a[href^=http]").attr("rel", "me").end().html()))),
  );
}
show("attribute over cheerio", ratios.slice(pages.length));

const loop = (count) =>
  least(() => {
    for (const card of parse("<div><h2>Tea</h2><a href=/t>more</a></div>\n".repeat(count)).select("div")) {
      card.selectOne("a").text = card.selectOne("h2").text;
      card.wrap("<section>").setAttribute("data-line", card.line);
    }
  });
console.log(`loop on ten times the cards: ${((await loop(10_000)) / (await loop(1000))).toFixed(1)}`);

const browser = await launch();
const { page, stop } = await host(browser);
const painted = () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done))));
const devtools = await page.context().newCDPSession(page);
await devtools.send("Performance.enable");

/** What Chromium has counted so far, in ms. */
async function spent() {
  const { metrics } = await devtools.send("Performance.getMetrics");
  return ["ScriptDuration", "LayoutDuration"].map((wanted) => 1000 * metrics.find(({ name }) => name === wanted).value);
}

for (const name of [names[0], names.at(-1)]) {
  await page.evaluate(
    async (data) => {
      await mount(Uint8Array.fromBase64(data));
      view.editor.setCaret(view.editor.nearestPosition(view.editor.length >> 1));
      view.focus();
    },
    readFileSync(join(folder, name), "base64"),
  );
  const times = [];
  for (const key of `${"t e a Space p o t Space ".repeat(12)}Enter Backspace Backspace Backspace`.split(" ")) {
    const before = await spent();
    await press(page, key);
    await painted();
    times.push((await spent()).map((own, index) => own - before[index]));
  }
  for (const [index, part] of ["script", "layout"].entries()) {
    show(
      `keystroke's ${part} on ${sizeOf(name)} bytes, ms`,
      times.slice(16).map((own) => own[index]),
    );
  }
}

const copy = site();
cpSync(join(folder, names.at(-1)), join(copy, "large.html"));
const [editor, plain] = [await editorOf(copy, "--port", "0"), await serve(copy)];
const opening = (address, selector) =>
  least(async () => {
    await page.goto(`${address}large.html`);
    await page.waitForFunction((own) => document.querySelector(own), selector);
    await painted();
  });
const [edited, alone] = [await opening(editor.address, ".saved"), await opening(plain.address, "body")];
console.log(
  `opening over the plain page: ${(edited / alone).toFixed(2)} (${Math.round(edited)} and ${Math.round(alone)} ms)`,
);
await Promise.all([browser.close(), editor.stop(), plain.stop(), stop()]);
